using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace VdeSat.Gateway.Storage;

/// <summary>
/// Copies every table of the model between databases of either kind, so a new table is backed up without being named here.
/// </summary>
internal static class TableCopy
{
    // Few enough that the largest messages fit in memory.
    private const int BatchRows = 200;

    public static bool IsEmpty(GatewayDb db) =>
        !(db.Messages.Any() || db.Inbox.Any() || db.Satellites.Any() || db.Directory.Any() || db.Positions.Any() || db.Profiles.Any()
            || db.Enrolments.Any());

    /// <summary>Replaces all that the target holds, within its present write. Returns the number of rows.</summary>
    public static long All(GatewayDb from, GatewayDb to)
    {
        MethodInfo copy = typeof(TableCopy).GetMethod(nameof(Copy), BindingFlags.NonPublic | BindingFlags.Static)!;
        return to.Model.GetEntityTypes().OrderBy(table => table.GetForeignKeys().Any())
            .Sum(table =>
                copy.MakeGenericMethod(table.ClrType).CreateDelegate<Func<GatewayDb, GatewayDb, IEntityType, long>>()(from, to, table));
    }

    private static long Copy<T>(GatewayDb from, GatewayDb to, IEntityType table)
        where T : class
    {
        to.Set<T>().ExecuteDelete();
        long rows = 0;
        foreach (T[] batch in from.Set<T>().AsEnumerable().Chunk(BatchRows))
        {
            to.Set<T>().AddRange(batch);
            rows += to.SaveChanges();
            to.ChangeTracker.Clear();
        }

        if (to is PostgresDb && table.FindPrimaryKey()!.Properties is [{ ValueGenerated: ValueGenerated.OnAdd } key])
        {
            // PostgreSQL does not advance a key's sequence past the keys that it is given. The names come from the model.
            string name = $"\"{table.GetTableName()}\"";
            string next = $"coalesce(max(\"{key.Name}\"), 0) + 1";
            string sql = $"SELECT setval(pg_get_serial_sequence('{name}', '{key.Name}'), {next}, false) FROM {name}";
            to.Database.ExecuteSqlRaw(sql);
        }

        return rows;
    }
}

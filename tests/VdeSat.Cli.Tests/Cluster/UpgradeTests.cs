using System.Data.Common;
using System.Globalization;
using Microsoft.Data.Sqlite;
using Npgsql;
using VdeSat.Gateway;
using VdeSat.Gateway.Storage;

namespace VdeSat.Cli.Tests.Cluster;

/// <summary>What the first release stored opens whole: every cell of every table is compared before and after.</summary>
public sealed class UpgradeTests : IDisposable
{
    private readonly Servers _servers = new();

    public void Dispose() => _servers.Dispose();

    [Fact]
    public void A_database_and_a_backup_of_version_1_open_whole_on_SQLite()
    {
        Directory.CreateDirectory(_servers.Folder["upgraded"]);
        using SqliteConnection original = Version1(_servers.Folder["backup"]);
        using SqliteConnection upgraded = Version1(SqliteDatabase.PathIn(_servers.Folder["upgraded"]));

        AssertUpgrades(new GatewayOptions { DataDirectory = _servers.Folder["upgraded"] });
        AssertHoldsAll(original, upgraded);

        var options = new GatewayOptions { DataDirectory = _servers.Folder["restored"] };
        Backup.Restore(options, _servers.Folder["backup"], replace: false);
        using SqliteConnection restored = OpenSqlite(SqliteDatabase.PathIn(options.DataDirectory));
        AssertHoldsAll(original, restored, ChangedByRestore);
    }

    [SkippableFact]
    public void A_database_and_a_backup_of_version_1_open_whole_on_PostgreSQL()
    {
        _servers.StartPostgres();
        using NpgsqlConnection server = OpenPostgres("postgres");
        Execute(server, "CREATE DATABASE original");
        Execute(server, "CREATE DATABASE upgraded");
        using NpgsqlConnection original = OpenPostgres("original");
        using NpgsqlConnection upgraded = OpenPostgres("upgraded");
        Execute(original, Script("version-1.postgres.sql"));
        Execute(upgraded, Script("version-1.postgres.sql"));

        AssertUpgrades(Postgres("upgraded"));
        AssertHoldsAll(original, upgraded);

        using SqliteConnection backup = Version1(_servers.Folder["backup"]);
        Backup.Restore(Postgres("restored"), _servers.Folder["backup"], replace: false);
        using NpgsqlConnection restored = OpenPostgres("restored");
        AssertHoldsAll(backup, restored, ChangedByRestore);
    }

    private static string[] ChangedByRestore => ["ReviewAt", "HeldUntil", "Leader"];

    private static void AssertUpgrades(GatewayOptions options)
    {
        using var core = GatewayCore.Open(options, NodaTime.SystemClock.Instance);
        Assert.Equal(2, core.Messages.List().Count);
        Assert.Equal("polarstar", core.Database.Read(db => db.Directory.Single().AsciiKey));
    }

    private static void AssertHoldsAll(DbConnection before, DbConnection after, params string[] exceptColumns)
    {
        string columnsOfTables = before is SqliteConnection
            ? "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
            : "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'public'";
        ILookup<string, string> tables = Rows(before, columnsOfTables)
            .Where(row => char.IsUpper(row[0][0]) && !exceptColumns.Contains(row[1])).ToLookup(row => row[0], row => $"\"{row[1]}\"");
        Assert.Equal(20, tables.Count);
        foreach (IGrouping<string, string> table in tables)
        {
            string query = $"SELECT {string.Join(", ", table)} FROM \"{table.Key}\"";
            Assert.Equal(Lines(before, query), Lines(after, query));
        }

        static IEnumerable<string> Lines(DbConnection database, string query) =>
            Rows(database, query).Select(row => string.Join('|', row)).Order(StringComparer.Ordinal);
    }

    private static List<string[]> Rows(DbConnection database, string query)
    {
        using DbCommand command = database.CreateCommand();
        command.CommandText = query;
        using DbDataReader reader = command.ExecuteReader();
        List<string[]> rows = [];
        while (reader.Read())
        {
            rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(column => reader.GetValue(column) switch
            {
                byte[] bytes => Convert.ToHexString(bytes),
                bool flag => flag ? "1" : "0",
                DBNull => "null",
                object value => Convert.ToString(value, CultureInfo.InvariantCulture)!,
            })]);
        }

        return rows;
    }

    private static string Script(string name) => File.ReadAllText(Path.Combine(Needs.Root, "tests", "VdeSat.Gateway.Core.Tests", name));

    private static void Execute(DbConnection database, string sql)
    {
        using DbCommand command = database.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    private static SqliteConnection OpenSqlite(string path)
    {
        var connection = new SqliteConnection($"Data Source={path};Pooling=false");
        connection.Open();
        return connection;
    }

    // A backup is a SQLite file with the gateway's schema, so one script makes both.
    private static SqliteConnection Version1(string path)
    {
        SqliteConnection connection = OpenSqlite(path);
        Execute(connection, Script("version-1.sql"));
        return connection;
    }

    private NpgsqlConnection OpenPostgres(string database)
    {
        var connection = new NpgsqlConnection(_servers.ConnectionString(database) + ";Pooling=false");
        connection.Open();
        return connection;
    }

    private GatewayOptions Postgres(string database) =>
        new() { DataDirectory = _servers.Folder[database], ConnectionString = _servers.ConnectionString(database) };
}

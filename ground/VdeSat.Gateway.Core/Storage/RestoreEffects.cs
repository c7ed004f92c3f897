using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Storage;

/// <summary>Says what a restore undoes, since some of that is a danger: access that was taken away, and messages that were cancelled.</summary>
internal static class RestoreEffects
{
    private const int MaxNamed = 20;

    public static List<string> Of(Database backup, GatewayOptions options)
    {
        List<string> effects =
        [
            "Whatever was done after the backup is undone: messages cancelled since will be sent, and users removed and tokens revoked "
            + "since work again. Satellites keep the messages, boards and silence that they have.",
        ];
        try
        {
            using GatewayDb? replaced = OpenReplaced(options);
            effects.AddRange(replaced is null ? [] : backup.Read(restored => Compare(Facts.Of(restored), replaced)));
        }
        catch (Exception e) when (e is DbException or RefusedException or InvalidOperationException)
        {
            // A damaged or empty database is the usual reason for a restore.
        }

        return effects;
    }

    private static List<string> Compare(Facts restored, GatewayDb replaced)
    {
        var before = Facts.Of(replaced);
        long[] cancelled = [.. replaced.Messages.Where(m => m.CancelledBy != null).Select(m => m.Id)];
        int newer = replaced.Messages.Count(m => m.Id > restored.LastMessageId && m.State < MessageState.Delivered);
        if (before.Users.Length == 0 && before.LastMessageId == 0)
        {
            return [];
        }

        return
        [
            .. Line("Cancelled messages that will be sent unless they are cancelled again", restored.Open.Intersect(cancelled)),
            .. Line("Removed users who can log in again", restored.Users.Except(before.Users)),
            .. Line("Users with a revoked token that works again", restored.Tokens.Except(before.Tokens).Select(token => token.User).Distinct()),
            .. Line("Users who are gone", before.Users.Except(restored.Users)),
            .. Line("Unfinished messages that are newer than the backup, and now unknown", newer > 0 ? [newer] : Array.Empty<int>()),
        ];
    }

    private static IEnumerable<string> Line<T>(string what, IEnumerable<T> items)
    {
        if (items.ToList() is { Count: > 0 } all)
        {
            yield return $"{what}: {string.Join(", ", all.Take(MaxNamed))}{(all.Count > MaxNamed ? $" and {all.Count - MaxNamed} more" : "")}.";
        }
    }

    /// <summary>The database is only read, and not migrated, so the queries keep to the columns of version 1.</summary>
    private static GatewayDb? OpenReplaced(GatewayOptions options)
    {
        if (options.ConnectionString is not null)
        {
            string server = PostgresSettings.Parse(options.ConnectionString).ConnectionString + ";Pooling=false";
            return new PostgresDb(new DbContextOptionsBuilder<PostgresDb>().UseNpgsql(server).Options);
        }

        string path = SqliteDatabase.PathIn(options.DataDirectory);
        var file = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(path), Mode = SqliteOpenMode.ReadOnly, Pooling = false };
        return File.Exists(path) ? new SqliteDb(new DbContextOptionsBuilder<SqliteDb>().UseSqlite(file.ToString()).Options) : null;
    }

    private sealed record Facts(string[] Users, (string Hash, string User)[] Tokens, long[] Open, long LastMessageId)
    {
        public static Facts Of(GatewayDb db) => new(
            [.. db.Users.Select(u => u.Name)],
            [.. db.Tokens.Select(t => new { t.Hash, t.User }).AsEnumerable().Select(t => (t.Hash, t.User))],
            [.. db.Messages.Where(m => m.Open && m.CancelledBy == null).Select(m => m.Id)],
            db.Messages.Max(m => (long?)m.Id) ?? 0);
    }
}

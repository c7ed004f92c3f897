using System.Data;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Files.Storage;

namespace VdeSat.Gateway.Storage;

/// <summary>
/// A backup is one SQLite file with the gateway's schema, whichever database it came from, so it also moves a gateway from one
/// database to the other. It holds the feeder keys and the board key, so its owner alone may read it.
/// </summary>
public static class Backup
{
    /// <summary>Copies the database as it is at one moment, while gateways run. Returns the number of messages.</summary>
    public static long Create(GatewayOptions options, string path)
    {
        if (Path.Exists(path))
        {
            throw new IOException($"{path}: it exists already; name a new file for the backup");
        }

        string live = SqliteDatabase.PathIn(options.DataDirectory);
        if (options.ConnectionString is null && !File.Exists(live))
        {
            throw new IOException($"{options.DataDirectory}: there is no gateway database here");
        }

        using var scratch = new Scratch(path);
        if (options.ConnectionString is null)
        {
            PrivateFiles.Open(scratch.File, FileMode.CreateNew).Dispose();
            Run(live, "VACUUM INTO $target", scratch.File);
        }
        else
        {
            using var source = Database.Open(options);
            using var copy = Database.Open(scratch.Options);
            source.Read(from =>
            {
                using IDisposable snapshot = from.Database.BeginTransaction(IsolationLevel.RepeatableRead);
                return copy.Write(to => TableCopy.All(from, to));
            });
        }

        long messages = Check(scratch.File, path);
        Seal(scratch.File);
        File.Move(scratch.File, path);
        DurableFile.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
        return messages;
    }

    /// <summary>
    /// Puts a backup in place of a stopped gateway's database, all of it or none. A database that is in use, or that holds anything
    /// and is not to be replaced, is refused. Returns the number of messages, and tells <paramref name="warn"/> what was undone.
    /// </summary>
    public static long Restore(GatewayOptions options, string path, bool replace, Action<string>? warn = null)
    {
        if (!File.Exists(path))
        {
            throw new IOException($"{path}: there is no such file");
        }

        PrivateFiles.CreateFolder(options.DataDirectory);
        using var scratch = new Scratch(SqliteDatabase.PathIn(options.DataDirectory));
        using (FileStream from = File.OpenRead(path), to = PrivateFiles.Open(scratch.File, FileMode.CreateNew))
        {
            from.CopyTo(to);
        }

        long messages = Check(scratch.File, path);
        List<string> effects;
        using (Database copy = OpenCopy(scratch, path))
        {
            copy.Write(ForgetTheMoment);
            effects = RestoreEffects.Of(copy, options);
            effects.AddRange(copy.Write(StaleOrders.Drop)
                .Select(id => $"an order for satellite {id} to transmit was waiting in the backup, and is dropped; give it again if it still holds"));
            if (options.ConnectionString is not null)
            {
                RestorePostgres(options, copy, replace);
            }
        }

        if (options.ConnectionString is null)
        {
            Seal(scratch.File);
            RestoreSqlite(options, scratch.File, replace);
        }

        effects.ForEach(effect => warn?.Invoke(effect));
        return messages;
    }

    /// <summary>
    /// Nobody leads a restored database. And what satellites held then they may have finished since, so each such message is asked
    /// for at once, and offered again if it is gone.
    /// </summary>
    private static int ForgetTheMoment(GatewayDb db) =>
        db.Cluster.ExecuteUpdate(set => set.SetProperty(c => c.Leader, (string?)null))
        + db.Messages.Where(m => m.ReviewAt != null)
            .ExecuteUpdate(set => set.SetProperty(m => m.ReviewAt, m => m.SubmittedAt).SetProperty(m => m.HeldUntil, m => m.SubmittedAt));

    /// <summary>Opening the copy brings an older backup up to the present schema.</summary>
    private static Database OpenCopy(Scratch scratch, string path)
    {
        try
        {
            return Database.Open(scratch.Options);
        }
        catch (InvalidDataException e)
        {
            throw new InvalidDataException(e.Message.Replace(scratch.File, path, StringComparison.Ordinal), e);
        }
    }

    private static void RestoreSqlite(GatewayOptions options, string copy, bool replace)
    {
        string live = SqliteDatabase.PathIn(options.DataDirectory);
        using FileStream idle = PrivateFiles.TryLock(SqliteDatabase.LeaderLockIn(options.DataDirectory))
            ?? throw new IOException($"{options.DataDirectory}: a gateway is running on this folder; stop it first");
        if (File.Exists(live) && !replace)
        {
            throw new IOException($"{live}: it exists already; restore into an empty folder, or ask for it to be replaced");
        }

        // What is replaced is kept, with its log. The log must not be left to be read as the new file's.
        string[] suffixes = ["", "-wal", "-shm"];
        string kept =
            Enumerable.Range(1, int.MaxValue).Select(n => $"{live}.replaced-{n}").First(name => !suffixes.Any(s => File.Exists(name + s)));
        foreach (string suffix in suffixes.Where(suffix => File.Exists(live + suffix)))
        {
            File.Move(live + suffix, kept + suffix);
        }

        File.Move(copy, live);
        DurableFile.SyncFolder(options.DataDirectory);
    }

    private static void RestorePostgres(GatewayOptions options, Database copy, bool replace)
    {
        using var target = Database.Open(options);
        Cluster? before = target.Read(db => db.Cluster.SingleOrDefault());
        Thread.Sleep(before?.Leader is null ? TimeSpan.Zero : Duration.Min(options.TakeoverAfter, Duration.FromMinutes(1)).ToTimeSpan());
        target.Write(to =>
        {
            if (to.Cluster.AsNoTracking().SingleOrDefault() is { Leader: { } leader } now
                && (now.Term, now.Heartbeat) != (before?.Term, before?.Heartbeat))
            {
                throw new IOException($"{target.Description}: gateway {leader} is running on it; stop every gateway first");
            }

            return replace || TableCopy.IsEmpty(to)
                ? copy.Read(from => TableCopy.All(from, to))
                : throw new IOException(
                    $"{target.Description}: it is not empty; restore into a new database, or ask for it to be replaced");
        });
    }

    /// <summary>Refuses a file that is damaged or is not a backup, and counts its messages.</summary>
    private static long Check(string file, string name)
    {
        try
        {
            return Run(file, "PRAGMA integrity_check(1)") is "ok"
                ? (long)Run(file, "SELECT count(*) FROM Messages WHERE EXISTS (SELECT 1 FROM __EFMigrationsHistory)")!
                : throw new InvalidDataException($"{name}: the backup is damaged");
        }
        catch (IOException e) when (e.InnerException is SqliteException cause)
        {
            throw new InvalidDataException($"{name}: it is not a gateway's backup, or it is damaged ({cause.Message})", e);
        }
    }

    /// <summary>Folds the log into the file and waits for the disk.</summary>
    private static void Seal(string file)
    {
        Run(file, "PRAGMA journal_mode = DELETE");
        using FileStream stream = File.OpenWrite(file);
        Disk.Direct.Sync(file, stream.SafeFileHandle);
    }

    private static object? Run(string file, string sql, string? target = null)
    {
        try
        {
            var settings = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(file), Mode = SqliteOpenMode.ReadWrite };
            using var connection = new SqliteConnection($"{settings};Pooling=false");
            connection.Open();
            using var command = new SqliteCommand(sql, connection);
            command.Parameters.AddWithValue("$target", target ?? "");
            return command.ExecuteScalar();
        }
        catch (SqliteException e)
        {
            throw new IOException($"{file}: {e.Message}", e);
        }
    }

    /// <summary>A folder beside a file in which its contents are prepared, so that the file appears whole or not at all.</summary>
    private sealed class Scratch : IDisposable
    {
        public Scratch(string beside)
        {
            string parent = Path.GetDirectoryName(Path.GetFullPath(beside))!;
            if (!Directory.Exists(parent))
            {
                throw new IOException($"{parent}: there is no such folder");
            }

            Options = new GatewayOptions { DataDirectory = Path.Combine(parent, $".partial-{Path.GetRandomFileName()}"), Fsync = false };
            PrivateFiles.CreateFolder(Options.DataDirectory);
        }

        public GatewayOptions Options { get; }

        public string File => SqliteDatabase.PathIn(Options.DataDirectory);

        public void Dispose() => Directory.Delete(Options.DataDirectory, recursive: true);
    }
}

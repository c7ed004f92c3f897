using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace VdeSat.Gateway.Storage;

/// <summary>One file in the data folder, with a write-ahead log.</summary>
internal sealed class SqliteDatabase : Database
{
    private const long MaxReserveBytes = 32 << 20;
    private const long MaxLogBytes = 4 << 20;
    private const long PageBytes = 4096;

    private readonly GatewayOptions _options;
    private readonly string _connectionString;
    private readonly PooledDbContextFactory<SqliteDb> _readers;
    private readonly DriveInfo _drive;

    public SqliteDatabase(GatewayOptions options)
    {
        _options = options;
        PrivateFiles.CreateFolder(options.DataDirectory);
        Description = PathIn(options.DataDirectory);
        if (!File.Exists(Description))
        {
            // SQLite gives its log the mode of this file, which holds feeder keys and the board key.
            PrivateFiles.Open(Description, FileMode.OpenOrCreate, FileShare.ReadWrite).Dispose();
        }

        _drive = new DriveInfo(Path.GetFullPath(options.DataDirectory));
        _connectionString = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(Description) }.ToString();
        _readers = new(Configure(_connectionString).UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking).Options);
    }

    public override string Description { get; }

    public static string PathIn(string folder) => Path.Combine(folder, "gateway.db");

    public static string LeaderLockIn(string folder) => Path.Combine(folder, "leader.lock");

    public override void RequireRoom(long bytes)
    {
        // Whatever is stored passes through the log, so for a while it takes twice its size.
        long reserveBytes = _options.ReserveBytes ?? Math.Min(MaxReserveBytes, _drive.TotalSize / 4);
        if (_drive.AvailableFreeSpace < reserveBytes + (2 * bytes))
        {
            throw new RefusedException(Refusal.StorageFull, $"{Description}: the disk is full");
        }
    }

    protected override GatewayDb OpenReader() => _readers.CreateDbContext();

    protected override GatewayDb OpenWriter()
    {
        var db = new SqliteDb(Configure($"{_connectionString};Pooling=false").Options);
        try
        {
            db.Database.AutoSavepointsEnabled = false;
            db.Database.OpenConnection();
            using DbCommand command = db.Database.GetDbConnection().CreateCommand();

            // Folding the log into the file takes its size again, out of the reserve, so on a small disk the log is kept short.
            long logBytes = Math.Clamp(_drive.TotalSize / 16, PageBytes, MaxLogBytes);
            command.CommandText = $"""
                PRAGMA journal_mode = WAL;
                PRAGMA wal_autocheckpoint = {logBytes / PageBytes};
                PRAGMA journal_size_limit = {2 * logBytes};
                PRAGMA synchronous = {(_options.Fsync ? "FULL" : "OFF")};
                """;
            command.ExecuteNonQuery();
            return db;
        }
        catch
        {
            db.Dispose();
            throw;
        }
    }

    // Microsoft.Data.Sqlite begins every transaction with BEGIN IMMEDIATE.
    protected override IDbContextTransaction BeginExclusive(GatewayDb db) => db.Database.BeginTransaction();

    protected override IDisposable LockSchema(GatewayDb db)
    {
        string path = Path.Combine(_options.DataDirectory, "schema.lock");
        FileStream? held = PrivateFiles.TryLock(path);
        for (int waited = 0; held is null; waited++, held = PrivateFiles.TryLock(path))
        {
            if (waited == 1200)
            {
                throw new IOException($"{Description}: another process has been migrating it for a minute");
            }

            Thread.Sleep(50);
        }

        return held;
    }

    protected override void ApplyMigrations(GatewayDb db)
    {
        // EF Core's own lock is a row, which a kill in mid-migration leaves behind to block every later start.
        db.Database.ExecuteSqlRaw("DROP TABLE IF EXISTS \"__EFMigrationsLock\"");
        base.ApplyMigrations(db);
    }

    protected override void Close()
    {
        using var connection = new SqliteConnection(_connectionString);
        SqliteConnection.ClearPool(connection);
    }

    private static DbContextOptionsBuilder<SqliteDb> Configure(string connectionString) =>
        new DbContextOptionsBuilder<SqliteDb>().UseSqlite(connectionString);
}

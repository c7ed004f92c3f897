using System.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace VdeSat.Gateway.Storage;

/// <summary>A PostgreSQL database, which several gateways may share.</summary>
internal sealed class PostgresDatabase : Database
{
    // Advisory locks are named by numbers: these spell "VdeSat" and then 1 or 2.
    private const string LockWrites = "SELECT pg_advisory_xact_lock(6225211993724551169)";
    private const string LockMigrations = "SELECT pg_advisory_lock(6225211993724551170)";
    private const string UnlockMigrations = "SELECT pg_advisory_unlock(6225211993724551170)";

    private readonly string _connectionString;
    private readonly PooledDbContextFactory<PostgresDb> _readers;

    public PostgresDatabase(GatewayOptions options)
    {
        NpgsqlConnectionStringBuilder settings = PostgresSettings.Parse(options.ConnectionString!);
        Description = $"PostgreSQL database '{settings.Database ?? settings.Username}' on {settings.Host}";
        _connectionString = settings.ConnectionString;
        _readers = new(Configure().UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking).Options);
    }

    public override string Description { get; }

    protected override GatewayDb OpenReader() => _readers.CreateDbContext();

    protected override GatewayDb OpenWriter()
    {
        var db = new PostgresDb(Configure().Options);
        try
        {
            db.Database.AutoSavepointsEnabled = false;
            OpenOrCreate(db);

            // A gateway that freezes or loses its network inside a transaction must not keep the others out for long.
            db.Database.ExecuteSqlRaw("SET idle_in_transaction_session_timeout = '20s'");
            return db;
        }
        catch
        {
            db.Dispose();
            throw;
        }
    }

    protected override IDbContextTransaction BeginExclusive(GatewayDb db)
    {
        IDbContextTransaction transaction = db.Database.BeginTransaction(IsolationLevel.ReadCommitted);
        db.Database.ExecuteSqlRaw(LockWrites);
        return transaction;
    }

    protected override IDisposable LockSchema(GatewayDb db)
    {
        db.Database.ExecuteSqlRaw(LockMigrations);
        return new SchemaLock(db);
    }

    protected override void Close()
    {
        using var connection = new NpgsqlConnection(_connectionString);
        NpgsqlConnection.ClearPool(connection);
    }

    private static void OpenOrCreate(GatewayDb db)
    {
        try
        {
            db.Database.OpenConnection();
        }
        catch (PostgresException e) when (e.SqlState == PostgresErrorCodes.InvalidCatalogName)
        {
            db.GetService<IRelationalDatabaseCreator>().Create();
            db.Database.OpenConnection();
        }
    }

    private DbContextOptionsBuilder<PostgresDb> Configure() => new DbContextOptionsBuilder<PostgresDb>().UseNpgsql(_connectionString);

    private sealed class SchemaLock(GatewayDb db) : IDisposable
    {
        public void Dispose() => db.Database.ExecuteSqlRaw(UnlockMigrations);
    }
}

using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;

namespace VdeSat.Gateway.Storage;

/// <summary>
/// Reads run side by side; writes run one at a time across every gateway on the database. So a write sees all earlier ones,
/// keys rise in the order of their commits, and no code above this class has a race to think about.
/// </summary>
public abstract class Database : IDisposable
{
    private readonly SemaphoreSlim _gate = new(1, 1);
    private GatewayDb? _writer;
    private long _writes;

    /// <summary>Raised after each commit of <see cref="WriteAsync{T}"/> in this process.</summary>
    public event Action? Written;

    /// <summary>How many calls of <see cref="WriteAsync{T}"/> have begun.</summary>
    public long Writes => Interlocked.Read(ref _writes);

    /// <summary>Where the data is, for messages to an operator. It holds no secret.</summary>
    public abstract string Description { get; }

    /// <summary>Opens the database, creating it or bringing its schema up to date.</summary>
    public static Database Open(GatewayOptions options)
    {
        Database database = options.ConnectionString is null ? new SqliteDatabase(options) : new PostgresDatabase(options);
        try
        {
            database.Migrate();
            DataUpgrades.Run(database);
            return database;
        }
        catch (Exception e)
        {
            database.Dispose();
            if (database.Explain(e) is { } refusal)
            {
                throw new IOException(refusal.Message, e);
            }

            throw;
        }
    }

    /// <summary>Runs queries that change nothing. The rows that come back are not tracked.</summary>
    public T Read<T>(Func<GatewayDb, T> query)
    {
        try
        {
            using GatewayDb db = OpenReader();
            return query(db);
        }
        catch (Exception e) when (Explain(e) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>Runs work in one transaction and saves what it changed. All of it is on disk on return, or none.</summary>
    public async Task<T> WriteAsync<T>(Func<GatewayDb, T> work, CancellationToken cancel = default)
    {
        await _gate.WaitAsync(cancel).ConfigureAwait(false);
        Interlocked.Increment(ref _writes);
        T result = WriteAndRelease(work);
        Written?.Invoke();
        return result;
    }

    public Task WriteAsync(Action<GatewayDb> work, CancellationToken cancel = default) =>
        WriteAsync(
            db =>
            {
                work(db);
                return true;
            },
            cancel);

    /// <summary>The leader's own write, which needs no announcement.</summary>
    public T Write<T>(Func<GatewayDb, T> work)
    {
        _gate.Wait();
        return WriteAndRelease(work);
    }

    /// <summary>Refuses new work while there is still room to finish the work already accepted.</summary>
    public virtual void RequireRoom(long bytes)
    {
    }

    public void Dispose()
    {
        _gate.Wait();
        _writer?.Dispose();
        _writer = null;
        Close();
        _gate.Release();
    }

    protected abstract GatewayDb OpenReader();

    /// <summary>A context whose connection stays open.</summary>
    protected abstract GatewayDb OpenWriter();

    /// <summary>Begins a transaction that keeps every other writer out.</summary>
    protected abstract IDbContextTransaction BeginExclusive(GatewayDb db);

    /// <summary>Keeps other processes from migrating, until disposed or until this one dies.</summary>
    protected abstract IDisposable LockSchema(GatewayDb db);

    protected virtual void ApplyMigrations(GatewayDb db) => db.Database.Migrate();

    protected abstract void Close();

    private T WriteAndRelease<T>(Func<GatewayDb, T> work)
    {
        try
        {
            _writer ??= OpenWriter();
            using IDbContextTransaction transaction = BeginExclusive(_writer);
            T result = work(_writer);
            _writer.SaveChanges();
            transaction.Commit();
            return result;
        }
        catch (Exception e) when (e is not (RefusedException or FormatException))
        {
            // The connection may be broken, so the next write starts afresh.
            GatewayDb? broken = _writer;
            _writer = null;
            broken?.Dispose();
            if (Explain(e) is { } refusal)
            {
                throw refusal;
            }

            throw;
        }
        finally
        {
            _writer?.ChangeTracker.Clear();
            _gate.Release();
        }
    }

    private void Migrate()
    {
        _writer = OpenWriter();
        string[] known = [.. _writer.Database.GetMigrations()];
        using IDisposable schemaLock = LockSchema(_writer);
        string[] applied = [.. _writer.Database.GetAppliedMigrations()];
        if (applied.Except(known).FirstOrDefault() is { } newer)
        {
            throw new InvalidDataException(
                $"{Description}: a newer gateway has applied migration {newer}; run that version or a later one");
        }

        if (applied.Length < known.Length)
        {
            ApplyMigrations(_writer);
        }
    }

    private RefusedException? Explain(Exception error)
    {
        const int SqliteFull = 13;
        const int SqliteIoError = 10;
        return (error is DbUpdateException or InvalidOperationException ? error.InnerException : error) switch
        {
            SqliteException { SqliteErrorCode: SqliteFull } or PostgresException { SqlState: PostgresErrorCodes.DiskFull } =>
                new RefusedException(Refusal.StorageFull, $"{Description}: the disk is full", error),
            SqliteException { SqliteErrorCode: SqliteIoError } =>
                new RefusedException(Refusal.StorageFull, $"{Description}: the disk is full or failing", error),
            DbException cause => new RefusedException(Refusal.Unavailable, $"{Description}: {cause.Message.Split('\n')[0]}", error),
            _ => null,
        };
    }
}

using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Leading;

/// <summary>The right to schedule and to talk to the satellites, which one gateway on a database has at a time.</summary>
internal abstract class Leadership : IDisposable
{
    public abstract bool IsHeld { get; }

    /// <summary>Whether <see cref="Confirm"/> is needed even though there is nothing else to write.</summary>
    public virtual bool NeedsConfirming => false;

    public static Leadership For(Database database, GatewayOptions options) =>
        database is SqliteDatabase ? new FileLeadership(options) : new HeartbeatLeadership(database, options);

    /// <summary>Takes the lead if it is free, and says whether this gateway has it.</summary>
    public abstract bool Contend(bool brokerReachable);

    /// <summary>Says, within a write, whether this gateway still leads. No other can take over before the write ends.</summary>
    public virtual bool Confirm(GatewayDb db) => true;

    public abstract void Dispose();
}

/// <summary>On SQLite the leader holds a lock on a file, which the system frees the moment that it dies.</summary>
internal sealed class FileLeadership(GatewayOptions options) : Leadership
{
    private FileStream? _lock;

    public override bool IsHeld => _lock is not null;

    public override bool Contend(bool brokerReachable) =>
        (_lock ??= PrivateFiles.TryLock(SqliteDatabase.LeaderLockIn(options.DataDirectory))) is not null;

    public override void Dispose()
    {
        _lock?.Dispose();
        _lock = null;
    }
}

/// <summary>On PostgreSQL the leader raises a counter, and a gateway that sees it stand still takes over under a new term.</summary>
internal sealed class HeartbeatLeadership(Database database, GatewayOptions options) : Leadership
{
    private readonly TimeSpan _patience = options.TakeoverAfter.ToTimeSpan();
    private readonly Stopwatch _sinceConfirmed = new();
    private readonly Stopwatch _sinceChanged = Stopwatch.StartNew();
    private readonly Stopwatch _sinceBroker = Stopwatch.StartNew();
    private (long Term, long Heartbeat) _seen = (-1, 0);
    private long _term;

    public override bool IsHeld => _term != 0 && _sinceConfirmed.Elapsed < _patience;

    public override bool NeedsConfirming => _sinceConfirmed.Elapsed > _patience / 5;

    public override bool Contend(bool brokerReachable)
    {
        if (brokerReachable)
        {
            _sinceBroker.Restart();
        }

        if (_term != 0 && _sinceBroker.Elapsed > 6 * _patience)
        {
            // Another gateway may still reach the broker. If none does, this one leads again shortly.
            Resign();
            _sinceBroker.Restart();
        }

        if (_term != 0)
        {
            return true;
        }

        Cluster row = database.Read(db => db.Cluster.FirstOrDefault(c => c.Id == 1)) ?? new Cluster();
        if (_seen != (row.Term, row.Heartbeat))
        {
            _seen = (row.Term, row.Heartbeat);
            _sinceChanged.Restart();
        }

        TimeSpan waitForLeader = row.Leader is null ? TimeSpan.Zero : _patience;
        TimeSpan waitForBroker = brokerReachable || row.Term == 0 ? TimeSpan.Zero : _patience;
        if (_sinceChanged.Elapsed >= waitForLeader + waitForBroker)
        {
            _term = database.Write(Claim);
            _sinceConfirmed.Restart();
        }

        return _term != 0;
    }

    public override bool Confirm(GatewayDb db)
    {
        long term = _term;
        _term = db.Cluster.Where(c => c.Term == term).ExecuteUpdate(set => set.SetProperty(c => c.Heartbeat, c => c.Heartbeat + 1)) == 1
            ? term
            : 0;
        _sinceConfirmed.Restart();
        return _term != 0;
    }

    public override void Dispose()
    {
        try
        {
            Resign();
        }
        catch (RefusedException)
        {
            // The others will see the heartbeat stop.
        }
    }

    private long Claim(GatewayDb db)
    {
        var row = Cluster.Of(db);
        if (_seen != (row.Term, row.Heartbeat))
        {
            return 0;
        }

        row.Leader = options.Name;
        return ++row.Term;
    }

    private void Resign()
    {
        (long term, _term) = (_term, 0);
        if (term != 0)
        {
            database.Write(db => db.Cluster.Where(c => c.Term == term).ExecuteUpdate(set => set.SetProperty(c => c.Leader, (string?)null)));
        }
    }
}

using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Boards;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Leading;

/// <summary>
/// Contends for the lead, and while it has it runs the <see cref="Leader"/> in the order that loses nothing: commit, then publish.
/// </summary>
internal sealed class LeaderLoop(Database database, GatewayOptions options, IClock clock, BoardService boards, ILogger log) : IDisposable
{
    private readonly Leadership _leadership = Leadership.For(database, options);
    private readonly Stopwatch _sincePoll = new();
    private long _writesSeen;
    private bool _contactChanged;

    public IFeederTransport Transport { get; set; } = new NoTransport();

    public Leader? Leader { get; private set; }

    public bool IsLeader => _leadership.IsHeld;

    public Instant NextDue
    {
        get
        {
            if (IsPollDue)
            {
                return Instant.MinValue;
            }

            if (Leader is null)
            {
                return Instant.MaxValue;
            }

            bool hasWork = database.Writes != _writesSeen || _contactChanged || Leader.Feeder.HasWork;
            return hasWork ? Instant.MinValue : Instant.Min(Leader.NextDue, Leader.Feeder.NextDue);
        }
    }

    private bool IsPollDue =>
        !_sincePoll.IsRunning || (options.PollInterval is { } interval && _sincePoll.Elapsed >= interval.ToTimeSpan());

    /// <summary>Does what is due. True if the inbox grew or a message ended.</summary>
    public bool Step()
    {
        bool polls = IsPollDue;
        if (polls)
        {
            _sincePoll.Restart();
            Contend();
        }

        if (Leader is not { } leader)
        {
            return false;
        }

        List<ReceivedReport> reports = leader.Feeder.Receive();
        Step? step = null;
        if (reports.Count > 0 || database.Writes != _writesSeen || leader.NextDue <= clock.GetCurrentInstant() || leader.HasContactChanged
            || leader.HasPiecesToStore || _leadership.NeedsConfirming || (polls && database.Read(leader.HasNews)))
        {
            step = database.Write(db => _leadership.Confirm(db) ? Run(leader, db, reports) : null);
            if (step is null)
            {
                log.LogWarning("Another gateway has taken the lead");
                Leader = null;
                return false;
            }

            leader.Feeder.Acknowledge();
            step.Commands.ForEach(command => leader.Feeder.Send(command.Satellite, command.Command));
        }

        leader.Feeder.Flush();
        _contactChanged = leader.HasContactChanged;
        return step?.Progressed == true;
    }

    /// <summary>Forgets all that is in memory, which a step that failed has left ahead of the database.</summary>
    public void Reset()
    {
        Leader = null;
        _sincePoll.Reset();
    }

    public void Dispose()
    {
        try
        {
            if (Leader is not null)
            {
                Leader = null;
                database.Write(db => _leadership.Confirm(db) ? db.Links.ExecuteUpdate(set => set.SetProperty(l => l.InContact, false)) : 0);
            }
        }
        catch (RefusedException)
        {
            // The next leader puts the satellites' feeder state right.
        }

        _leadership.Dispose();
    }

    private Step Run(Leader leader, GatewayDb db, List<ReceivedReport> reports)
    {
        bool othersWrote = options.PollInterval is not null || database.Writes != _writesSeen;
        _writesSeen = database.Writes;
        return leader.Run(db, clock.GetCurrentInstant(), othersWrote, reports);
    }

    private void Contend()
    {
        bool led = IsLeader;
        if (!_leadership.Contend(Transport is NoTransport || Transport.Connection != 0))
        {
            Leader = null;
            while (Transport.TryTake(out _))
            {
                // Reports are for the leader.
            }
        }
        else if (Leader is null)
        {
            Leader = new Leader(options, new GroundFeeder(Transport, clock, options.FeederRetryAfter), boards, log);
            log.Log(led ? LogLevel.Debug : LogLevel.Information, "Gateway {Name} leads", options.Name);
        }
    }

    /// <summary>Without a broker, messages are still planned and expired.</summary>
    private sealed class NoTransport : IFeederTransport
    {
        public int Connection => 0;

        public bool HasArrivals => false;

        public void Publish(string topic, byte[] message)
        {
        }

        public bool TryTake(out Arrival arrival)
        {
            arrival = default;
            return false;
        }
    }
}

using NodaTime;

namespace VdeSat.Feeder;

/// <summary>
/// The gateway's end of the feeder link, for all its satellites. It holds nothing durable: a gateway that starts or takes over
/// sends again each stored command that has no stored result. One thread at a time; only the leading gateway runs one.
/// </summary>
/// <remarks>A step is <see cref="Receive"/>, storing the reports, <see cref="Acknowledge"/>, any sends, and <see cref="Flush"/>.</remarks>
public sealed class GroundFeeder(IFeederTransport transport, IClock clock, Duration? retryAfter = null)
{
    private readonly SortedList<int, GroundSession> _sessions = [];
    private readonly Dictionary<string, GroundSession> _byTopic = [];
    private int _connection;

    /// <summary>Frames that were forged, replayed or from an unknown satellite.</summary>
    public long FramesRefused { get; private set; }

    /// <summary>Whether a step has work now. It costs a few comparisons.</summary>
    public bool HasWork => transport.HasArrivals || transport.Connection != _connection || NextDue <= clock.GetCurrentInstant();

    /// <summary>When a step next has work if nothing arrives: <see cref="Instant.MaxValue"/> for never.</summary>
    public Instant NextDue { get; private set; } = Instant.MaxValue;

    /// <summary>Starts calling a satellite. Adding it again changes its key and forgets its commands.</summary>
    public void AddSatellite(int satellite, FeederKey key)
    {
        var session = new GroundSession(satellite, key, transport, new DataStream(clock, retryAfter));
        _sessions[satellite] = session;
        _byTopic[FeederTopics.Reports(satellite)] = session;
        NextDue = Instant.MinValue;
    }

    /// <summary>Tells a satellite's session, before its first step, what an earlier gateway knew.</summary>
    public void Restore(int satellite, FeederMemory memory) => _sessions[satellite].Restore(memory);

    /// <summary>What the link to a satellite carries in a second, or null if it has never held the gateway back.</summary>
    public double? BytesPerSecond(int satellite) => _sessions[satellite].BytesPerSecond;

    /// <summary>The commands that have yet to go up: the bytes left of each, and the priority of message that it goes with.</summary>
    public IEnumerable<(int Priority, int Bytes)> Backlog(int satellite) => _sessions[satellite].Commands.Backlog;

    /// <summary>The messages without a result of which at least so much has gone up.</summary>
    public IEnumerable<ulong> MessagesBegun(int satellite, int leastBytes) => _sessions[satellite].Commands.MessagesBegun(leastBytes);

    public void RemoveSatellite(int satellite)
    {
        _sessions.Remove(satellite);
        _byTopic.Remove(FeederTopics.Reports(satellite));
    }

    /// <summary>Whether the satellite has answered, and has not since said goodbye or let a wait run out.</summary>
    public bool IsInContact(int satellite) => _sessions.TryGetValue(satellite, out GroundSession? session) && session.IsInContact;

    /// <summary>How many commands the satellite has yet to answer.</summary>
    public int Unanswered(int satellite) => _sessions[satellite].Commands.Count;

    /// <summary>
    /// Queues a command, to be repeated until its result is acknowledged. One whose ID is queued is ignored. A cancellation takes the
    /// place of the command that hands its message up, which may then never get a result.
    /// </summary>
    public void Send(int satellite, Command command)
    {
        if (command.CalculateSize() > FeederLimits.PacketBytes - 1024)
        {
            throw new ArgumentException($"A command carries at most {FeederLimits.MessageBytes} bytes of data.", nameof(command));
        }

        _sessions[satellite].Commands.Add(command);
        NextDue = Instant.MinValue;
    }

    /// <summary>Takes back a command. False if it may have reached the payload since this feeder started.</summary>
    public bool Withdraw(int satellite, ulong commandId) => _sessions[satellite].Commands.Withdraw(commandId);

    /// <summary>The reports that have arrived, by satellite and then in order. They come again unless acknowledged.</summary>
    public List<ReceivedReport> Receive()
    {
        NoteConnection();
        while (transport.TryTake(out Arrival arrival))
        {
            if (!_byTopic.TryGetValue(arrival.Topic, out GroundSession? session) || !session.Take(arrival.Message))
            {
                FramesRefused++;
            }

            NextDue = Instant.MinValue;
        }

        var reports = new List<ReceivedReport>();
        foreach (GroundSession session in _sessions.Values)
        {
            session.HandOver(reports);
        }

        return reports;
    }

    /// <summary>Says that all that the last <see cref="Receive"/> gave is on disk, so that the payloads may forget it.</summary>
    public void Acknowledge()
    {
        foreach (GroundSession session in _sessions.Values)
        {
            session.Acknowledge();
        }
    }

    /// <summary>Publishes what is due.</summary>
    public void Flush()
    {
        NoteConnection();
        NextDue = Instant.MaxValue;
        if (_connection != 0)
        {
            foreach (GroundSession session in _sessions.Values)
            {
                NextDue = Instant.Min(NextDue, session.Flush());
            }
        }
    }

    private void NoteConnection()
    {
        int connection = transport.Connection;
        if (connection != _connection)
        {
            _connection = connection;
            NextDue = Instant.MinValue;
            foreach (GroundSession session in _sessions.Values)
            {
                session.LoseContact();
            }
        }
    }
}

/// <summary>What the gateway keeps on disk of its link to a satellite.</summary>
/// <param name="Pieces">The start of a report that is on its way.</param>
/// <param name="StoreId">The store of the last report that it has.</param>
/// <param name="LastReport">That report's number.</param>
/// <param name="BytesPerSecond">The rate that was last measured.</param>
public sealed record FeederMemory(IPieceStore Pieces, ulong StoreId, ulong LastReport, double? BytesPerSecond);

/// <summary>A report with number 0 came ahead of its turn, and may come again with its number.</summary>
public readonly record struct ReceivedReport(int Satellite, Report Report);

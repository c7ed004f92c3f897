using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Flight.Tests;

/// <summary>A flight core with its ports in memory, and a ground that notifies a ship as soon as it has its message.</summary>
internal sealed class TestSatellite : IStation, IMessageStore, IBurstSink, IEventSink, IWindowSink
{
    private readonly Dictionary<long, byte[]> _spaces = [];
    private readonly Queue<UplinkRecord> _toNotify = new();
    private List<Transmission> _bursts = [];
    private List<ReceiveWindow> _windows = [];
    private long _nextId = 1;

    public TestSatellite(FlightOptions options, BulletinBoard board, Slot start)
    {
        Options = options;
        Board = board;
        Core = Restart(start);
    }

    public FlightOptions Options { get; set; }

    public BulletinBoard Board { get; }

    public FlightCore Core { get; private set; }

    public List<FlightEvent> Events { get; } = [];

    /// <summary>What ships sent, as it was committed.</summary>
    public List<(UplinkRecord Record, byte[] Bytes)> Stored { get; } = [];

    public Dictionary<long, Submission> Submitted { get; } = [];

    public bool IsStoreFull { get; set; }

    /// <summary>Set by a test that damages the core on purpose. Otherwise a failed check fails the test.</summary>
    public bool IsDamaged { get; set; }

    public bool NotifiesShips { get; set; } = true;

    public int OpenSpaces { get; private set; }

    public Slot NextStep => _toNotify.Count > 0 ? new Slot(0) : Core.NextStep;

    /// <summary>How <see cref="SendFile"/> packs a file.</summary>
    public SessionForm Form { get; set; } = SessionForm.DatagramInSegments;

    /// <summary>The datagram that is all of a session, in segments or not.</summary>
    public static Datagram? FileIn(byte[] session) => SessionContent.Read(session).Items is [{ Datagram: { } file }] ? file : null;

    /// <summary>A new core, given again what a host would have kept.</summary>
    public FlightCore Restart(Slot start)
    {
        Core = new FlightCore(Options, this, this, this, start);
        Assert.Equal(Reason.None, Core.StageBoard(Board.Bytes));
        foreach (Submission message in Submitted.Values.Where(message => Outcome(message.Id) is null))
        {
            Assert.Equal(Reason.None, Core.Submit(message));
        }

        return Core;
    }

    public long Submit(Submission message, byte[] bytes, Reason expected = Reason.None)
    {
        message.Id = _nextId++;
        message.Length = bytes.Length;
        _spaces[message.Id] = bytes;
        Assert.Equal(expected, Core.Submit(message));
        if (expected == Reason.None)
        {
            Submitted[message.Id] = message;
        }

        return message.Id;
    }

    public long SendFile(StationId ship, byte[] content, Action<Submission>? change = null)
    {
        Submission message = new() { Destination = ship };
        change?.Invoke(message);
        uint transactionId = (uint)((Options.Satellite << 20) + _nextId);
        Datagram datagram = new()
        {
            Source = message.Source,
            Destination = ship,
            TransactionId = transactionId,
            Name = "a.bin",
            SubAddress = 7,
            Content = content,
        };
        return Submit(message, SessionContent.Write(datagram, Form));
    }

    public FlightEvent? Outcome(long id) =>
        Events.Where(e => e.MessageId == id && e.Code is >= EventCode.Delivered and <= EventCode.Cancelled).Cast<FlightEvent?>()
            .LastOrDefault();

    public EventCode[] Journey(long id) => [.. Events.Where(e => e.MessageId == id).Select(e => e.Code)];

    public void Step(Slot slot, List<Transmission> bursts)
    {
        while (_toNotify.TryDequeue(out UplinkRecord record))
        {
            Core.Submit(new() { Id = _nextId++, Kind = MessageKind.Notice, Destination = record.Source, Session = record.Session });
        }

        _bursts = bursts;
        Core.Step(slot);
    }

    public void Listen(Slot end, List<ReceiveWindow> windows)
    {
        _windows = windows;
        Core.Listen(end, this);
    }

    public void Receive(in Reception burst) =>
        Core.Receive(burst.Window.Slot, (int)burst.Window.CarrierHz, burst.Window.Link, burst.Payload, Cqi.FromSinrDb(burst.EsN0Db));

    void IMessageStore.Read(long id, int offset, byte[] buffer, int at, int count) => Array.Copy(_spaces[id], offset, buffer, at, count);

    long IMessageStore.Create(int maxBytes)
    {
        OpenSpaces++;
        _spaces[_nextId] = new byte[maxBytes];
        return _nextId++;
    }

    bool IMessageStore.Write(long id, int offset, byte[] buffer, int at, int count)
    {
        Array.Copy(buffer, at, _spaces[id], offset, count);
        return true;
    }

    bool IMessageStore.Commit(long id, UplinkRecord record)
    {
        if (IsStoreFull)
        {
            return false;
        }

        OpenSpaces--;
        _spaces[id] = _spaces[id][..record.Length];
        Stored.Add((record, _spaces[id]));
        if (NotifiesShips && !record.IsRelayed && record.Kind is UplinkKind.Data or UplinkKind.AcknowledgedShort)
        {
            _toNotify.Enqueue(record);
        }

        return true;
    }

    void IMessageStore.Discard(long id)
    {
        OpenSpaces--;
        Assert.True(_spaces.Remove(id));
    }

    void IBurstSink.Send(OutgoingBurst burst, byte[] payload) =>
        _bursts.Add(new(burst.Slot, burst.CarrierHz, burst.Link, payload[..burst.Length])
        {
            ShiftHz = burst.ShiftHz,
            ShiftRateHzPerS = burst.ShiftRateHzPerS,
            IsRetransmission = burst.IsRetransmission,
        });

    void IEventSink.Report(FlightEvent flightEvent)
    {
        Events.Add(flightEvent);
        if (flightEvent.Code == EventCode.CheckFailed && !IsDamaged)
        {
            Assert.Fail($"The core failed the check {(Invariant)flightEvent.Value}.");
        }
    }

    void IWindowSink.Expect(Slot slot, int carrierHz, LinkId link) => _windows.Add(new(slot, carrierHz, link));
}

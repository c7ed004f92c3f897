using Google.Protobuf;
using NodaTime;
using NodaTime.Testing;

namespace VdeSat.Feeder.Tests;

/// <summary>Both ends of the feeder link on a simulated clock, with a slow link between them and a disk at each.</summary>
internal sealed class SlowLink : IFeederPayload
{
    private static readonly FeederKey Key = FeederKey.Generate();

    private readonly FakeClock _clock = new(Instant.FromUtc(2026, 8, 22, 0, 0));
    private readonly MemoryNetwork _network = new();
    private readonly ShapedTransport _link;
    private readonly LinkShape _shape;
    private readonly Disk _groundDisk = new();
    private readonly List<Command> _unanswered = [];
    private readonly List<Report> _outbox = [];
    private readonly HashSet<ulong> _executed = [];
    private PayloadFeeder _payload;
    private ulong _lastId;
    private ulong _lastNumber;
    private ulong _lastStored;

    public SlowLink(double bitsPerSecond, double roundTripS)
    {
        _shape = new LinkShape(bitsPerSecond, Duration.FromSeconds(roundTripS / 2));
        _link = new ShapedTransport(_network.Satellite(1), _clock);
        _link.Reconnect(_shape);
        PayloadClock = new FakeClock(_clock.GetCurrentInstant() + Duration.FromHours(5));
        (Ground, _payload) = (StartGround(), StartPayload());
    }

    public GroundFeeder Ground { get; private set; }

    public FakeClock PayloadClock { get; }

    public Disk PayloadDisk { get; } = new();

    public double NowS { get; private set; }

    public int Sessions { get; private set; }

    /// <summary>The commands that the payload has carried out, each once.</summary>
    public List<(double TimeS, Command Command)> OnBoard { get; } = [];

    /// <summary>The reports that the ground has stored, with those that came ahead of their turn.</summary>
    public List<(double TimeS, Report Report)> Stored { get; } = [];

    public static ByteString Content(int bytes)
    {
        byte[] content = new byte[bytes];
        new Random(bytes).NextBytes(content);
        return UnsafeByteOperations.UnsafeWrap(content);
    }

    public Command Send(Command command)
    {
        command.Id = ++_lastId;
        _unanswered.Add(command);
        Ground.Send(1, command);
        return command;
    }

    public Command Submit(ByteString data, uint priority = 0, uint ship = 1) =>
        Send(new Command { Submit = new Submit { MessageId = _lastId + 1, Destination = ship, Priority = priority, Data = data } });

    public void Hear(ByteString data) => Add(new Report { Uplink = new UplinkMessage { Data = data } });

    /// <summary>Loses all that is in flight. The two ends are replaced by new ones if they restart.</summary>
    public void Cut(bool groundRestarts, bool payloadRestarts)
    {
        _link.Advance();
        _link.Reconnect(_shape);
        Ground = groundRestarts ? StartGround() : Ground;
        _payload = payloadRestarts ? StartPayload() : _payload;
    }

    public void Run(double seconds)
    {
        double endS = NowS + seconds;
        RunUntil(() => NowS >= endS);
    }

    /// <summary>Steps both ends every 25 ms, about as a payload's slots do, and says how long it took.</summary>
    public double RunUntil(Func<bool> isDone)
    {
        double startS = NowS;
        while (!isDone())
        {
            Assert.True(NowS - startS < 3600, "It never came to an end.");
            _clock.AdvanceMilliseconds(25);
            PayloadClock.AdvanceMilliseconds(25);
            NowS += 0.025;
            Step();
        }

        return NowS - startS;
    }

    public void Execute(Command command)
    {
        if (_executed.Add(command.Id))
        {
            OnBoard.Add((NowS, command));
        }

        Add(new Report { Result = new CommandResult { CommandId = command.Id } });
    }

    public Report? ReportAfter(ulong number) => _outbox.Find(report => report.Number > number);

    public void Forget(ulong number) => _outbox.RemoveAll(report => report.Number <= number);

    public void SessionOpened() => Sessions++;

    public void Refused(EventCode why) => Assert.Equal(EventCode.FrameReplayed, why);

    private void Add(Report report)
    {
        (report.StoreId, report.Number) = (7, ++_lastNumber);
        _outbox.Add(report);
    }

    private void Step()
    {
        _link.Advance();
        foreach (Report report in Ground.Receive().Select(received => received.Report).Where(r => r.Number == 0 || r.Number > _lastStored))
        {
            Stored.Add((NowS, report));
            _lastStored = Math.Max(_lastStored, report.Number);
            _unanswered.RemoveAll(command => command.Id == report.Result?.CommandId);
        }

        Ground.Acknowledge();
        Ground.Flush();
        _link.Advance();
        _payload.Receive(this);
        _payload.Flush(this);
    }

    private GroundFeeder StartGround()
    {
        var ground = new GroundFeeder(_network.Gateway(), _clock);
        ground.AddSatellite(1, Key);
        ground.Restore(1, new FeederMemory(_groundDisk, 7, _lastStored, null));
        _unanswered.ForEach(command => ground.Send(1, command));
        return ground;
    }

    private PayloadFeeder StartPayload() => new(1, Key, _link, PayloadClock, pieces: PayloadDisk);

    internal sealed class Disk : IPieceStore
    {
        public List<Piece> Pieces { get; } = [];

        public IEnumerable<Piece> Load() => Pieces;

        public void Add(Piece piece) => Pieces.Add(piece);

        public void Drop(ulong parcel) => Pieces.RemoveAll(piece => piece.Parcel == parcel);
    }
}

using Google.Protobuf;
using NodaTime;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Feeder.Tests;
using VdeSat.Flight.Host;
using VdeSat.Radio.Loopback;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Fuzz.Tests;

/// <summary>A payload in contact with a bare ground feeder. It also makes the targets' seeds.</summary>
internal sealed class Satellite : IDisposable
{
    public const int Id = 1;
    public const uint Ship = 257_000_001;

    public static readonly Instant Start = Instant.FromUtc(2026, 8, 22, 0, 34);
    public static readonly Slot StartSlot = PayloadHost.SlotAt(Start);
    public static readonly FeederKey Key = new(new byte[FeederKey.Bytes]);

    private readonly GroundFeeder _ground;
    private readonly PacketDriver _driver;
    private ulong _lastCommand;

    public Satellite(string? folder = null, bool containsFaults = false)
    {
        var options = new PayloadOptions
        {
            Satellite = Id,
            Key = Key,
            StoreFolder = folder,
            Sync = false,
            MessageCapacity = 16,
            Sessions = 4,
            ReceivesAsm = true,
            ContainsFaults = containsFaults,
        };
        Host = new PayloadHost(options, Network.Satellite(Id), Clock);
        _driver = new PacketDriver(Host, cn0DbHz: 76);
        _ground = new GroundFeeder(Network.Gateway(), Clock);
        _ground.AddSatellite(Id, Key);
    }

    public FakeClock Clock { get; } = new(Start);

    public MemoryNetwork Network { get; } = new();

    public PayloadHost Host { get; }

    public List<Report> Reports { get; } = [];

    public List<Transmission> Downlink { get; } = [];

    public List<Transmission> Uplink { get; } = [];

    public static BulletinBoard Board() => new() { Satellite = Id, StartSeconds = StartSlot.Frame * 60 };

    public static Command Stage(BulletinBoard board) => new() { StageBoard = new StageBoard { Board = ByteString.CopyFrom(board.Bytes) } };

    public static Datagram File(int bytes, uint destination = Ship) =>
        new() { Destination = new StationId(destination), TransactionId = (uint)bytes, Name = "a.txt", Content = new byte[bytes] };

    public static Command Submit(ulong id, byte[] data, MessageKind kind = MessageKind.Data, uint ship = Ship) =>
        new() { Submit = new Submit { MessageId = id, Kind = kind, Destination = ship, Data = ByteString.CopyFrom(data) } };

    /// <summary>A board, and a message of each kind.</summary>
    public static Command[] Traffic() =>
    [
        Stage(Board()),
        Submit(1, File(700).ToBytes()),
        Submit(2, [1, 2, 3], MessageKind.Short),
        Submit(3, File(40, destination: 0).ToBytes(), ship: 0),
    ];

    public static ShipTerminal BusyShip()
    {
        var ship = new ShipTerminal(new TerminalOptions(new StationId(Ship)));
        ship.Send(new OutgoingMessage(StationId.Shore, new byte[900]));
        ship.Send(new OutgoingMessage(new StationId(Ship + 1), new byte[30]));
        ship.Send(new OutgoingMessage(StationId.Shore, [7]) { Service = UplinkService.AcknowledgedShort });
        return ship;
    }

    /// <summary>A few minutes of work with a ship, from which seeds are cut.</summary>
    public static Satellite AfterAPass(string? folder = null)
    {
        var satellite = new Satellite(folder);
        satellite.Send(Traffic());
        satellite.Run(4 * Slot.PerFrame, BusyShip());
        return satellite;
    }

    public void Send(params Command[] commands)
    {
        foreach (Command command in commands)
        {
            command.Id = ++_lastCommand;
            _ground.Send(Id, command);
        }

        Exchange();
    }

    public void Exchange()
    {
        const int MostRounds = 200;
        for (int round = 0; round < MostRounds && (_ground.HasWork || Host.HasFeederWork); round++)
        {
            Reports.AddRange(_ground.Receive().Select(received => received.Report));
            _ground.Acknowledge();
            _ground.Flush();
            Host.StepFeeder();
        }
    }

    /// <summary>Lets time pass on the air, with a ship in view or with none.</summary>
    public void Run(int slots, ShipTerminal? ship = null)
    {
        PacketDriver? shipDriver = ship is null ? null : new PacketDriver(ship, cn0DbHz: 50);
        Slot now = PayloadHost.SlotAt(Clock.GetCurrentInstant());
        for (Slot end = now + slots; now < end; now += PacketDriver.TurnSlots)
        {
            List<Transmission> down = _driver.Advance(now);
            Downlink.AddRange(down);
            down.ForEach(burst => shipDriver?.Hear(burst));
            List<Transmission> up = shipDriver?.Advance(now) ?? [];
            Uplink.AddRange(up);
            up.ForEach(_driver.Hear);
        }

        Clock.Reset(Instant.FromUnixTimeTicks(now.UnixTicks));
    }

    public void Dispose() => Host.Dispose();
}

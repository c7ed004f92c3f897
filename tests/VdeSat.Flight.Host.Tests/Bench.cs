using System.Reflection;
using Google.Protobuf;
using NodaTime;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Feeder.Tests;
using VdeSat.Radio.Loopback;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Flight.Host.Tests;

/// <summary>A payload with its store on disk, between a bare ground feeder and real terminals.</summary>
internal sealed class Bench : IDisposable
{
    public const uint Ship = 257_000_001;
    public const uint OtherShip = 257_000_002;

    public static readonly Instant Start = Instant.FromUtc(2026, 8, 22, 0, 34);
    public static readonly FeederKey Key = new(new byte[FeederKey.Bytes]);

    private readonly TempFolder _folder = new();
    private readonly List<PacketDriver> _ships = [];
    private PacketDriver _driver;
    private ulong _lastCommand;

    public Bench(Func<PayloadOptions, PayloadOptions>? change = null, bool withBoard = true)
    {
        var options = new PayloadOptions { Satellite = 1, Key = Key, StoreFolder = _folder.Path, Sync = false, MessageCapacity = 128 };
        Options = change?.Invoke(options) ?? options;
        (Host, _driver) = Boot();
        Ground = NewGround();
        if (withBoard)
        {
            Accept(Stage(1, Now));
        }
    }

    public PayloadOptions Options { get; }

    public FakeClock Clock { get; } = new(Start);

    public MemoryNetwork Network { get; } = new();

    public PayloadHost Host { get; private set; }

    public GroundFeeder Ground { get; private set; }

    public List<Report> Reports { get; } = [];

    /// <summary>What the last live report said.</summary>
    public Feeder.Safety Live { get; private set; } = new();

    public List<Transmission> Downlink { get; } = [];

    public List<(uint Ship, ReceivedMessage Message)> Received { get; } = [];

    public Slot Now => PayloadHost.SlotAt(Clock.GetCurrentInstant());

    public string JournalPath => _folder[Files.Storage.RecordStore.FileName];

    public IEnumerable<Feeder.EventCode> Events => Reports.Where(report => report.Event is not null).Select(report => report.Event.Code);

    public static byte[] Content(ulong id, int length)
    {
        byte[] content = new byte[length];
        new Random((int)id).NextBytes(content);
        return content;
    }

    public static Command Submit(ulong id, int length = 100, uint ship = Ship, params Window[] windows)
    {
        var datagram = new Datagram
        {
            Source = StationId.Shore,
            Destination = new StationId(ship),
            TransactionId = (uint)id,
            Name = $"{id}.bin",
            Content = Content(id, length),
        };
        var data = ByteString.CopyFrom(datagram.ToBytes());
        return new Command { Submit = new Submit { MessageId = id, Destination = ship, Data = data, Windows = { windows } } };
    }

    public static Command Short(ulong id, int length = 1) => new()
    {
        Submit = new Submit { MessageId = id, Kind = Feeder.MessageKind.Short, Destination = Ship, Data = ByteString.CopyFrom(new byte[length]) },
    };

    public static Command Stage(int version, Slot start, int minutes = 10_000, int satellite = 1)
    {
        var board = new BulletinBoard { Satellite = satellite, Version = version, StartSeconds = start.Frame * 60, ValidityMinutes = minutes };
        return new Command { StageBoard = new StageBoard { Board = ByteString.CopyFrom(board.Bytes) } };
    }

    public Window Minutes(int from, int to) => new() { StartSlot = Now.Index + (from * Slot.PerFrame), EndSlot = Now.Index + (to * Slot.PerFrame) };

    public ShipTerminal AddShip(uint mmsi = Ship)
    {
        var ship = new ShipTerminal(new TerminalOptions(new StationId(mmsi)));
        ship.Received += message => Received.Add((mmsi, message));
        AddShip(ship);
        return ship;
    }

    public void AddShip(IStation ship) => _ships.Add(new PacketDriver(ship, 50));

    public void RemoveShips() => _ships.Clear();

    public List<MessageStep> Steps(ulong id) => [.. Reports.Where(report => report.Status?.MessageId == id).Select(report => report.Status.Step)];

    /// <summary>One of the payload's inner parts.</summary>
    public T Part<T>() =>
        typeof(PayloadHost).GetFields(BindingFlags.Instance | BindingFlags.NonPublic).Select(field => field.GetValue(Host)).OfType<T>().Single();

    /// <summary>Sends a command that may get no answer, and gives its ID.</summary>
    public ulong Post(Command command)
    {
        command.Id = command.Id == 0 ? ++_lastCommand : command.Id;
        Ground.Send(1, command);
        Exchange();
        return command.Id;
    }

    public CommandResult Send(Command command)
    {
        int before = Reports.Count;
        Post(command);
        return Reports.Skip(before).Single(report => report.Result?.CommandId == command.Id).Result;
    }

    public void Accept(Command command) => Assert.Equal("", Send(command).Reason);

    /// <summary>Kills the payload, lets something happen to its store, and starts it again.</summary>
    public void Restart(Action? meanwhile = null)
    {
        Host.Dispose();
        meanwhile?.Invoke();
        (Host, _driver) = Boot();
    }

    public void ReplaceGround() => Ground = NewGround();

    public void Exchange()
    {
        while (Ground.HasWork || Host.HasFeederWork)
        {
            foreach ((_, Report report) in Ground.Receive())
            {
                if (report is { Number: 0, Telemetry: { } live })
                {
                    Live = live.Safety;
                }
                else
                {
                    Reports.Add(report);
                }
            }

            Ground.Acknowledge();
            Ground.Flush();
            Host.StepFeeder();
        }
    }

    public void Run(double minutes, Func<bool>? until = null)
    {
        for (Slot end = Now + (long)(minutes * Slot.PerFrame); Now < end && until?.Invoke() != true;)
        {
            Clock.AdvanceMilliseconds(PacketDriver.TurnSlots * 80 / 3);
            Exchange();
            List<Transmission> bursts = _driver.Advance(Now);
            Downlink.AddRange(bursts);
            foreach (PacketDriver ship in _ships)
            {
                bursts.ForEach(ship.Hear);
                ship.Advance(Now).ForEach(_driver.Hear);
            }
        }

        Assert.True(until?.Invoke() != false, $"It did not happen within {minutes} minutes.");
        Exchange();
    }

    /// <summary>How many bursts the payload sends in the next minute.</summary>
    public int BurstsInAMinute()
    {
        Downlink.Clear();
        Run(1);
        return Downlink.Count;
    }

    public void Dispose()
    {
        Host.Dispose();
        _folder.Dispose();
    }

    private (PayloadHost, PacketDriver) Boot()
    {
        var host = new PayloadHost(Options, Network.Satellite(1), Clock);
        return (host, new PacketDriver(host, 76));
    }

    private GroundFeeder NewGround()
    {
        var ground = new GroundFeeder(Network.Gateway(), Clock);
        ground.AddSatellite(1, Key);
        return ground;
    }
}

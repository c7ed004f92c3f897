using NodaTime;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Feeder.Tests;
using VdeSat.Files;
using VdeSat.Flight.Host;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Radio.Loopback;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;
using VdeSat.Terminal.Folders;

namespace VdeSat.Envelopes.Tests;

/// <summary>The real gateway, payload and ships' folders on a simulated clock, with the satellite always in view.</summary>
internal sealed class Network : IDisposable
{
    public const uint Ship = 257_000_001;
    public const uint OtherShip = 257_000_002;

    private const int TurnsBetweenSteps = 16;

    private readonly FakeClock _clock = new(Instant.FromUtc(2026, 8, 22, 0, 34));
    private readonly MemoryNetwork _broker = new();
    private readonly Dictionary<uint, (FolderShip Ship, PacketDriver Radio)> _ships = [];
    private readonly GatewayOptions _options;
    private PayloadOptions _payloadOptions = null!;
    private PayloadHost _payload = null!;
    private PacketDriver _radio = null!;

    private Network(Func<GatewayOptions, GatewayOptions>? configure)
    {
        var options = new GatewayOptions { DataDirectory = Folder["gateway"], Fsync = false, PollInterval = null };
        _options = configure?.Invoke(options) ?? options;
        Gateway = OpenGateway();
    }

    public TempFolder Folder { get; } = new();

    public GatewayCore Gateway { get; private set; }

    public List<Transmission> OnAir { get; } = [];

    public List<ReceivedMessage> Received { get; } = [];

    public List<string> Refusals { get; } = [];

    public List<MessageReport> Reports { get; } = [];

    public Predicate<Transmission> Loses { get; set; } = _ => false;

    public Slot Now => Slot.FromUnixTicks(_clock.GetCurrentInstant().ToUnixTimeTicks());

    public static async Task<Network> StartAsync(Func<GatewayOptions, GatewayOptions>? configure = null)
    {
        var network = new Network(configure);
        Feeder.FeederKey key = await network.Gateway.Satellites.SetAsync(new SatelliteSettings(1));
        network._payloadOptions = new PayloadOptions { Satellite = 1, Key = key, StoreFolder = network.Folder["payload"], Sync = false };
        network.RestartPayload();
        return network;
    }

    public static byte[] Bytes(int count)
    {
        byte[] bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        return bytes;
    }

    public async Task<ShipCredentials> EnrolAsync(uint mmsi = Ship) => (await Gateway.ShipKeys.EnrolAsync([mmsi], "test"))[0];

    /// <summary>Starts a ship, or starts it again on the same folders.</summary>
    public ShipTerminal StartShip(ShipCredentials? credentials, uint mmsi = Ship, bool refuses = false)
    {
        _ships.GetValueOrDefault(mmsi).Ship?.Dispose();
        var options = new TerminalOptions(new StationId(mmsi))
        {
            Credentials = credentials,
            BroadcastKey = credentials is null ? null : BoardKey.Parse(credentials.GatewayKey, "key"),
            RefusesUnverified = refuses,
            SendsLargeFiles = true,
            FirstTransactionId = (uint)Now.Frame,
        };
        var ship = new FolderShip(options, Folder[$"{mmsi}"], _clock, new EventPrinter(TextWriter.Null, false));
        ship.Terminal.Received += Received.Add;
        ship.Terminal.Refused += (_, why) => Refusals.Add(why);
        ship.Terminal.Reported += Reports.Add;
        _ships[mmsi] = (ship, new PacketDriver(ship.Terminal, 56));
        return ship.Terminal;
    }

    public void RestartPayload()
    {
        _payload?.Dispose();
        _payload = new PayloadHost(_payloadOptions, _broker.Satellite(1), _clock);
        _radio = new PacketDriver(_payload, 80);
    }

    public void RestartGateway()
    {
        Gateway.Dispose();
        _clock.AdvanceMilliseconds(1);
        Gateway = OpenGateway();
    }

    public async Task<long> SendAsync(byte[] content, uint to = Ship, MessageKind kind = MessageKind.Datagram) =>
        (await Gateway.Messages.SubmitAsync(new Submission { Sender = "test", Destination = to, Kind = kind, Name = "a.bin", Content = content })).Id;

    public Message Get(long id) => Gateway.Messages.Get(id)!;

    public byte[][] Inbox(uint mmsi = Ship) => [.. Directory.GetFiles(Folder[$"{mmsi}/inbox"]).Select(File.ReadAllBytes)];

    /// <summary>Runs for some minutes, or until something has happened, which it then must.</summary>
    public void Run(double minutes, Func<bool>? until = null)
    {
        for (Slot end = Now + (long)(minutes * Slot.PerFrame); Now < end && until?.Invoke() != true;)
        {
            while (Gateway.HasWork || _payload.HasFeederWork)
            {
                Gateway.Step();
                _payload.StepFeeder();
            }

            for (int turn = 0; turn < TurnsBetweenSteps; turn++)
            {
                Turn();
            }
        }

        Assert.True(until?.Invoke() != false, $"It did not happen within {minutes} minutes.");
    }

    public void Dispose()
    {
        _ships.Values.ToList().ForEach(each => each.Ship.Dispose());
        _payload.Dispose();
        Gateway.Dispose();
        Folder.Dispose();
    }

    private void Turn()
    {
        _clock.AdvanceMilliseconds(PacketDriver.TurnSlots * 80 / 3);
        List<Transmission> down = Carry(_radio.Advance(Now));
        foreach ((FolderShip ship, PacketDriver radio) in _ships.Values)
        {
            down.ForEach(radio.Hear);
            Carry(radio.Advance(Now)).ForEach(_radio.Hear);
            ship.Poll();
        }
    }

    private List<Transmission> Carry(List<Transmission> bursts)
    {
        OnAir.AddRange(bursts);
        return bursts.FindAll(burst => !Loses(burst));
    }

    private GatewayCore OpenGateway()
    {
        var core = GatewayCore.Open(_options, _clock);
        core.Attach(_broker.Gateway());
        return core;
    }
}

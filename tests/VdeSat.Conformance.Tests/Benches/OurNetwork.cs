using NodaTime;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Feeder.Tests;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Conformance.Tests.Benches;

/// <summary>Our gateway core and payload host with their default settings, on a simulated clock, above a foreign ship.</summary>
internal sealed class OurNetwork : IDisposable
{
    public const uint Mmsi = 257_000_001;

    private const int GroundSlots = 150;

    private readonly TempFolder _folder = new();
    private readonly FakeClock _clock = new(TimeOf(Air.FirstSlot));
    private PayloadHost _payload = null!;

    private OurNetwork(ForeignShip ship, Func<GatewayOptions, GatewayOptions>? configure)
    {
        var options = new GatewayOptions { DataDirectory = _folder["gateway"], Fsync = false, PollInterval = null, Seed = 1 };
        Gateway = GatewayCore.Open(configure?.Invoke(options) ?? options, _clock);
        Ship = ship;
    }

    public GatewayCore Gateway { get; }

    public ForeignShip Ship { get; }

    public Air Air { get; private set; } = null!;

    /// <summary>The files in the gateway's inbox, oldest first.</summary>
    public List<byte[]> Inbox => [.. Gateway.Inbox.List().OrderBy(message => message.Id).Select(message => Gateway.Inbox.Content(message.Id)!)];

    /// <summary>With an orbit, the gateway knows that the satellite rises over the ship 42 s after the start.</summary>
    public static async Task<OurNetwork> StartAsync(
        bool hasOrbit = false, Func<GatewayOptions, GatewayOptions>? configure = null, Disk? disk = null)
    {
        var network = new OurNetwork(new ForeignShip(Mmsi), configure);
        var satellite = new SatelliteSettings(1);
        if (hasOrbit)
        {
            satellite = satellite with { Elements = OrbitalElements.Load(Path.Combine(Needs.Root, "sim", "examples", "norsat-2.tle")) };
            await network.Gateway.Directory.SetPositionAsync(Mmsi, 72, 20);
        }

        var broker = new MemoryNetwork();
        network.Gateway.Attach(broker.Gateway());
        var options = new PayloadOptions { Satellite = 1, Key = await network.Gateway.Satellites.SetAsync(satellite) };
        if (disk is not null)
        {
            options = options with { StoreFolder = network._folder["payload"], Disk = disk };
        }

        network._payload = new PayloadHost(options, broker.Satellite(1), network._clock);
        network.Air = new Air(network._payload, network.Ship) { OnSlot = network.Tend, Cn0DbHz = 76 };
        return network;
    }

    public async Task<long> SendAsync(MessageKind kind, byte[] content) =>
        (await Gateway.Messages.SubmitAsync(new Submission { Sender = "test", Destination = Mmsi, Kind = kind, Content = content })).Id;

    public MessageState StateOf(long message) => Gateway.Messages.Get(message)!.State;

    public void Dispose()
    {
        _payload.Dispose();
        Gateway.Dispose();
        _folder.Dispose();
    }

    private static Instant TimeOf(long slot) => Instant.FromUnixTimeTicks(new Slot(slot).UnixTicks);

    private void Tend(long slot)
    {
        _clock.Reset(TimeOf(slot));
        while (slot % GroundSlots == 0 && (Gateway.HasWork || _payload.HasFeederWork))
        {
            Gateway.Step();
            _payload.StepFeeder();
        }
    }
}

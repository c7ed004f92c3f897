using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Running;

/// <summary>The real gateway on a scratch SQLite database, with an MQTT broker on loopback that carries every feeder message.</summary>
internal sealed class Ground : IAsyncDisposable
{
    private readonly DirectoryInfo _scratch;
    private readonly EmbeddedBroker _broker;
    private readonly MqttSession _session;
    private readonly Lockstep _lockstep;

    private Ground(DirectoryInfo scratch, GatewayCore core, EmbeddedBroker broker, MqttSession session, Lockstep lockstep) =>
        (_scratch, Core, _broker, _session, _lockstep) = (scratch, core, broker, session, lockstep);

    public GatewayCore Core { get; }

    /// <summary>A folder that goes away with the run.</summary>
    public string Scratch => _scratch.FullName;

    public static async Task<Ground> StartAsync(Scenario scenario, IClock clock)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("vdesat-sim-");
        GatewayCore core = GatewayCore.Open(
            new GatewayOptions
            {
                DataDirectory = scratch.FullName,
                Name = "simulator",
                Fsync = false,
                PollInterval = null,
                Seed = scenario.Seed,
                MaxMessageBytes = GatewayCore.MaxMessageBytesLimit,
                DopplerTables = scenario.DopplerPrecompensation,
                UnknownShips = Codec.TerminalProfile.Current,
                Retention = scenario.Duration + Duration.FromDays(1),
            },
            clock);
        var lockstep = new Lockstep();
        EmbeddedBroker broker = await EmbeddedBroker.StartAsync(new BrokerOptions(core.Satellites.Key));
        MqttSession session = await MqttSession.ConnectAsync(broker.GatewayLogin with { Lockstep = lockstep });
        core.Attach(session);
        return new Ground(scratch, core, broker, session, lockstep);
    }

    public MqttSessionOptions LogIn(int satellite, FeederKey key) =>
        MqttSessionOptions.ForPayload(new SatelliteCredentials(satellite, key, _broker.Address)) with { Lockstep = _lockstep };

    public async ValueTask DisposeAsync()
    {
        await _session.DisposeAsync();
        await _broker.DisposeAsync();
        Core.Dispose();
        _scratch.Delete(recursive: true);
    }
}

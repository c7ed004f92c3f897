using VdeSat.Files;
using VdeSat.Gateway.Hosting;
using VdeSat.Sim.Running;

namespace VdeSat.Demo;

/// <summary>Joins a whole gateway, with its console and listeners, to a simulated world.</summary>
public sealed class DemoGateway
{
    public const string DefaultFolder = "vdesat-demo";

    private readonly DemoWorld _world;

    /// <summary>
    /// Claims a data folder for the demo. One that a real gateway has used is refused, since its queue would go to made-up ships.
    /// </summary>
    public DemoGateway(HostSettings settings)
    {
        if (settings.Config.Database is not null || settings.Config.Broker is not null)
        {
            throw new InputException("--demo runs on SQLite and the embedded broker, so that it cannot meet a real satellite's traffic");
        }

        DataFolder folder = settings.Folder;
        string notePath = folder["demo.clock"];
        if (!File.Exists(notePath) && File.Exists(folder.AdminTokenPath))
        {
            throw new InputException(folder.Path, 0, "this folder belongs to a real gateway; give --demo a folder of its own with --data");
        }

        folder.Create();
        _world = new DemoWorld(notePath);
        Settings = settings with { Clock = _world.Clock, FeederRetryAfter = DemoWorld.FeederRetryAfter };
    }

    /// <summary>What to start the gateway with.</summary>
    public HostSettings Settings { get; }

    /// <summary>Runs until cancelled, and tells <paramref name="say"/> what the ships see.</summary>
    public async Task RunAsync(GatewayHost host, Action<string> say, CancellationToken stop)
    {
        say($"Or open this link, which signs you in: {await host.SignInLinkAsync()}");
        await Task.WhenAll(_world.RunAsync(host.Core, host.Broker!.Address, say, stop), DemoFurnishing.AddAsync(host, stop));
    }
}

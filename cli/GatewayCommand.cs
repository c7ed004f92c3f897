using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Demo;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Cli;

internal sealed class GatewayCommand : Command
{
    public static readonly Option<string?> Config = new("--config")
    {
        HelpName = "FILE",
        Description = "The settings. Default: gateway.yaml in the data folder.",
    };

    public static readonly Option<string?> Database = new("--database")
    {
        HelpName = "CONNECTION",
        Description =
            "A PostgreSQL connection string, to use instead of SQLite. Keep one with a password in the settings or in VDESAT_DATABASE.",
    };

    private readonly Option<string?> _http = new("--http")
    {
        HelpName = "HOST:PORT",
        Description = "Where HTTP and the console listen. Default: 127.0.0.1:8080.",
    };
    private readonly Option<string?> _mqtt = new("--mqtt")
    {
        HelpName = "HOST:PORT",
        Description = "Where the embedded broker listens. Default: a free port on loopback, kept for later starts.",
    };
    private readonly Option<string?> _broker = new("--broker")
    {
        HelpName = "URL",
        Description = "An MQTT broker to use instead of the embedded one, as mqtt://HOST:PORT or mqtts://HOST:PORT.",
    };
    private readonly Option<bool> _demo = new("--demo")
    {
        Description = "Attach a simulated satellite and three ships, on a fast clock. The default data folder is then vdesat-demo.",
    };
    private readonly ReadingsOption _readings = new();
    private readonly ClockOptions _clock = new();

    public GatewayCommand()
        : base("gateway", """
            Run the ground gateway, or set one up. It needs no set-up to start, and writes admin.token in its data folder.

            Example: vdesat gateway --data gw --http 127.0.0.1:8080 --mqtt 127.0.0.1:1883
            """)
    {
        foreach (Option option in new Option[] { GatewayOptionsGroup.Data, _http, _mqtt, Config, Database, _broker, _demo, _readings })
        {
            Options.Add(option);
        }

        _clock.AddTo(this);
        foreach (Command command in GatewayFleetCommands.All().Concat(GatewayUserCommands.All()).Concat(GatewayUpkeepCommands.All()))
        {
            Subcommands.Add(command);
        }

        SetAction(RunAsync);
    }

    public static DataFolder Folder(ParseResult parsed) => new(parsed.GetValue(GatewayOptionsGroup.Data) ?? DataFolder.DefaultPath);

    public static ConfigFlags Flags(ParseResult parsed) => new(parsed.GetValue(Config), Database: parsed.GetValue(Database));

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        DataFolder folder = parsed.GetValue(_demo) ? new(parsed.GetValue(GatewayOptionsGroup.Data) ?? DemoGateway.DefaultFolder) : Folder(parsed);
        ConfigFlags flags = Flags(parsed) with
        {
            Http = parsed.GetValue(_http),
            Mqtt = parsed.GetValue(_mqtt),
            Broker = parsed.GetValue(_broker),
        };
        var settings = new HostSettings(folder, flags.Load(folder, Output.Warn))
        {
            Clock = _clock.Read(parsed),
            BoardSignature = _readings.Load(parsed).BoardSignature,
        };
        DemoGateway? demo = parsed.GetValue(_demo) ? new DemoGateway(settings) : null;
        await using GatewayHost host = await GatewayHost.StartAsync(demo?.Settings ?? settings);
        Console.WriteLine($"Gateway listening on {host.Url.ToString().TrimEnd('/')}");
        Console.WriteLine($"Open it in a browser, and sign in with the token in {folder.AdminTokenPath}");
        await (demo?.RunAsync(host, Console.WriteLine, stop) ?? host.WaitAsync(stop));
        return ExitCode.Done;
    }
}

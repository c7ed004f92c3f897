using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net.Sockets;
using VdeSat.Feeder;
using VdeSat.Gateway;

namespace VdeSat.Cli.Tests.Stations;

/// <summary>Gateway, Mosquitto, payload and ship as real processes on one fast clock, set up as docs/feeder.md says.</summary>
internal sealed class Network : IDisposable
{
    public const uint Ship = 257_000_001;

    private const string GatewayPassword = "only-for-this-test";

    private const string AccessList = """
        pattern read vdesat/v1/%u/commands
        pattern write vdesat/v1/%u/reports
        user gateway
        topic readwrite vdesat/v1/#

        """;

    private readonly ConcurrentQueue<string> _log = [];
    private readonly Uri _url = new($"http://127.0.0.1:{OutsideProgram.FreePort()}");
    private GatewayClient? _client;

    public Network()
    {
        int brokerPort = OutsideProgram.FreePort();
        string[] clock = ["--clock-rate", "60", "--clock-origin", DateTime.UtcNow.ToString("s", CultureInfo.InvariantCulture)];
        string[] radio = ["--radio", $"loopback:{OutsideProgram.FreePort(ProtocolType.Udp)}"];
        string mosquitto = Needs.Program("mosquitto");
        string settings = Folder.Write("gateway.yaml", $"broker: {{address: 'mqtt://127.0.0.1:{brokerPort}', password: {GatewayPassword}}}\n");
        string brokerSettings = Folder.Write("mosquitto.conf", $"""
            user {Environment.UserName}
            listener {brokerPort} 127.0.0.1
            password_file {Folder["passwords"]}
            acl_file {Folder.Write("access", AccessList)}
            max_packet_size {FeederLimits.PacketBytes}
            set_tcp_nodelay true

            """);
        string[] gateway = ["gateway", "--data", Folder["gateway"], "--config", settings, "--http", _url.Authority, .. clock];
        string[] payload = ["payload", "--credentials", Folder["sat1.json"], "--data", Folder["sat1"], .. radio, .. clock];
        Daemons =
        [
            new("gateway", Vdesat.StartInfo(gateway), "listening on", _log),
            new("broker", new ProcessStartInfo(mosquitto, ["-c", brokerSettings]), "satellite-1", _log),
            new("payload", Vdesat.StartInfo(payload), "packet radio", _log),
            new("ship", Vdesat.StartInfo(["ship", "--mmsi", $"{Ship}", "--data", Folder["ship"], .. radio, .. clock]), "packet radio", _log),
        ];
    }

    public TempFolder Folder { get; } = new();

    public Daemon[] Daemons { get; }

    public GatewayClient Client => _client!;

    public IEnumerable<string> Log => _log;

    public async Task StartAsync()
    {
        Daemons[0].Start();
        await UntilAsync("the gateway listens", () => Task.FromResult(Daemons[0].IsReady));
        _client = new GatewayClient(_url, (await File.ReadAllTextAsync(Folder["gateway/admin.token"])).Trim());
        await Client.SendAsync(HttpMethod.Put, "api/v1/satellites/1", GatewayClient.Json(new { Name = "bench" }));
        using var request = new HttpRequestMessage(HttpMethod.Post, "api/v1/satellites/1/credentials");
        var credentials = SatelliteCredentials.Load(Folder.Write("sat1.json", await Client.BytesAsync(request)));

        string passwords = Folder.Write("passwords", $"gateway:{GatewayPassword}\nsatellite-1:{credentials.BrokerPassword}\n");
        using (Process hashing = Process.Start(Needs.Program("mosquitto_passwd"), ["-U", passwords]))
        {
            await hashing.WaitForExitAsync();
        }

        Array.ForEach(Daemons[1..], daemon => daemon.Start());
        await UntilAsync("all are running", () => Task.FromResult(Daemons.All(daemon => daemon.IsReady)));
    }

    public void Note(string line) => _log.Enqueue(line);

    /// <summary>Waits, and takes a gateway that does not answer as a reason to wait on.</summary>
    public async Task UntilAsync(string what, Func<Task<bool>> condition, double minutes = 5)
    {
        for (long started = Stopwatch.GetTimestamp(); ; await Task.Delay(200))
        {
            string? fault = Array.Find(Daemons, daemon => daemon.HasDied) is { } dead ? $"The {dead.Name} died by itself."
                : Stopwatch.GetElapsedTime(started).TotalMinutes > minutes ? $"Gave up waiting until {what}."
                : null;
            if (fault is not null)
            {
                Assert.Fail($"{fault}\n{string.Join('\n', _log.TakeLast(40))}");
            }

            try
            {
                if (await condition())
                {
                    return;
                }
            }
            catch (GatewayException e) when (e.Status is 0 or 503)
            {
                // It has been killed, or is starting.
            }
        }
    }

    public void Dispose()
    {
        Array.ForEach(Daemons, daemon => daemon.Dispose());
        _client?.Dispose();
        Folder.Dispose();
    }
}

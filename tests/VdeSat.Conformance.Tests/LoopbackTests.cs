using System.Collections.Concurrent;
using System.Globalization;
using System.Net.Sockets;
using System.Text.Json;
using VdeSat.Cli.Tests;
using VdeSat.Cli.Tests.Stations;
using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;

namespace VdeSat.Conformance.Tests;

/// <summary>Our real processes, as another maker would first try them: over the loopback radio's UDP datagrams.</summary>
public sealed class LoopbackTests : IDisposable
{
    private const uint Mmsi = 257_000_001;

    private static readonly byte[][] Files = [Air.Bytes(40), Air.Bytes(1500, seed: 2)];
    private static readonly byte[] BothFiles = [.. Wire.Segment(1, Files[0]), .. Wire.Segment(2, Files[1])];

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _log = [];
    private readonly List<Daemon> _daemons = [];
    private readonly int _port = OutsideProgram.FreePort(ProtocolType.Udp);

    public void Dispose()
    {
        _daemons.ForEach(daemon => daemon.Dispose());
        _folder.Dispose();
    }

    [Fact]
    public async Task A_foreign_satellite_puts_two_files_in_our_ships_inbox()
    {
        var satellite = new ForeignSatellite { Board = startS => Wire.Board(ForeignSatellite.Id, startS, totalSize: 210) };
        satellite.Send(Mmsi, BothFiles);
        using var air = new UdpAir(satellite, _port);
        await StartAsync("packet radio", "ship", "--mmsi", $"{Mmsi}", "--data", _folder["ship"], "--radio", $"loopback:{_port}");
        await OnItsOwnThread(() => air.RunSatellite(() => satellite.IsIdle && Directory.GetFiles(_folder["ship/inbox"]).Length >= Files.Length));

        Assert.Equal(Files, Directory.GetFiles(_folder["ship/inbox"]).Select(File.ReadAllBytes).OrderBy(file => file.Length));
    }

    [Fact]
    public async Task A_foreign_ship_exchanges_files_with_our_gateway_and_payload()
    {
        string[] clock = ["--clock-rate", "60", "--clock-origin", DateTime.UtcNow.ToString("s", CultureInfo.InvariantCulture)];
        string http = $"127.0.0.1:{OutsideProgram.FreePort()}";
        await StartAsync("listening on",
            ["gateway", "--data", _folder["gateway"], "--http", http, "--mqtt", $"127.0.0.1:{OutsideProgram.FreePort()}", .. clock]);
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new Uri($"http://{http}/api/v1/") };
        client.DefaultRequestHeaders.Authorization = new("Bearer", (await File.ReadAllTextAsync(_folder["gateway/admin.token"])).Trim());
        async Task<JsonElement> CallAsync(HttpMethod method, string path, HttpContent? body = null)
        {
            using var request = new HttpRequestMessage(method, path) { Content = body };
            using HttpResponseMessage response = await client.SendAsync(request);
            return JsonElement.Parse(await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync());
        }

        await CallAsync(HttpMethod.Put, "satellites/1", new StringContent("{}", null, "application/json"));
        string credentials = _folder.Write("sat1.json", $"{await CallAsync(HttpMethod.Post, "satellites/1/credentials")}");
        await StartAsync(
            "packet radio", ["payload", "--credentials", credentials, "--data", _folder["sat1"], "--radio", $"loopback:{_port}", .. clock]);
        JsonElement id =
            (await CallAsync(HttpMethod.Post, $"messages?to={Mmsi}&kind=segment", new ByteArrayContent(Files[1]))).GetProperty("id");

        var ship = new ForeignShip(Mmsi);
        ship.Send(BothFiles);
        using var air = new UdpAir(ship, 0);
        using var stop = new CancellationTokenSource();
        Task radio = OnItsOwnThread(() => air.RunShip(_port, () => stop.IsCancellationRequested));
        JsonElement inbox;
        while ((inbox = await CallAsync(HttpMethod.Get, "inbox")).GetArrayLength() < Files.Length
            || (await CallAsync(HttpMethod.Get, $"messages/{id}")).GetProperty("state").GetString() != "delivered")
        {
            Assert.False(radio.IsCompleted, $"{radio.Exception}\n{string.Join('\n', _log.TakeLast(30))}");
            await Task.Delay(200);
        }

        await stop.CancelAsync();
        await radio;
        byte[][] arrived =
            await Task.WhenAll(inbox.EnumerateArray().Select(file => client.GetByteArrayAsync($"inbox/{file.GetProperty("id")}/content")));
        Assert.Equal(Files, arrived.OrderBy(file => file.Length));
        Assert.Equal([Files[1]], ship.Received.Files);
    }

    private static Task OnItsOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private async Task StartAsync(string readyText, params string[] arguments)
    {
        var daemon = new Daemon(arguments[0], Vdesat.StartInfo(arguments), readyText, _log);
        _daemons.Add(daemon);
        daemon.Start();
        await Eventually.HoldsAsync(() => daemon.IsReady || daemon.HasDied);
        Assert.False(daemon.HasDied, string.Join('\n', _log));
    }
}

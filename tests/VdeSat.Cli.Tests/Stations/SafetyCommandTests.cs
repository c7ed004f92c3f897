using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text.Json;
using VdeSat.Feeder;
using VdeSat.Gateway;

namespace VdeSat.Cli.Tests.Stations;

/// <summary>A real gateway and a real payload, driven as an operator would.</summary>
public sealed class SafetyCommandTests : IDisposable
{
    private const string Satellite = "api/v1/satellites/1";

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _log = [];

    [Fact]
    public async Task The_inhibit_the_limits_and_a_rotation_reach_from_the_command_line_to_the_payload_and_back()
    {
        var url = new Uri($"http://127.0.0.1:{OutsideProgram.FreePort()}");
        using var gateway = new Daemon(
            "gateway", Vdesat.StartInfo("gateway", "--data", _folder["gw"], "--http", url.Authority, "--mqtt", "127.0.0.1:0"), "listening on", _log);
        gateway.Start();
        await Eventually.HoldsAsync(() => gateway.IsReady);
        using var client = new GatewayClient(url, (await File.ReadAllTextAsync(_folder["gw/admin.token"])).Trim());
        await OrderAsync("add", "1", "--credentials", _folder["sat1.json"]);
        var issued = SatelliteCredentials.Load(_folder["sat1.json"]);
        string[] flags =
        [
            "payload", "--credentials", _folder["sat1.json"], "--data", _folder["sat1"], "--inhibit", _folder["inhibit"],
            "--radio", $"loopback:{OutsideProgram.FreePort(ProtocolType.Udp)}",
        ];
        using var payload = new Daemon("payload", Vdesat.StartInfo(flags), "packet radio", _log);
        Task UntilAsync(string field, string value) => Eventually.HoldsAsync(() =>
            client.GetAsync($"{Satellite}/safety").GetAwaiter().GetResult().GetProperty("payload") is { ValueKind: JsonValueKind.Object } said
            && said.GetProperty(field).GetRawText() == value);

        payload.Start();
        await UntilAsync("silence", """["inhibit"]""");
        _folder.Write("inhibit", "0\n");
        await UntilAsync("silence", "[]");

        await OrderAsync("duty-limit", "1", "25%");
        await OrderAsync("timed", "add", "1", "enter-safe-mode", "--at", $"{DateTime.UtcNow.AddDays(1):s}Z");
        await client.SendAsync(HttpMethod.Put, $"{Satellite}/ground-timer", GatewayClient.Json(new { TimeoutS = 7200 }));
        await client.SendAsync(HttpMethod.Put, $"{Satellite}/safe-mode", GatewayClient.Json(new { On = true }));
        await UntilAsync("safe_mode", "\"commanded\"");
        await UntilAsync("duty_limit_s", "1500");
        await UntilAsync("ground_timeout_s", "7200");
        await UntilAsync("timed_commands", "1");
        GatewayException refusal = await Assert.ThrowsAsync<GatewayException>(() => client.SendAsync(
            HttpMethod.Put, $"{Satellite}/keep-out", GatewayClient.Json(new { Areas = new[] { new { Lat = 60, Lon = 25, RadiusKm = 300 } } })));
        Assert.Contains("needs elements", refusal.Message, StringComparison.Ordinal);

        // The credentials follow the key, so the payload still gets through on an empty store.
        await OrderAsync("rotate-key", "1");
        await Eventually.HoldsAsync(() => SatelliteCredentials.Load(_folder["sat1.json"]).Key.Id != issued.Key.Id);
        payload.Dispose();
        Directory.Delete(_folder["sat1"], recursive: true);
        payload.Start();
        await UntilAsync("safe_mode", "\"none\"");
        await UntilAsync("key_id", $"\"{SatelliteCredentials.Load(_folder["sat1.json"]).Key.Id:x16}\"");
    }

    public void Dispose() => _folder.Dispose();

    private async Task OrderAsync(params string[] words)
    {
        Outcome outcome = await Vdesat.RunAsync(["gateway", "satellite", .. words, "--data", _folder["gw"]]);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
    }
}

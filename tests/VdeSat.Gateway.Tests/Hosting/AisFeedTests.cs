using System.Net;
using System.Net.Sockets;
using System.Text;
using VdeSat.Nmea;

namespace VdeSat.Gateway.Tests.Hosting;

public sealed class AisFeedTests
{
    [Fact]
    public async Task Feeds_move_ships_a_lost_connection_is_made_again_and_silence_is_a_warning()
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        await using RunningGateway gateway = await RunningGateway.StartAsync($$"""
            ais:
              - {udp: "127.0.0.1:0", allow: [127.0.0.1], silent_after: 1h}
              - {udp: "127.0.0.1:0", allow: [127.0.0.2], add_unknown: true, silent_after: 1s}
              - {tcp: "{{server.LocalEndpoint}}", add_unknown: true, silent_after: 1h}
            """);
        await gateway.PutAsync("ships/257000001", """{"name": "olympic"}""");
        IPEndPoint[] ports = [.. gateway.Host.AisEndPoints];
        using var udp = new UdpClient();

        await udp.SendAsync(Report(257_000_009), ports[0]);
        await udp.SendAsync(Report(257_000_009), ports[1]);
        await udp.SendAsync(Report(257_000_001), ports[0]);
        foreach (uint mmsi in new uint[] { 257_000_002, 257_000_003 })
        {
            using Socket connection = await server.AcceptSocketAsync();
            await connection.SendAsync(Report(mmsi));
        }

        await Eventually.HoldsAsync(() => gateway.Core.Directory.List().Count(row => row.Position is not null) == 3);
        Assert.Equal([257_000_001u, 257_000_002u, 257_000_003u], gateway.Core.Directory.List().Select(row => row.Mmsi));
        Assert.Matches($"the AIS feed udp {ports[1]} has been silent since .*'allow' does not name", Assert.Single(gateway.Core.Warnings()));
        Assert.Equal(
            [false, true, false],
            (await gateway.Admin.GetAsync("api/v1/connections")).GetProperty("ais").EnumerateArray()
                .Select(feed => feed.GetProperty("silent").GetBoolean()));
    }

    private static byte[] Report(uint mmsi) => Encoding.ASCII.GetBytes(AisSentences.Position(mmsi, 72, 20));
}

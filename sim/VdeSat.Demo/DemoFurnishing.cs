using System.Net.Http.Json;
using NodaTime;
using VdeSat.Gateway;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Demo;

/// <summary>Gives each page of the console something to show. It asks as an operator would, so the audit trail has entries too.</summary>
internal static class DemoFurnishing
{
    private const int Satellite = 1;
    private const int Spare = 2;

    public static async Task AddAsync(GatewayHost host, CancellationToken stop)
    {
        GatewayCore core = host.Core;
        while (core.Satellites.Key(Satellite) is null && !stop.IsCancellationRequested)
        {
            await Task.Delay(100, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // A demo that is started again keeps what its user has changed.
        if (stop.IsCancellationRequested || core.Satellites.Key(Spare) is not null)
        {
            return;
        }

        // It has no payload. It is silenced, which raises an alarm, and so is given no messages.
        Instant now = core.Clock.GetCurrentInstant();
        await core.Satellites.SetAsync(new SatelliteSettings(Spare)
        {
            Elements = OrbitalElements.Circular("Demo spare", now, 600, 98, 70, 100),
            Contacts = new FeederContacts([new GroundStation("Tromsø", 69.66, 18.94)], []),
        });
        using var operatorClient = new GatewayClient(host.Url, host.AdminToken);
        (string Path, object Body)[] changes =
        [
            ($"satellites/{Spare}/transmitter", new { silent = true }),
            ($"satellites/{Spare}/keep-out", new { areas = new[] { new { lat = 55, lon = 100, radius_km = 400 } } }),
            ("groups/Demo fleet", new { ships = new[] { 257_000_001, 257_000_002, 257_000_003 } }),
            ("quotas/demo", new { messages_per_day = 100, bytes_per_day = 1 << 20 }),
        ];
        foreach ((string path, object body) in changes)
        {
            await operatorClient.SendAsync(HttpMethod.Put, $"api/v1/{path}", JsonContent.Create(body), stop);
        }
    }
}

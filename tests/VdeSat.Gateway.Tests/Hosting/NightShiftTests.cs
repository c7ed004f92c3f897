using System.Net;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using NodaTime;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Tests.Hosting;

public sealed class NightShiftTests(RunningGateway gateway) : IClassFixture<RunningGateway>
{
    [Fact]
    public async Task Any_part_of_a_name_an_ID_or_a_sender_is_found_in_either_case_and_stays_text()
    {
        using var sender = new GatewayClient(gateway.Host.Url, await gateway.AddUserAsync("ice-desk", Role.Sender));
        await gateway.PutAsync("ships/257100001", """{"name": "Ægir Trawler"}""");
        string chart = await SendAsync(sender, "to=257100001&name=ЛЁД_100%25[1].png");
        string note = await SendAsync(sender, "to=257100002&name=мёд-100x.txt");
        await SendAsync(gateway.Admin, "to=257100001&name=other.txt");

        foreach (string text in new[] { "TRAWL", "aegir", "лёд", "Д_100%[", "%", "7100001", chart, ".PNG" })
        {
            Assert.Equal([chart], await FindAsync(sender, $"search={Uri.EscapeDataString(text)}"));
        }

        Assert.Equal([note, chart], await FindAsync(gateway.Admin, "search=CE-DES&state=queued&since=2020-01-01T00:00Z"));
        Assert.Empty(await FindAsync(gateway.Admin, "search=ice-desk&until=2020-01-01T00:00Z"));
        Assert.Empty(await FindAsync(gateway.Admin, "search=мё*x"));
        Assert.NotEmpty((await sender.GetAsync($"api/v1/messages/{note}")).Text("reason"));
    }

    [Fact]
    public async Task A_group_gets_a_message_for_each_ship_within_the_quota_and_they_are_cancelled_and_sent_again_in_bulk()
    {
        using var sender = new GatewayClient(gateway.Host.Url, await gateway.AddUserAsync("fleet-desk", Role.Sender));
        await gateway.PutAsync("ships/257200001", """{"name": "=Formula"}""");
        await gateway.PutAsync("groups/North Fleet", """{"ships": ["=Formula", 257200002]}""");
        await gateway.PutAsync("quotas/fleet-desk", """{"messages_per_day": 3}""");
        string others = await SendAsync(gateway.Admin, "to=257200003");

        await sender.SubmitAsync("api/v1/messages?to=north-fleet", [1, 2, 3], "once", default);
        await sender.SubmitAsync("api/v1/messages?to=north-fleet", [1, 2, 3], "once", default);
        Assert.Equal([257200001u, 257200002u], gateway.SentBy("fleet-desk").Select(message => message.Destination));
        GatewayException refusal = await Assert.ThrowsAsync<GatewayException>(() => sender.SendAsync(HttpMethod.Post, "api/v1/messages?to=north-fleet"));
        Assert.Contains("quota of 3 messages", refusal.Message, StringComparison.Ordinal);

        string[] ids = await FindAsync(sender, "");
        JsonElement cancelled = await sender.SendAsync(HttpMethod.Post, "api/v1/messages/cancel", JsonContent.Create(new { ids = ids.Append(others) }));
        Assert.Equal((2, others), (cancelled.GetProperty("done").GetArrayLength(), cancelled.GetProperty("refused")[0].Text("id")));
        JsonElement again = await sender.SendAsync(HttpMethod.Post, "api/v1/messages/resend", JsonContent.Create(new { ids }));
        Assert.Equal([1, 2, 3], gateway.Core.Messages.Content(long.Parse(Assert.Single(again.GetProperty("done").EnumerateArray()).GetString()!, null)));

        using HttpClient http = gateway.Http(gateway.Host.AdminToken);
        Assert.Contains("fleet-desk,257200001,'=Formula,1,3,0,0", await http.GetStringAsync("api/v1/usage.csv"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_area_shows_its_ships_and_an_empty_one_is_named()
    {
        await gateway.PutAsync("ships/257300001", """{"name": "Dateline", "lat": 60, "lon": 179.9}""");
        await SendAsync(gateway.Admin, "to=Dateline");

        JsonElement ship = Assert.Single((await gateway.Admin.GetAsync("api/v1/map/ships?area=60,-179.9,12")).EnumerateArray());
        Assert.Equal(("Dateline", "1"), (ship.Text("name"), ship.Text("waiting")));
        Assert.Equal(0, (await gateway.Admin.GetAsync("api/v1/map/ships?area=60,-179.9,10")).GetArrayLength());
        Assert.Contains("no ship", (await gateway.Admin.SendAsync(HttpMethod.Post, "api/v1/messages?area=20,72,100")).Text("warning"), StringComparison.Ordinal);
        using HttpClient http = gateway.Http(gateway.Host.AdminToken);
        Assert.Contains("Greenland", await http.GetStringAsync("api/v1/map/land"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_audit_trail_has_changes_and_refusals_but_no_secret()
    {
        await gateway.AddUserAsync("audited", Role.Viewer, "correct horse");
        await Assert.ThrowsAsync<GatewayException>(() => gateway.PutAsync("satellites/99/transmitter", """{"silent": true}"""));

        JsonElement trail = await gateway.Admin.GetAsync("api/v1/audit?limit=3");
        Assert.Equal(
            ("admin", "PUT /api/v1/satellites/99/transmitter", "silent: true", "404"),
            (trail[0].Text("user"), trail[0].Text("action"), trail[0].Text("detail"), trail[0].Text("status")));
        Assert.Contains("password: (not recorded)", trail[2].Text("detail"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_alarm_is_posted_until_taken_and_is_acknowledged_and_cleared()
    {
        using var hook = new HttpListener { Prefixes = { $"http://127.0.0.1:{OutsideProgram.FreePort()}/" } };
        hook.Start();
        await using RunningGateway own = await RunningGateway.StartAsync($$"""alarms: {webhook: "{{hook.Prefixes.Single()}}", secret: s, severity: critical}""");
        async Task<string> TakeAsync(int status)
        {
            HttpListenerContext call = await hook.GetContextAsync().WaitAsync(TimeSpan.FromMinutes(1));
            string body = await new StreamReader(call.Request.InputStream).ReadToEndAsync();
            Assert.Equal(
                "sha256=" + Convert.ToHexStringLower(HMACSHA256.HashData("s"u8, Encoding.UTF8.GetBytes(body))), call.Request.Headers["VdeSat-Signature"]);
            call.Response.StatusCode = status;
            call.Response.Close();
            return body;
        }

        Instant now = own.Core.Clock.GetCurrentInstant();
        await own.Core.Satellites.SetAsync(new SatelliteSettings(1) { Elements = OrbitalElements.Circular("Polar", now, 600, 98, 0, 0) });
        await own.PutAsync("satellites/1/transmitter", """{"silent": true}""");
        Assert.Equal(await TakeAsync(500), await TakeAsync(204));
        JsonElement alarm = (await own.Admin.GetAsync("api/v1/alarms"))[0];
        Assert.Equal(("silence", "critical"), (alarm.Text("cause"), alarm.Text("severity")));
        await own.Admin.SendAsync(HttpMethod.Post, $"api/v1/alarms/{alarm.Text("id")}/acknowledge");
        await own.PutAsync("satellites/1/transmitter", """{"silent": false}""");

        Assert.Matches("\"event\":\"cleared\".*\"acknowledged_by\":\"admin\"", await TakeAsync(204));
        Assert.Contains((await own.Admin.GetAsync("api/v1/alarms/history")).EnumerateArray(), past => past.Text("cause") == "silence");
    }

    private static Task<string> SendAsync(GatewayClient client, string query) =>
        client.SubmitAsync($"api/v1/messages?{query}", [1], Guid.NewGuid().ToString(), default);

    private static async Task<string[]> FindAsync(GatewayClient client, string query) =>
        [.. (await client.GetAsync($"api/v1/messages?{query}")).EnumerateArray().Select(message => message.Text("id"))];
}

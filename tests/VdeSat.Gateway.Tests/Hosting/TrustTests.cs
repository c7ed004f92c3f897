using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using NodaTime.Testing;
using VdeSat.Feeder;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Http;

namespace VdeSat.Gateway.Tests.Hosting;

[Collection(nameof(PlainGateway))]
public sealed partial class TrustTests(RunningGateway gateway)
{
    [Theory]
    [InlineData(null)]
    [InlineData("vds_not-a-token")]
    public async Task Every_route_but_health_needs_a_token(string? token)
    {
        using HttpClient http = gateway.Http(token);

        Assert.Equal(["GET /healthz"], await RoutesNotRefusedAsync(http, HttpStatusCode.Unauthorized));
    }

    [Fact]
    public async Task Each_role_reaches_only_its_own_routes()
    {
        string[] common =
        [
            "GET /", "GET /api/v1/boards/key", "GET /api/v1/inbox", "GET /api/v1/inbox/9", "GET /api/v1/messages", "GET /api/v1/messages/9",
            "GET /api/v1/ships", "GET /api/v1/status", "GET /console/9", "GET /healthz", "GET /openapi/9.json", "POST /login",
            "POST /logout", "GET /api/v1/groups",
        ];
        using HttpClient sender = gateway.Http(await gateway.AddUserAsync("role-sender", Role.Sender));
        using HttpClient viewer = gateway.Http(await gateway.AddUserAsync("role-viewer", Role.Viewer));

        Assert.Equal(
            [
                "DELETE /api/v1/messages/9", "GET /api/v1/inbox/9/content", "GET /api/v1/messages/9/content",
                "POST /api/v1/inbox/9/take", "POST /api/v1/messages", "POST /api/v1/messages/cancel", "POST /api/v1/messages/resend",
            ],
            (await RoutesNotRefusedAsync(sender, HttpStatusCode.Forbidden)).Except(common));
        List<string> viewable = [.. (await RoutesNotRefusedAsync(viewer, HttpStatusCode.Forbidden)).Except(common)];
        Assert.Equal(["POST /api/v1/boards/preview"], viewable.Where(route => !route.StartsWith("GET ", StringComparison.Ordinal)));
        Assert.Contains("GET /metrics", viewable);
        Assert.DoesNotMatch("content|users|tokens|credentials", string.Join(' ', viewable));
    }

    [Fact]
    public async Task A_sender_sees_only_their_own_traffic()
    {
        using var owner = new GatewayClient(gateway.Host.Url, await gateway.AddUserAsync("ice", Role.Sender));
        using var other = new GatewayClient(gateway.Host.Url, await gateway.AddUserAsync("weather", Role.Sender));
        await gateway.PutAsync("ships/257000005", """{"name": "Private", "lat": 70, "lon": 20}""");
        string id = await owner.SubmitAsync("api/v1/messages?to=257000005", [1], "same key", default);
        string own = await other.SubmitAsync("api/v1/messages?to=257000005", [2], "same key", default);
        long report = await gateway.FromShipAsync(257000005, "report", [3]);

        string[] routes =
        [
            $"GET messages/{id}", $"GET messages/{id}/content", $"DELETE messages/{id}",
            $"GET inbox/{report}/content", $"POST inbox/{report}/take",
        ];
        foreach (string route in routes)
        {
            string[] words = route.Split(' ');
            Assert.Equal(
                404,
                (await Assert.ThrowsAsync<GatewayException>(() => other.SendAsync(new HttpMethod(words[0]), "api/v1/" + words[1]))).Status);
        }

        Assert.Equal([own], (await other.GetAsync("api/v1/messages?sender=ice")).EnumerateArray().Select(message => message.Text("id")));
        Assert.Equal(0, (await other.GetAsync("api/v1/inbox")).GetArrayLength());
        JsonElement status = await other.GetAsync("api/v1/status");
        Assert.Equal(("1", "0"), (status.GetProperty("messages").Text("queued"), status.Text("inbox_waiting")));
        Assert.Equal("", (await other.GetAsync("api/v1/ships?search=private"))[0].Text("lat"));
    }

    [Fact]
    public async Task A_revoked_or_expired_token_and_a_removed_user_are_refused_at_once()
    {
        async Task<JsonElement> IssueAsync(string? expires) =>
            await gateway.Admin.SendAsync(HttpMethod.Post, "api/v1/tokens", GatewayClient.Json(new TokenRequest("leaver", null, expires)));
        async Task<HttpStatusCode> TryAsync(string token)
        {
            using HttpClient http = gateway.Http(token);
            return (await http.GetAsync("api/v1/status")).StatusCode;
        }

        string first = await gateway.AddUserAsync("leaver", Role.Viewer);
        JsonElement second = await IssueAsync(null);
        Assert.Equal(HttpStatusCode.OK, await TryAsync(second.Text("token")));
        await gateway.Admin.SendAsync(HttpMethod.Delete, $"api/v1/tokens/{second.Text("id")}");
        Assert.Equal(HttpStatusCode.Unauthorized, await TryAsync(second.Text("token")));
        Assert.Equal(HttpStatusCode.Unauthorized, await TryAsync((await IssueAsync("0")).Text("token")));
        Assert.Equal(HttpStatusCode.OK, await TryAsync(first));
        await gateway.Admin.SendAsync(HttpMethod.Delete, "api/v1/users/leaver");
        Assert.Equal(HttpStatusCode.Unauthorized, await TryAsync(first));
    }

    [Fact]
    public async Task A_login_cookie_changes_nothing_unless_the_console_sent_it_and_ends_at_logout()
    {
        await gateway.AddUserAsync("duty", Role.Operator, "correct horse");
        using HttpClient browser = gateway.Http(null);
        browser.DefaultRequestHeaders.Add(Guard.ConsoleHeader, "1");
        string cookie = (await LogInAsync(browser, "Duty", "correct horse")).Headers.GetValues("Set-Cookie").Single();
        Assert.Contains("samesite=strict; httponly", cookie, StringComparison.Ordinal);
        browser.DefaultRequestHeaders.Add("Cookie", cookie.Split(';')[0]);
        async Task<HttpStatusCode> SendAsync() =>
            (await browser.PostAsync("api/v1/messages?to=257000001", new ByteArrayContent([1]))).StatusCode;

        Assert.Equal(HttpStatusCode.Accepted, await SendAsync());
        browser.DefaultRequestHeaders.Remove(Guard.ConsoleHeader);
        Assert.Equal(HttpStatusCode.Forbidden, await SendAsync());
        browser.DefaultRequestHeaders.Add(Guard.ConsoleHeader, "1");
        browser.DefaultRequestHeaders.Add("Sec-Fetch-Site", "same-site");
        Assert.Equal(HttpStatusCode.Forbidden, await SendAsync());
        browser.DefaultRequestHeaders.Remove("Sec-Fetch-Site");
        await browser.PostAsync("logout", null);
        Assert.Equal(HttpStatusCode.Unauthorized, await SendAsync());
    }

    [Fact]
    public async Task Secrets_are_hashed_or_for_the_owner_alone()
    {
        string token = await gateway.AddUserAsync("secretive", Role.Sender, "battery staple");

        foreach (string file in Directory.GetFiles(gateway.Data.Path).Where(file => !file.EndsWith(".lock", StringComparison.Ordinal)))
        {
            Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(file) == (UnixFileMode.UserRead | UnixFileMode.UserWrite), file);
        }

        string stored = JsonSerializer.Serialize(
            gateway.Core.Database.Read(db => new object[] { db.Users.ToList(), db.Tokens.ToList() }), ApiJson.Options);
        Assert.Contains("secretive", stored, StringComparison.Ordinal);
        foreach (string secret in new[] { token, "battery staple", gateway.Host.AdminToken })
        {
            Assert.DoesNotContain(secret, stored + string.Concat(gateway.Log), StringComparison.Ordinal);
        }
    }

    [Fact]
    public void An_allowance_holds_a_minute_and_refills_evenly()
    {
        var clock = new FakeClock(Instant.FromUtc(2026, 1, 1, 0, 0));
        var limiter = new RateLimiter(clock);
        limiter.Spend("a", 6, "requests", 6);

        Assert.Equal(10, Assert.Throws<RateLimitException>(() => limiter.Spend("a", 6, "requests")).RetryAfterSeconds);
        limiter.Spend("b", 6, "requests");
        clock.AdvanceSeconds(10);
        limiter.Spend("a", 6, "requests");
        Assert.Throws<RateLimitException>(() => limiter.Spend("a", 6, "requests"));
    }

    [SkippableFact]
    public async Task With_TLS_and_limits_configured_clients_connect_securely_and_are_held_to_them()
    {
        await using RunningGateway strict =
            await RunningGateway.StartAsync("{http: {tls: true}, mqtt: {tls: true}, limits: {requests_per_minute: {sender: 1}}}");
        string[] curl =
        [
            "-sS", "--noproxy", "*", "--cacert", strict.Data.CertificatePath, "-i", "-d", "x",
            $"{strict.Host.Url}api/v1/messages?to=257000001",
        ];
        string header = $"Authorization: Bearer {await strict.AddUserAsync("eager", Role.Sender)}";

        Assert.Equal("https", strict.Host.Url.Scheme);
        Assert.Matches(@"^HTTP/\S+ 202", await OutsideProgram.RunAsync("curl", [.. curl, "-H", header]));
        Assert.Matches(
            @"(?is)^HTTP/\S+ 429.*retry-after: \d+.*1 requests a minute", await OutsideProgram.RunAsync("curl", [.. curl, "-H", header]));
        Assert.Single(strict.SentBy("eager"));

        await strict.PutAsync("satellites/1", "{}");
        var credentials = SatelliteCredentials.Load(
            strict.Folder.Write(
                "sat.json", (await strict.Admin.SendAsync(HttpMethod.Post, "api/v1/satellites/1/credentials")).GetRawText()));
        string oldToken = strict.Host.AdminToken;
        await strict.RestartAsync(() => File.Delete(strict.Data.AdminTokenPath));

        // The credentials outlive the restart, and the admin token that was deleted does not.
        await using MqttSession satellite = await MqttSession.ConnectAsync(MqttSessionOptions.ForPayload(credentials));
        Assert.True(credentials.Broker.Tls);
        using var stale = new GatewayTarget(strict.Data.Path, Token: oldToken).Connect();
        Assert.Equal(401, (await Assert.ThrowsAsync<GatewayException>(() => stale.GetAsync("api/v1/status"))).Status);
    }

    [Fact]
    public void Guessing_passwords_is_cut_off_for_that_source_but_its_tokens_still_work()
    {
        var accounts = new Accounts(gateway.Core.Database, SystemClock.Instance);
        var limiter = new RateLimiter(new FakeClock(Instant.FromUtc(2026, 1, 1, 0, 0)));
        var logins = new Logins(accounts, limiter, Microsoft.Extensions.Logging.Abstractions.NullLogger<Logins>.Instance);

        for (int guess = 0; guess < Logins.FailuresPerMinute; guess++)
        {
            Assert.Null(logins.Check("admin", $"guess {guess}", IPAddress.Loopback));
        }

        Assert.Throws<RateLimitException>(() => logins.Check("admin", "one more", IPAddress.Loopback));
        Assert.Null(logins.Check("admin", "one more", IPAddress.IPv6Loopback));
        Assert.Equal(Role.Operator, logins.Check("", gateway.Host.AdminToken, IPAddress.Loopback)!.Role);
    }

    private static Task<HttpResponseMessage> LogInAsync(HttpClient browser, string user, string password) =>
        browser.PostAsync("login", new FormUrlEncodedContent([new("user", user), new("password", password)]));

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter();

    private async Task<List<string>> RoutesNotRefusedAsync(HttpClient http, HttpStatusCode refusal)
    {
        List<string> reached = [];
        foreach (RouteEndpoint route in gateway.Host.Routes)
        {
            string method = route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods[0] ?? "GET";
            string path = "/" + Parameter().Replace(route.RoutePattern.RawText!, "9").Trim('/');
            using var request = new HttpRequestMessage(new HttpMethod(method), path)
            {
                Content = method == "GET" ? null : JsonContent.Create(new { }),
            };
            if ((await http.SendAsync(request)).StatusCode != refusal)
            {
                reached.Add($"{method} {path}");
            }
        }

        return [.. reached.Order(StringComparer.Ordinal)];
    }
}

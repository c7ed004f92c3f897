using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests.Hosting;

[CollectionDefinition(nameof(PlainGateway))]
public sealed class PlainGateway : ICollectionFixture<RunningGateway>;

[Collection(nameof(PlainGateway))]
public sealed class MessageRouteTests(RunningGateway gateway) : IDisposable
{
    private readonly HttpClient _http = gateway.Http(gateway.Host.AdminToken);

    public void Dispose() => _http.Dispose();

    [SkippableFact]
    public async Task Curl_sends_a_file_and_gets_it_back()
    {
        byte[] chart = new byte[102_400];
        new Random(1).NextBytes(chart);
        string[] curl = ["-sS", "--noproxy", "*", "-H", $"Authorization: Bearer {File.ReadAllText(gateway.Data.AdminTokenPath).Trim()}"];
        string messages = $"{gateway.Host.Url}api/v1/messages";

        string answer = await OutsideProgram.RunAsync(
            "curl", [.. curl, "-w", " %{http_code}", "--data-binary", "@" + gateway.Folder.Write("chart", chart),
            $"{messages}?to=257000001&name=chart.png"]);

        Assert.EndsWith(" 202", answer, StringComparison.Ordinal);
        string id = JsonElement.Parse(answer[..^4]).Text("id");
        Assert.Equal("queued", JsonElement.Parse(await OutsideProgram.RunAsync("curl", [.. curl, $"{messages}/{id}"])).Text("state"));
        await OutsideProgram.RunAsync("curl", [.. curl, "-o", gateway.Folder["back"], $"{messages}/{id}/content"]);
        Assert.Equal(chart, File.ReadAllBytes(gateway.Folder["back"]));
    }

    [Theory]
    [InlineData(0, false, 202)]
    [InlineData(102_400, true, 202)]
    [InlineData(102_401, false, 413)]
    [InlineData(102_401, true, 413)]
    [InlineData(5_000_000, false, 413)]
    [InlineData(5_000_000, true, 413)]
    public async Task The_size_limit_is_102400_bytes_however_the_body_comes(int bytes, bool chunked, int status)
    {
        int before = gateway.Core.Messages.CountByState().Values.Sum();
        using var request = new HttpRequestMessage(HttpMethod.Post, "api/v1/messages?to=257000001")
        {
            Content = new ByteArrayContent(new byte[bytes]),
        };
        request.Headers.TransferEncodingChunked = chunked;

        Assert.Equal(status, (int)(await _http.SendAsync(request)).StatusCode);
        Assert.Equal(before + (status == 202 ? 1 : 0), gateway.Core.Messages.CountByState().Values.Sum());
    }

    [Fact]
    public async Task A_retry_with_its_key_gives_the_same_message_and_other_content_is_a_conflict()
    {
        Task<string> SendAsync(byte content) => gateway.Admin.SubmitAsync(
            "api/v1/messages?to=257000001&expires=6h", [content], "key-1", default);

        Assert.Single((await Task.WhenAll(SendAsync(1), SendAsync(1), SendAsync(1))).Distinct());
        Assert.Equal(409, (await Assert.ThrowsAsync<GatewayException>(() => SendAsync(2))).Status);
    }

    [Fact]
    public async Task A_name_priority_and_expiry_are_taken_and_the_message_can_be_cancelled()
    {
        await gateway.PutAsync("ships/257000009", """{"name": "Olympic.engine1.limit", "sub_address": 4097}""");
        string id =
            await gateway.Admin.SubmitAsync("api/v1/messages?to=olympic.ENGINE1.limit&priority=9&expires=90min", [1], "key-2", default);

        Message message = gateway.Core.Messages.Get(long.Parse(id, null))!;
        Assert.Equal((257000009u, 4097, 9), (message.Destination, message.SubAddress, message.Priority));
        Assert.InRange(message.ExpiresAt - message.SubmittedAt, Duration.FromMinutes(88), Duration.FromMinutes(90));
        Assert.Equal("cancelled", (await gateway.Admin.SendAsync(HttpMethod.Delete, $"api/v1/messages/{id}")).Text("state"));
    }

    [Fact]
    public async Task An_MMSI_may_start_with_one_zero()
    {
        HttpResponseMessage response = await _http.PostAsync("api/v1/messages?to=025700001", new ByteArrayContent([1]));

        Assert.Equal(HttpStatusCode.Accepted, response.StatusCode);
        Assert.Single(gateway.Core.Messages.List(destination: 25_700_001));
    }

    [Theory]
    [InlineData("", "'to' is missing")]
    [InlineData("to=0", "not an MMSI")]
    [InlineData("to=123", "nine digits")]
    [InlineData("to=25700001.5", "nine digits")]
    [InlineData("to=002570001", "coast station")]
    [InlineData("to=12345678901", "not an MMSI")]
    [InlineData("to=257000001&to=2", "given twice")]
    [InlineData("to=257000001&expire=1h", "did you mean 'expires'")]
    [InlineData("to=257000001&expires=soon", "expires: 'soon' is not a duration")]
    [InlineData("to=257000001&expires=2020-01-01", "expir")]
    [InlineData("to=257000001&priority=16", "priority: ")]
    [InlineData("to=257000001&name=a%0D%0Ab", "control character")]
    [InlineData("area=91,0,5", "area: ")]
    [InlineData("area=70,0", "LAT,LON,RADIUS_KM")]
    [InlineData("to=257000001&kind=shrot", "did you mean 'short'")]
    public async Task A_bad_parameter_is_refused_with_its_cause(string query, string cause)
    {
        HttpResponseMessage response = await _http.PostAsync($"api/v1/messages?{query}", new ByteArrayContent([1]));

        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(cause, (await response.Content.ReadFromJsonAsync<JsonElement>()).Text("detail"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("satellites/9", """{"elemnts": "x"}""", "elemnts")]
    [InlineData("satellites/9", """{"stations": [null]}""", "ground station")]
    [InlineData("satellites/9", """{"windows": [{"start": 5, "end": 6}]}""", "start")]
    [InlineData("satellites/256", "{}", "0 to 255")]
    [InlineData("ships/257000001", """{"lat": 70}""", "both")]
    [InlineData("ships/257000001", "{", "JSON")]
    [InlineData("users/a%20b", "{}", "not a user name")]
    [InlineData("users/admin", """{"role": "viewer"}""", "always an operator")]
    public async Task Bad_JSON_is_refused_with_its_cause(string path, string json, string cause)
    {
        GatewayException refusal = await Assert.ThrowsAsync<GatewayException>(() => gateway.PutAsync(path, json));

        Assert.Equal(400, refusal.Status);
        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Content_is_a_download_whose_name_stays_a_name()
    {
        string id = await gateway.Admin.SubmitAsync(
            GatewayClient.WithQuery("api/v1/messages", ("to", "257000001"), ("name", "../\"; x=1 blåbær.html")),
            "<script>"u8.ToArray(),
            "key-3",
            default);

        HttpResponseMessage response = await _http.GetAsync($"api/v1/messages/{id}/content");

        Assert.Equal("application/octet-stream", response.Content.Headers.ContentType!.MediaType);
        Assert.Equal(
            ("attachment", "_; x=1 blåbær.html"),
            (response.Content.Headers.ContentDisposition!.DispositionType, response.Content.Headers.ContentDisposition.FileNameStar));
        Assert.Equal("nosniff", response.Headers.GetValues("X-Content-Type-Options").Single());
    }

    [Fact]
    public async Task A_full_disk_answers_507_and_loses_nothing()
    {
        string kept = await gateway.Admin.SubmitAsync("api/v1/messages?to=257000001", [7], "key-4", default);
        await gateway.Core.Database.WriteAsync(db => db.Database.ExecuteSqlRaw("PRAGMA max_page_count = 1"));

        HttpResponseMessage response = await _http.PostAsync("api/v1/messages?to=257000001", new ByteArrayContent(new byte[100_000]));

        await gateway.Core.Database.WriteAsync(db => db.Database.ExecuteSqlRaw("PRAGMA max_page_count = 1000000"));
        Assert.Equal(HttpStatusCode.InsufficientStorage, response.StatusCode);
        Assert.Contains("full", await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        Assert.Equal([7], await _http.GetByteArrayAsync($"api/v1/messages/{kept}/content"));
    }

    [Fact]
    public async Task The_OpenAPI_document_has_every_route_of_the_interface()
    {
        JsonElement document = await gateway.Admin.GetAsync("openapi/v1.json");

        Assert.Equal(
            gateway.Host.Routes.Select(route => route.RoutePattern.RawText!.TrimEnd('/').Replace(":int", "", StringComparison.Ordinal))
                .Where(path => path.StartsWith("/api/", StringComparison.Ordinal)).Append("/healthz").Distinct().Order(),
            document.GetProperty("paths").EnumerateObject().Select(path => path.Name).Order());
        JsonElement submit = document.GetProperty("paths").GetProperty("/api/v1/messages").GetProperty("post");
        Assert.Contains("Idempotency-Key", submit.GetProperty("parameters").EnumerateArray().Select(parameter => parameter.Text("name")));
        Assert.Contains(
            "on_board", document.GetProperty("components").GetProperty("schemas").Text("MessageState"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Metrics_count_what_came_and_what_waits()
    {
        await gateway.Admin.SubmitAsync("api/v1/messages?to=257000001", [1], "key-5", default);

        string metrics = await _http.GetStringAsync("metrics");

        Assert.Matches("""(?m)^vdesat_accepted_total\{.*via="http"\} [1-9]""", metrics);
        Assert.Matches("""(?m)^vdesat_messages\{.*state="queued"\} \d""", metrics);
    }
}

using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace VdeSat.Hil.Rig;

/// <summary>The rig as a user of its gateway, through the HTTP interface that any other has.</summary>
internal sealed class Shore : IDisposable
{
    private const int Satellite = 1;

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public Shore(string url, string token)
    {
        _http.BaseAddress = new Uri(new Uri(url), "/api/v1/");
        _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    /// <summary>Enrols the satellite and the ship, and returns the payload's credentials.</summary>
    public async Task<byte[]> EnrolAsync(RigFile rig, CancellationToken token)
    {
        await CallAsync(
            HttpMethod.Put, $"satellites/{Satellite}", JsonContent.Create(new { name = "Rig", elements = rig.Elements.ToOmmJson() }), token);
        await CallAsync(
            HttpMethod.Put, $"ships/{rig.Mmsi}", JsonContent.Create(new { name = "Rig", lat = rig.LatitudeDeg, lon = rig.LongitudeDeg }), token);
        return await CallAsync(HttpMethod.Post, $"satellites/{Satellite}/credentials", null, token);
    }

    public async Task<string> SendAsync(int mmsi, string name, byte[] content, CancellationToken token) =>
        (string)JsonNode.Parse(
            await CallAsync(HttpMethod.Post, $"messages?to={mmsi}&name={name}", new ByteArrayContent(content), token))!["id"]!;

    public async Task<string> StateAsync(string id, CancellationToken token) =>
        (string)JsonNode.Parse(await CallAsync(HttpMethod.Get, $"messages/{id}", null, token))!["state"]!;

    /// <summary>Takes what ships have sent, which tells them that it was delivered.</summary>
    public async Task<List<(string Name, byte[] Content)>> TakeInboxAsync(CancellationToken token)
    {
        var taken = new List<(string, byte[])>();
        foreach (JsonNode? entry in JsonNode.Parse(await CallAsync(HttpMethod.Get, "inbox?waiting=true", null, token))!.AsArray())
        {
            taken.Add(((string?)entry!["name"] ?? "", await CallAsync(HttpMethod.Get, $"inbox/{entry["id"]}/content", null, token)));
            await CallAsync(HttpMethod.Post, $"inbox/{entry["id"]}/take", null, token);
        }

        return taken;
    }

    public void Dispose() => _http.Dispose();

    public async Task<byte[]> CallAsync(HttpMethod method, string path, HttpContent? content, CancellationToken token)
    {
        try
        {
            using var request = new HttpRequestMessage(method, path) { Content = content };
            using HttpResponseMessage response = await _http.SendAsync(request, token);
            return response.IsSuccessStatusCode
                ? await response.Content.ReadAsByteArrayAsync(token)
                : throw new RigStoppedException(
                    $"The gateway answered {method} {path} with {(int)response.StatusCode}: {await response.Content.ReadAsStringAsync(token)}");
        }
        catch (Exception e) when (e is HttpRequestException or TaskCanceledException && !token.IsCancellationRequested)
        {
            throw new RigStoppedException($"The gateway does not answer: {e.Message}");
        }
    }
}

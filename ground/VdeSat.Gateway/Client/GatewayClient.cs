using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Http;

namespace VdeSat.Gateway;

/// <summary>Calls a gateway's HTTP interface. Every failure is a <see cref="GatewayException"/> of one line.</summary>
public sealed class GatewayClient : IDisposable
{
    private readonly HttpClient _http;

    /// <param name="url">Where the gateway listens.</param>
    /// <param name="token">The caller's token.</param>
    /// <param name="trusted">The gateway's own certificate or its authority's, where the system's authorities do not serve.</param>
    public GatewayClient(Uri url, string token, X509Certificate2Collection? trusted = null)
    {
        if (token.Length == 0 || !token.All(letter => letter is > ' ' and <= '~'))
        {
            throw new GatewayException("The token is empty, or holds characters that no token has.");
        }

        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !url.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(20),
        };
        if (trusted is not null)
        {
            handler.SslOptions.RemoteCertificateValidationCallback = Certificates.Trusting(trusted);
        }

        _http = new HttpClient(handler) { BaseAddress = url, Timeout = TimeSpan.FromMinutes(2) };
        _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    public Uri Url => _http.BaseAddress!;

    public static HttpContent Json<T>(T value) =>
        new StringContent(JsonSerializer.Serialize(value, ApiJson.Options), Encoding.UTF8, "application/json");

    /// <summary>A path with its query. Values are escaped, and null ones left out.</summary>
    public static string WithQuery(string path, params (string Name, string? Value)[] query) =>
        $"{path}?{string.Join('&', query.Where(p => p.Value is not null).Select(p => $"{p.Name}={Uri.EscapeDataString(p.Value!)}"))}";

    public Task<JsonElement> GetAsync(string path, CancellationToken cancel = default) => SendAsync(HttpMethod.Get, path, null, cancel);

    /// <summary>The answer's JSON, or an undefined element for an empty answer.</summary>
    public async Task<JsonElement> SendAsync(HttpMethod method, string path, HttpContent? content = null, CancellationToken cancel = default)
    {
        using var request = new HttpRequestMessage(method, path.TrimStart('/')) { Content = content };
        return await SendAsync(request, cancel);
    }

    public async Task<JsonElement> SendAsync(HttpRequestMessage request, CancellationToken cancel = default)
    {
        byte[] answer = await BytesAsync(request, cancel);
        try
        {
            return answer.Length == 0 ? default : JsonSerializer.Deserialize<JsonElement>(answer);
        }
        catch (JsonException)
        {
            throw new GatewayException($"What answers at {Url} is not a gateway.");
        }
    }

    public async Task<byte[]> BytesAsync(HttpRequestMessage request, CancellationToken cancel = default)
    {
        try
        {
            using HttpResponseMessage response = await _http.SendAsync(request, cancel);
            byte[] answer = await response.Content.ReadAsByteArrayAsync(cancel);
            return response.IsSuccessStatusCode
                ? answer
                : throw new GatewayException(
                    Detail(answer) ?? $"{Url} answered {(int)response.StatusCode} {response.ReasonPhrase}.", (int)response.StatusCode);
        }
        catch (HttpRequestException e)
        {
            string advice = e.HttpRequestError == HttpRequestError.SecureConnectionError
                ? "If it has a certificate of its own making, give that with --ca."
                : "Start one with 'vdesat gateway', or give its address with --url.";
            throw new GatewayException($"No gateway answers at {Url}: {e.GetBaseException().Message.TrimEnd('.')}. {advice}");
        }
        catch (TaskCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new GatewayException($"The gateway at {Url} did not answer in time.");
        }
    }

    public void Dispose() => _http.Dispose();

    private static string? Detail(byte[] answer)
    {
        try
        {
            JsonElement problem = JsonSerializer.Deserialize<JsonElement>(answer);
            return problem.ValueKind == JsonValueKind.Object && problem.TryGetProperty("detail", out JsonElement detail)
                ? detail.ToString()
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

/// <param name="message">What the gateway said, or why it could not be asked.</param>
/// <param name="status">The HTTP status, or 0 if there was no answer.</param>
public sealed class GatewayException(string message, int status = 0) : IOException(message)
{
    public int Status => status;
}

using System.Collections.Concurrent;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Http;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests.Hosting;

/// <summary>A whole gateway in this process, on free loopback ports, set up from YAML as an operator would.</summary>
public class RunningGateway : IAsyncLifetime, IAsyncDisposable
{
    internal TempFolder Folder { get; } = new();

    internal GatewayHost Host { get; private set; } = null!;

    internal GatewayClient Admin { get; private set; } = null!;

    internal ConcurrentQueue<string> Log { get; } = new();

    internal string Yaml { get; set; } = "";

    private string? TrustedPath { get; init; }

    internal DataFolder Data => new(Folder["data"]);

    internal GatewayCore Core => Host.Core;

    public virtual async Task InitializeAsync()
    {
        GatewayConfig config = new ConfigFlags(Folder.Write("gateway.yaml", Yaml), Http: "127.0.0.1:0").Load(Data, Log.Enqueue);
        Host = await GatewayHost.StartAsync(new HostSettings(Data, config) { Logs = new Recorder(Log) });
        Admin = new GatewayTarget(Data.Path, TrustedPath: TrustedPath).Connect();
    }

    public async Task DisposeAsync()
    {
        Admin?.Dispose();
        await (Host?.DisposeAsync() ?? ValueTask.CompletedTask);
        Folder.Dispose();
    }

    async ValueTask IAsyncDisposable.DisposeAsync()
    {
        await DisposeAsync();
        GC.SuppressFinalize(this);
    }

    internal static async Task<RunningGateway> StartAsync(string yaml, string? trustedPath = null)
    {
        var gateway = new RunningGateway { Yaml = yaml, TrustedPath = trustedPath };
        await gateway.InitializeAsync();
        return gateway;
    }

    internal async Task RestartAsync(Action? whileStopped = null)
    {
        Admin.Dispose();
        await Host.DisposeAsync();
        whileStopped?.Invoke();
        await InitializeAsync();
    }

    /// <summary>Adds a user and gives a token of theirs.</summary>
    internal async Task<string> AddUserAsync(string name, Role role, string? password = null)
    {
        await Admin.SendAsync(HttpMethod.Put, $"api/v1/users/{name}", GatewayClient.Json(new UserChange(role.ToString(), password)));
        return (await Admin.SendAsync(HttpMethod.Post, "api/v1/tokens", GatewayClient.Json(new TokenRequest(name)))).Text("token");
    }

    /// <summary>A plain client that keeps no cookies, for tests that look at statuses and headers.</summary>
    internal HttpClient Http(string? token) => new(new SocketsHttpHandler { UseCookies = false, UseProxy = false })
    {
        BaseAddress = Host.Url,
        DefaultRequestHeaders = { Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token) },
    };

    internal Task<JsonElement> PutAsync(string path, string json) =>
        Admin.SendAsync(HttpMethod.Put, "api/v1/" + path, new StringContent(json, Encoding.UTF8, "application/json"));

    internal List<Message> SentBy(string sender) => [.. Core.Messages.List(sender).OrderBy(message => message.Id)];

    /// <summary>Puts a message in the inbox, as a satellite's report does.</summary>
    internal async Task<long> FromShipAsync(uint mmsi, string name, byte[] content)
    {
        var message = new InboxMessage
        {
            Fingerprint = $"{mmsi} {name}",
            Source = mmsi,
            Destination = 9_990_000,
            Name = name,
            Bytes = content.Length,
            SatelliteId = 1,
            HeardAt = Core.Clock.GetCurrentInstant(),
            ReceivedAt = Core.Clock.GetCurrentInstant(),
        };
        return await Core.Database.WriteAsync(db =>
        {
            db.InboxContents.Add(new InboxContent { Message = message, Bytes = content });
            db.SaveChanges();
            return message.Id;
        });
    }

    private sealed class Recorder(ConcurrentQueue<string> lines) : ILoggerProvider, ILogger
    {
        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            lines.Enqueue($"{logLevel}: {formatter(state, exception)} {exception}");

        public void Dispose()
        {
        }
    }
}

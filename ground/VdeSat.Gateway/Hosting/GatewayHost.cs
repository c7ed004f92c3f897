using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Ais;
using VdeSat.Gateway.Alarms;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Drop;
using VdeSat.Gateway.Http;
using VdeSat.Gateway.Mail;
using VdeSat.Gateway.Routes;
using VdeSat.Gateway.Udp;

namespace VdeSat.Gateway.Hosting;

/// <summary>A running gateway: the core, stepped in real time, with its broker and every configured way in and out.</summary>
public sealed class GatewayHost : IAsyncDisposable
{
    private readonly HostSettings _settings;
    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _running = [];
    private readonly Stack<IDisposable> _owned = new();
    private ServerCertificate _certificate = null!;
    private WebApplication? _web;

    private GatewayHost(HostSettings settings) => _settings = settings;

    public GatewayCore Core { get; private set; } = null!;

    public BrokerLink Broker { get; private set; } = null!;

    public Uri Url { get; private set; } = null!;

    public string AdminToken { get; private set; } = null!;

    public IPEndPoint? SmtpEndPoint { get; private set; }

    public List<IPEndPoint> UdpEndPoints { get; } = [];

    public IEnumerable<RouteEndpoint> Routes =>
        ((IEndpointRouteBuilder)_web!).DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>();

    /// <summary>Where the AIS feeds on UDP listen.</summary>
    public IEnumerable<IPEndPoint> AisEndPoints => Get<Connections>().Feeds.Select(feed => feed.EndPoint).OfType<IPEndPoint>();

    private GatewayConfig Config => _settings.Config;

    public static async Task<GatewayHost> StartAsync(HostSettings settings)
    {
        var host = new GatewayHost(settings);
        try
        {
            await host.StartAsync();
            return host;
        }
        catch
        {
            await host.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Waits until told to stop. If a part of the gateway dies, this throws its fault, so that a supervisor can restart it.
    /// </summary>
    public async Task WaitAsync(CancellationToken stop)
    {
        Task stopped = Task.Delay(Timeout.Infinite, stop);
        if (await Task.WhenAny([stopped, .. _running]) is var ended && ended != stopped)
        {
            await ended;
        }
    }

    /// <summary>An address that opens the console as admin, for whoever has started a demonstration.</summary>
    public async Task<Uri> SignInLinkAsync() =>
        new(Url, "#token=" + (await Get<Accounts>().IssueTokenAsync(Accounts.Admin, Logins.Label, Logins.Life)).Secret);

    public async ValueTask DisposeAsync()
    {
        await (Url is null ? Task.CompletedTask : _web!.StopAsync());
        await _stop.CancelAsync();
        await Task.WhenAll(_running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (Broker?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_web?.DisposeAsync() ?? ValueTask.CompletedTask);
        while (_owned.TryPop(out IDisposable? part))
        {
            part.Dispose();
        }

        _stop.Dispose();
    }

    private async Task StartAsync()
    {
        DataFolder folder = _settings.Folder;
        folder.Create();
        Own(await LockAsync(folder));
        AdminToken = folder.AdminToken();
        ILoggerFactory logs = Own(Logging.Create(_settings));
        ILogger log = logs.CreateLogger("VdeSat.Gateway");
        if (!File.Exists(folder.ConfigPath))
        {
            DataFolder.Note(folder.ConfigPath, ConfigFile.Starter, log);
        }

        Core = Own(GatewayCore.Open(_settings.CoreOptions(), _settings.Clock, log));
        _certificate = new ServerCertificate(Config.Tls, folder, log);
        Broker = await BrokerLink.StartAsync(_settings, Core, _certificate, log);
        Listener http = _settings.AdministersOnly ? new Listener(new IPEndPoint(IPAddress.Loopback, 0)) : Config.Http;
        _ = http.Tls ? _certificate.Current() : null;
        _web = WebServer.Build(http, http.Tls ? _certificate : null, logs, AddServices);
        Get<Accounts>().UseAdminToken(AdminToken);
        await ShareAdminTokenAsync(log);
        if (!_settings.AdministersOnly)
        {
            StartWaysInAndOut(log);
        }

        await ListenAsync(http);
        if (!_settings.AdministersOnly)
        {
            // Only now, so that a gateway which cannot get its ports never takes the lead.
            Broker.Connect(Core, log);
            _running.Add(Core.RunAsync(_stop.Token));
            DataFolder.Note(folder.UrlPath, Url + "\n", log);
            WarnOfPlainText("HTTP", http, log);
            WarnOfPlainText("MQTT", Config.Broker is null ? Config.Mqtt : null, log);
            log.LogInformation(
                "Started at {Url}, with the broker at {Broker} and data in {Database}", Url, Broker.Address, Core.Database.Description);
        }
    }

    // A gateway that was just killed, or a command that is setting this one up, may hold the folder a moment longer.
    private static async Task<IDisposable> LockAsync(DataFolder folder)
    {
        for (int tries = 0; tries < 30; tries++)
        {
            if (folder.TryLock() is { } held)
            {
                return held;
            }

            await Task.Delay(100);
        }

        throw new InputException(folder.Path, 0, "another gateway is running on this folder; each needs its own");
    }

    private static void WarnOfPlainText(string protocol, Listener? listener, ILogger log)
    {
        if (listener is { Tls: false } && !IPAddress.IsLoopback(listener.EndPoint.Address))
        {
            log.LogWarning(
                "{Protocol} on {Address} is open to other machines without TLS; set 'tls: true' for it", protocol, listener.EndPoint);
        }
    }

    private void AddServices(IServiceCollection services) => services
        .AddSingleton(Config)
        .AddSingleton(Core)
        .AddSingleton(Broker)
        .AddSingleton(new Accounts(Core.Database, SystemClock.Instance))
        .AddSingleton(new RateLimiter(SystemClock.Instance))
        .AddSingleton<Connections>()
        .AddSingleton<Logins>()
        .AddSingleton<GatewayMetrics>()
        .AddSingleton<Intake>();

    private async Task ShareAdminTokenAsync(ILogger log)
    {
        try
        {
            await Get<Accounts>().ShareAdminTokenAsync($"{Environment.MachineName}:{Path.GetFullPath(_settings.Folder.Path)}");
        }
        catch (RefusedException e)
        {
            log.LogWarning("The admin token works on this gateway only: {Cause}", e.Message);
        }
    }

    private void StartWaysInAndOut(ILogger log)
    {
        Intake intake = Get<Intake>();
        Connections connections = Get<Connections>();
        Core.AddTroubles(connections.Troubles);
        Core.AddTroubles(_certificate.Troubles);
        _running.Add(Get<Accounts>().OpenLogins.RunAsync(log, _stop.Token));
        Relay? relay = Config.Relay is null ? null : new Relay(Config.Relay, Config.Smtp?.Domain);
        if (Config.Smtp is { } smtp)
        {
            var mail = new MailIntake(smtp, notifies: relay is not null, Get<Logins>(), Get<Accounts>(), intake, log);
            var listener = new SmtpListener(smtp, _certificate, mail, intake.MaxMessageBytes, _stop.Token);
            SmtpEndPoint = listener.EndPoint;
            _running.Add(listener.Running);
            log.LogInformation("SMTP listens on {Address} for {Domain}", listener.EndPoint, smtp.Domain);
        }

        if (relay is not null)
        {
            _running.Add(new Notifier(Core, relay, Config.Smtp?.Domain ?? relay.Domain, connections, log).RunAsync(_stop.Token));
        }

        foreach (UdpPortConfig config in Config.UdpPorts)
        {
            UdpPort port = Own(new UdpPort(config, intake, log));
            UdpEndPoints.Add(port.EndPoint);
            _running.Add(port.RunAsync(_stop.Token));
            log.LogInformation("UDP listens on {Address} for {Destination}", port.EndPoint, config.To);
        }

        foreach (AisFeedConfig config in Config.AisFeeds)
        {
            AisFeed feed = Own(new AisFeed(config, Core, SystemClock.Instance, log));
            connections.Feeds.Add(feed);
            _running.Add(feed.RunAsync(_stop.Token));
            log.LogInformation("Positions come from the AIS feed {Feed}", feed.Name);
        }

        _running.Add(new AlarmWatch(Core, Broker, log).RunAsync(_stop.Token));
        if (Config.Alarms is { } alarms)
        {
            AlarmSender sender = Own(new AlarmSender(Core, alarms, relay, log));
            Core.AddTroubles(sender.Troubles);
            _running.Add(sender.RunAsync(_stop.Token));
        }

        _running.AddRange(Config.DropFolders.Select(config => Own(new DropFolder(config, intake, log)).RunAsync(_stop.Token)));
        if (Config.Routes.Count > 0)
        {
            _running.Add(Own(new Router(Core, Config.Routes, relay, Get<GatewayMetrics>(), log)).RunAsync(_stop.Token));
        }
    }

    private async Task ListenAsync(Listener http)
    {
        try
        {
            await _web!.StartAsync();
        }
        catch (Exception e) when (e is IOException or SocketException)
        {
            throw new IOException(
                $"HTTP cannot listen on {http.EndPoint}: {e.GetBaseException().Message}. Choose another address with --http.", e);
        }

        var url = new UriBuilder(_web.Urls.First());
        url.Host = url.Host switch { "0.0.0.0" => "127.0.0.1", "[::]" => "[::1]", _ => url.Host };
        Url = url.Uri;
    }

    private T Get<T>()
        where T : notnull => _web!.Services.GetRequiredService<T>();

    private T Own<T>(T part)
        where T : IDisposable
    {
        _owned.Push(part);
        return part;
    }
}

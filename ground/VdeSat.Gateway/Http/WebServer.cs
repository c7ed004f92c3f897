using System.Diagnostics.Metrics;
using System.Net.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.WebConsole;

namespace VdeSat.Gateway.Http;

/// <summary>Puts the HTTP interface together. It reads no ASP.NET settings files or variables: gateway.yaml is the one source.</summary>
internal static class WebServer
{
    private const int MaxJsonBytes = 2 << 20;

    public static WebApplication Build(
        Listener listener, ServerCertificate? certificate, ILoggerFactory logs, Action<IServiceCollection> addServices)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ApplicationName = "VdeSat.Gateway", ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxJsonBytes;
            kestrel.Limits.MaxConcurrentConnections = 2000;
            kestrel.Listen(listener.EndPoint, socket =>
            {
                if (certificate is not null)
                {
                    socket.UseHttps(new TlsHandshakeCallbackOptions
                    {
                        OnConnection = _ => new(new SslServerAuthenticationOptions { ServerCertificateContext = certificate.Current() }),
                    });
                }
            });
        });
        builder.Services
            .AddSingleton(logs)
            .AddSingleton<IHostLifetime, OwnersLifetime>()
            .AddRoutingCore()
            .AddOpenApi(ApiDocument.Describe)
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(3))
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
            .ConfigureHttpJsonOptions(json => ApiJson.Configure(json.SerializerOptions));
        addServices(builder.Services);

        builder.Services.AddOpenTelemetry().WithMetrics(metrics => metrics
            .AddMeter(GatewayMetrics.MeterName)
            .AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0));

        // Meters are found by name across the process, in which another gateway may run.
        builder.Services.ConfigureOpenTelemetryMeterProvider((services, metrics) =>
        {
            IMeterFactory own = services.GetRequiredService<IMeterFactory>();
            metrics.AddView(instrument => instrument.Meter.Scope == own ? null : MetricStreamConfiguration.Drop);
        });

        WebApplication web = builder.Build();
        web.UseRouting();
        web.UseMiddleware<Guard>();
        RouteGroupBuilder api = web.MapGroup("/api/v1");
        AuditTrail.Map(api);
        MessageRoutes.Map(api);
        BulkRoutes.Map(api);
        InboxRoutes.Map(api);
        ShipRoutes.Map(api);
        ShipKeyRoutes.Map(api);
        SatelliteRoutes.Map(api);
        SafetyRoutes.Map(api);
        BoardRoutes.Map(api);
        AccountRoutes.Map(api);
        ConnectionRoutes.Map(api);
        AlarmRoutes.Map(api);
        ChartRoutes.Map(api);
        GroupRoutes.Map(api);
        UsageRoutes.Map(api);
        StatusRoutes.Map(web, api);
        ConsoleRoutes.Map(web);
        web.MapOpenApi().Allow(Audience.Users);
        web.MapPrometheusScrapingEndpoint().Allow(Audience.Watchers);
        return web;
    }

    /// <summary>Leaves signals to whoever started the gateway, which has more than the web server to stop.</summary>
    private sealed class OwnersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

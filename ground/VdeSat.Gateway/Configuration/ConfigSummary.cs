using System.Security.Cryptography.X509Certificates;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Configuration;

/// <summary>Says what a configuration sets up, without its secrets. Files that it names are read, so that their faults show.</summary>
public static class ConfigSummary
{
    public static List<string[]> Of(HostSettings settings)
    {
        GatewayConfig config = settings.Config;
        GatewayOptions options = settings.CoreOptions();
        using X509Certificate2? certificate =
            config.Tls is { } tls ? Certificates.Load(tls.CertificatePath, tls.KeyPath).TargetCertificate : null;
        _ = config.Relay?.TrustedPath is { } trusted ? Certificates.ReadAll(trusted) : null;
        return
        [
            ["http", Describe(config.Http)],
            ["broker", config.Broker?.Address.ToString() ?? $"embedded, on {Describe(config.Mqtt)}"],
            ["database", config.Database is null ? "SQLite" : $"PostgreSQL on {PostgresSettings.Parse(config.Database).Host}"],
            ["certificate", Describe(certificate)],
            ["message size", $"{options.MaxMessageBytes} bytes"],
            ["lifetime", TimeText.Format(options.DefaultLifetime)],
            ["retention", TimeText.Format(options.Retention)],
            ["requests a minute", string.Join(", ", config.RequestsPerMinute.Select(rate => $"{Names.Of(rate.Key)} {rate.Value}"))],
            ["smtp", config.Smtp is { } smtp ? $"{smtp.EndPoint}, for @{smtp.Domain}" : "off"],
            ["relay", Describe(config.Relay)],
            .. config.UdpPorts.Select(
                udp => new[] { "udp", $"{udp.EndPoint} from {string.Join(", ", udp.Allowed)} to {udp.To}, {Describe(udp.Sending)}" }),
            .. config.DropFolders.Select(
                drop => new[] { "drop folder", $"{drop.Path} to {drop.To ?? "each subfolder's ship"}, {Describe(drop.Sending)}" }),
            .. config.AisFeeds.Select(feed => new[] { "ais", $"{feed.Name}, for {(feed.AddsUnknownShips ? "all" : "known")} ships" }),
            .. config.Routes.Select(route => new[] { $"route {route.Name}", Describe(route) }),
            .. config.ShoreStations.Select(
                area => new[] { "shore station", $"{area.RadiusKm} km round {area.LatitudeDeg:0.###}, {area.LongitudeDeg:0.###}" }),
            ["doppler tables", config.DopplerTables ? "on" : "off"],
            ["unknown ships", Names.Of(config.UnknownShips)],
            ["refuse unverified", Names.Of(config.RefuseUnverified)],
        ];
    }

    private static string Describe(Listener listener) =>
        (listener.EndPoint.Port == 0 ? $"a free port of {listener.EndPoint.Address}" : $"{listener.EndPoint}")
        + (listener.Tls ? ", with TLS" : "");

    private static string Describe(X509Certificate2? certificate) => certificate is null
        ? "self-signed, when one is needed"
        : $"{certificate.Subject}, until {certificate.NotAfter.ToUniversalTime():yyyy-MM-dd}";

    private static string Describe(RelayConfig? relay) =>
        relay is null ? "none, so no mail is sent" : $"{relay.Host}:{relay.Port} ({Names.Of(relay.Security)}), from {relay.From.Address}";

    private static string Describe(SendingConfig sending) => $"as {sending.Sender} at priority {sending.Priority}";

    private static string Describe(RouteConfig route)
    {
        string target = route.Webhook?.Authority ?? route.Email?.Address ?? route.Folder
            ?? (route.Udp is { } udp ? $"UDP {udp.Host}:{udp.Port}" : $"the inbox of {route.Owner}");
        return $"{route.FilePattern} from {(route.From.Count == 0 ? "any ship" : string.Join(", ", route.From))}"
            + $"{(route.SubAddress is { } device ? $" at sub-address {device}" : "")} to {target}";
    }
}

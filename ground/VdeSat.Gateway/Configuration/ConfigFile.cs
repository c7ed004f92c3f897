using System.Net;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Ships;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Configuration;

/// <summary>Reads <c>gateway.yaml</c>.</summary>
internal static class ConfigFile
{
    public const int Version = 1;

    private static readonly GatewayConfig Defaults = new();

    /// <summary>A file in which every setting is explained and commented out.</summary>
    public static string Starter => System.Text.Encoding.UTF8.GetString(Resources.Read("starter.yaml")!);

    public static GatewayConfig Load(string path, Action<string>? warn = null)
    {
        GatewayConfig config = Read(YamlFile.Load(path, warn));
        const UnixFileMode Others = UnixFileMode.GroupRead | UnixFileMode.OtherRead;
        if (config.HoldsSecrets && !OperatingSystem.IsWindows() && (File.GetUnixFileMode(path) & Others) != 0)
        {
            warn?.Invoke($"{path} holds a password and other users can read it; run: chmod 600 {path}");
        }

        return config;
    }

    public static GatewayConfig Read(YamlValue root)
    {
        // A later format is named as such before its new keys are called unknown.
        new YamlValue(root.Source, root.Line, "") { Entries = [.. root.AsEntries().Where(entry => Names.Fold(entry.Name) == "version")] }
            .AsMap("version").Version(Version);
        YamlMap file = root.AsMap(
            "version", "http", "mqtt", "broker", "database", "tls", "limits", "smtp", "relay", "udp", "drop_folders", "routes",
            "ais", "alarms", "takeover_after", "board_key", "shore_stations", "doppler_tables", "unknown_ships", "refuse_unverified", "log");
        YamlMap? mqtt = file["mqtt"]?.AsMap("listen", "tls", "public_address");
        YamlMap? limits = file["limits"]?.AsMap("message_size", "lifetime", "retention", "disk_reserve", "requests_per_minute");
        YamlMap? rates = limits?["requests_per_minute"]?.AsMap("sender", "viewer", "operator");
        YamlMap? log = file["log"]?.AsMap("format", "level");
        RelayConfig? relay = file["relay"] is { } relayNode ? ReadRelay(relayNode) : null;
        return new GatewayConfig
        {
            Http = ReadListener(file["http"]?.AsMap("listen", "tls"), Defaults.Http),
            Mqtt = ReadListener(mqtt, Defaults.Mqtt),
            MqttPublicAddress = mqtt?["public_address"]?.As(BrokerAddress.Parse),
            Broker = file["broker"] is { } broker ? ReadBroker(broker) : null,
            Database = file["database"]?.AsText(),
            Tls = file["tls"]?.AsMap("certificate", "key") is { } tls
                ? new TlsFiles(tls.Required("certificate").AsPath(), (tls["key"] ?? tls.Required("certificate")).AsPath())
                : null,
            MaxMessageBytes = (int?)limits?["message_size"]?.AsBytes(1, GatewayCore.MaxMessageBytesLimit),
            DefaultLifetime = ReadDuration(limits?["lifetime"]),
            Retention = ReadDuration(limits?["retention"]),
            DiskReserveBytes = limits?["disk_reserve"]?.AsBytes(0, 1L << 40),
            TakeoverAfter = ReadDuration(file["takeover_after"]),
            BoardKeyPem = file["board_key"] is { } key ? key.As(_ => UserText.Read(key.AsPath())) : null,
            RequestsPerMinute = Defaults.RequestsPerMinute.ToDictionary(
                rate => rate.Key, rate => rates?[Names.Of(rate.Key)]?.AsInteger(1) ?? rate.Value),
            Smtp = file["smtp"] is { } smtp ? ReadSmtp(smtp) : null,
            AisFeeds = [.. file.List("ais").Select(AisFeedConfig.Read)],
            Relay = relay,
            Alarms = file["alarms"] is { } alarms ? AlarmConfig.Read(alarms, hasRelay: relay is not null) : null,
            UdpPorts = [.. file.List("udp").Select(ReadUdpPort)],
            DropFolders = [.. file.List("drop_folders").Select(ReadDropFolder)],
            Routes = RouteReader.Read(file.List("routes"), hasRelay: relay is not null),
            ShoreStations = [.. file.List("shore_stations").Select(ReadShoreStation)],
            DopplerTables = file["doppler_tables"]?.AsBoolean() ?? Defaults.DopplerTables,
            RefuseUnverified = file["refuse_unverified"]?.AsChoice<Ships.RefuseUnverified>() ?? Defaults.RefuseUnverified,
            UnknownShips = file["unknown_ships"]?.AsChoice<Codec.TerminalProfile>() ?? Defaults.UnknownShips,
            LogFormat = log?["format"]?.AsChoice<LogFormat>() ?? Defaults.LogFormat,
            LogLevel = log?["level"] is { } level && !level.Is("info") ? level.AsChoice<LogLevel>() : Defaults.LogLevel,
        };
    }

    private static Listener ReadListener(YamlMap? map, Listener usual) =>
        new(map?["listen"]?.As(NetworkText.ParseListen) ?? usual.EndPoint, map?["tls"]?.AsBoolean() ?? usual.Tls);

    private static Duration? ReadDuration(YamlValue? value) => value?.AsDuration() switch
    {
        null => null,
        { TotalSeconds: >= 1, TotalDays: <= 366 } duration => duration,
        _ => throw value!.Error("this must be from 1 s to 366 days"),
    };

    private static ExternalBroker ReadBroker(YamlValue node)
    {
        YamlMap map = node.AsMap("address", "user", "password", "ca");
        string? trusted = map["ca"] is { } ca ? ca.As(_ => Certificates.ReadAll(ca.AsPath()).ExportCertificatePems()) : null;
        return new ExternalBroker(
            map.Required("address").As(BrokerAddress.Parse) with { TrustedPem = trusted }, map["user"]?.AsText(), map["password"]?.AsText());
    }

    private static SmtpConfig ReadSmtp(YamlValue node)
    {
        YamlMap map = node.AsMap("listen", "domain", "cut_quotes", "cut_signatures");
        return new SmtpConfig(
            map.Required("listen").As(NetworkText.ParseListen),
            map.Required("domain").As(NetworkText.ParseDomain),
            map["cut_quotes"]?.AsBoolean() ?? false,
            map["cut_signatures"]?.AsBoolean() ?? true);
    }

    private static RelayConfig ReadRelay(YamlValue node)
    {
        YamlMap map = node.AsMap("address", "from", "security", "user", "password", "ca");
        DnsEndPoint address = map.Required("address").As(NetworkText.ParseHostAndPort);
        return new RelayConfig(address.Host, address.Port, map.Required("from").As(NetworkText.ParseMailbox))
        {
            Security = map["security"]?.AsChoice<RelaySecurity>() ?? (address.Port == 465 ? RelaySecurity.Tls : RelaySecurity.Starttls),
            User = map["user"]?.AsText(),
            Password = map["user"] is null ? null : map.Required("password").AsText(),
            TrustedPath = map["ca"]?.AsPath(),
        };
    }

    private static UdpPortConfig ReadUdpPort(YamlValue node)
    {
        YamlMap map = node.AsMap("listen", "to", "allow", "name", "sender", "priority", "expires", "kind");
        return new UdpPortConfig(
            map.Required("listen").As(NetworkText.ParseListen),
            map.Required("to").AsText(),
            [.. map.Required("allow").AsList().Select(source => source.As(NetworkText.ParseNetwork))],
            map["name"]?.AsText() ?? "datagram.bin",
            ReadSending(map, "udp"));
    }

    private static DropFolderConfig ReadDropFolder(YamlValue node)
    {
        YamlMap map = node.AsMap("folder", "to", "sender", "priority", "expires", "kind");
        return new DropFolderConfig(map.Required("folder").AsPath(), map["to"]?.AsText(), ReadSending(map, "sftp"));
    }

    private static SendingConfig ReadSending(YamlMap map, string usualSender) => new(
        map["sender"]?.As(Accounts.ParseName) ?? usualSender,
        map["priority"]?.AsInteger(0, Submission.MaxPriority) ?? 0,
        ReadDuration(map["expires"]),
        ReadKind(map["kind"]));

    private static MessageKind ReadKind(YamlValue? value) => value?.AsChoice<MessageKind>() switch
    {
        null => MessageKind.Datagram,
        MessageKind.Poll => throw value.Error("a poll has no content, so a port or a folder cannot send one"),
        MessageKind kind => kind,
    };

    private static Area ReadShoreStation(YamlValue node)
    {
        YamlMap map = node.AsMap("name", "lat", "lon", "radius_km");
        return new Area(map.Required("lat").AsLatitude(), map.Required("lon").AsLongitude(), map.Required("radius_km").AsNumber(1, 999));
    }
}

using System.Net;
using Microsoft.Extensions.Logging;
using MimeKit;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Ships;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Configuration;

/// <summary>What <c>gateway.yaml</c> says. The defaults are those of an empty file.</summary>
public sealed record GatewayConfig
{
    public Listener Http { get; init; } = new(new IPEndPoint(IPAddress.Loopback, 8080));

    /// <summary>The embedded broker. Port 0 is the port that it had last time, or else a free one.</summary>
    public Listener Mqtt { get; init; } = new(new IPEndPoint(IPAddress.Loopback, 0));

    /// <summary>The broker's address as satellites know it, where that differs from the gateway's view.</summary>
    public BrokerAddress? MqttPublicAddress { get; init; }

    /// <summary>A broker to use instead of the embedded one.</summary>
    public ExternalBroker? Broker { get; init; }

    /// <summary>A PostgreSQL connection string, to use instead of SQLite.</summary>
    public string? Database { get; init; }

    /// <summary>Without one, the gateway makes its own certificate when it needs one.</summary>
    internal TlsFiles? Tls { get; init; }

    public int? MaxMessageBytes { get; init; }

    public Duration? DefaultLifetime { get; init; }

    public Duration? Retention { get; init; }

    public long? DiskReserveBytes { get; init; }

    public Duration? TakeoverAfter { get; init; }

    /// <summary>The private key that signs bulletin boards. Without one, the gateway makes its own.</summary>
    public string? BoardKeyPem { get; init; }

    /// <summary>What one user may ask in a minute, over all the ways in.</summary>
    internal IReadOnlyDictionary<Role, int> RequestsPerMinute { get; init; } =
        new Dictionary<Role, int> { [Role.Sender] = 600, [Role.Viewer] = 3000, [Role.Operator] = 1_200_000 };

    internal SmtpConfig? Smtp { get; init; }

    internal RelayConfig? Relay { get; init; }

    internal AlarmConfig? Alarms { get; init; }

    internal IReadOnlyList<UdpPortConfig> UdpPorts { get; init; } = [];

    internal IReadOnlyList<DropFolderConfig> DropFolders { get; init; } = [];

    internal IReadOnlyList<RouteConfig> Routes { get; init; } = [];

    public IReadOnlyList<Area> ShoreStations { get; init; } = [];

    public IReadOnlyList<AisFeedConfig> AisFeeds { get; init; } = [];

    public bool DopplerTables { get; init; }

    public TerminalProfile UnknownShips { get; init; }

    public Ships.RefuseUnverified RefuseUnverified { get; init; }

    internal LogFormat LogFormat { get; init; }

    public LogLevel LogLevel { get; init; } = LogLevel.Information;

    public bool HoldsSecrets =>
        Broker?.Password is not null || Relay?.Password is not null || Routes.Any(route => route.Secret is not null)
        || Alarms?.Secret is not null
        || Database?.Contains("password", StringComparison.OrdinalIgnoreCase) == true
        || Database?.Contains('@', StringComparison.Ordinal) == true;
}

internal enum LogFormat
{
    /// <summary>Text on a terminal, and otherwise JSON.</summary>
    Auto,
    Json,
    Text,
}

internal enum RelaySecurity
{
    Starttls,
    Tls,
    None,
}

public sealed record Listener(IPEndPoint EndPoint, bool Tls = false);

internal sealed record TlsFiles(string CertificatePath, string KeyPath);

public sealed record ExternalBroker(BrokerAddress Address, string? User = null, string? Password = null);

internal sealed record SmtpConfig(IPEndPoint EndPoint, string Domain, bool CutsQuotes, bool CutsSignatures);

/// <summary>The mail server that takes the gateway's outgoing mail.</summary>
internal sealed record RelayConfig(string Host, int Port, MailboxAddress From)
{
    public RelaySecurity Security { get; init; }

    public string? User { get; init; }

    public string? Password { get; init; }

    public string? TrustedPath { get; init; }
}

/// <summary>What messages are sent as, where the way in has no means to say.</summary>
internal sealed record SendingConfig(string Sender, int Priority, Duration? Lifetime, MessageKind Kind = MessageKind.Datagram);

internal sealed record UdpPortConfig(
    IPEndPoint EndPoint, string To, IReadOnlyList<IPNetwork> Allowed, string FileName, SendingConfig Sending);

/// <param name="Path">The folder.</param>
/// <param name="To">Where its files go. Without this, each subfolder is named after a destination.</param>
/// <param name="Sending">What they are sent as.</param>
internal sealed record DropFolderConfig(string Path, string? To, SendingConfig Sending);

/// <summary>Which messages from ships go where. At most one of the four targets is set.</summary>
internal sealed record RouteConfig(string Name)
{
    /// <summary>Empty for any ship.</summary>
    public IReadOnlyList<uint> From { get; init; } = [];

    /// <summary>The shore stations addressed; empty for any.</summary>
    public IReadOnlyList<uint> To { get; init; } = [];

    public int? SubAddress { get; init; }

    public string FilePattern { get; init; } = "*";

    /// <summary>Whether it also takes the ground's copies of messages between ships.</summary>
    public bool Copies { get; init; }

    /// <summary>The sender who may see these messages in the inbox.</summary>
    public string? Owner { get; init; }

    public Uri? Webhook { get; init; }

    /// <summary>The key of a webhook's signature.</summary>
    public string? Secret { get; init; }

    public MailboxAddress? Email { get; init; }

    public DnsEndPoint? Udp { get; init; }

    /// <summary>Whether a UDP target has taken a message only once it answers.</summary>
    public bool AwaitsReply { get; init; }

    public string? Folder { get; init; }
}

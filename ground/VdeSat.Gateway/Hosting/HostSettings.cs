using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Configuration;

namespace VdeSat.Gateway.Hosting;

/// <summary>How to start a <see cref="GatewayHost"/>.</summary>
public sealed record HostSettings(DataFolder Folder, GatewayConfig Config)
{
    /// <summary>The time of satellites and messages. Logins, rate limits and retries of routes keep to the real time.</summary>
    public IClock Clock { get; init; } = SystemClock.Instance;

    /// <summary>How long the feeder link waits for an answer, for a clock whose pace the gateway cannot know.</summary>
    public Duration? FeederRetryAfter { get; init; }

    /// <summary>What the signature of a board that the gateway signs covers (D7).</summary>
    public SignatureCoverage BoardSignature { get; init; }

    /// <summary>Where logs go instead of standard error.</summary>
    public ILoggerProvider? Logs { get; init; }

    /// <summary>Serves HTTP on a free loopback port and does nothing else, for a command that sets up a stopped gateway.</summary>
    public bool AdministersOnly { get; init; }

    public GatewayOptions CoreOptions()
    {
        var usual = new GatewayOptions { DataDirectory = Folder.Path };
        return usual with
        {
            ConnectionString = Config.Database,
            MaxMessageBytes = Config.MaxMessageBytes ?? usual.MaxMessageBytes,
            DefaultLifetime = Config.DefaultLifetime ?? usual.DefaultLifetime,
            Retention = Config.Retention ?? usual.Retention,
            ReserveBytes = Config.DiskReserveBytes,
            TakeoverAfter = Config.TakeoverAfter ?? usual.TakeoverAfter,
            BoardKeyPem = Config.BoardKeyPem,
            BoardSignature = BoardSignature,
            ShoreStations = Config.ShoreStations,
            DopplerTables = Config.DopplerTables,
            UnknownShips = Config.UnknownShips,
            RefuseUnverified = Config.RefuseUnverified,
            FeederRetryAfter = FeederRetryAfter ?? (Clock as ScaledClock)?.RetryAfter ?? usual.FeederRetryAfter,
        };
    }
}

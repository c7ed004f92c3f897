using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway;

public sealed record GatewayOptions
{
    /// <summary>Where SQLite keeps its file.</summary>
    public required string DataDirectory { get; init; }

    /// <summary>A PostgreSQL database to use instead of SQLite.</summary>
    public string? ConnectionString { get; init; }

    /// <summary>What this gateway is called among those that share a database.</summary>
    public string Name { get; init; } = $"{Environment.MachineName}:{Environment.ProcessId}";

    /// <summary>Whether a commit waits for the disk. Only a simulation should turn it off.</summary>
    public bool Fsync { get; init; } = true;

    /// <summary>
    /// How often, in real time, to look for what other processes wrote. Null says that no other process opens the database, so that
    /// a step with nothing due makes no query and real time plays no part.
    /// </summary>
    public Duration? PollInterval { get; init; } = Duration.FromMilliseconds(250);

    /// <summary>How long, in real time, a leader on PostgreSQL may show no sign of life before another gateway takes over.</summary>
    public Duration TakeoverAfter { get; init; } = Duration.FromSeconds(5);

    /// <summary>The free space under which SQLite takes no new message: if not given, 32 MiB or a quarter of a smaller disk.</summary>
    public long? ReserveBytes { get; init; }

    public int MaxMessageBytes { get; init; } = 102_400;

    /// <summary>How long a message lives when its sender names no expiry.</summary>
    public Duration DefaultLifetime { get; init; } = Duration.FromDays(7);

    /// <summary>How long finished messages, their idempotency keys, taken inbox messages and events are kept.</summary>
    public Duration Retention { get; init; } = Duration.FromDays(30);

    /// <summary>The control areas of VDE-TER shore stations, over which pairs C to F stay quiet (Annex 6 §4).</summary>
    public IReadOnlyList<Area> ShoreStations { get; init; } = [];

    /// <summary>Whether messages go up with a Doppler table for their ship or area (D14). The standard has no such shift.</summary>
    public bool DopplerTables { get; init; }

    /// <summary>What a ship is taken to read until it has a terminal profile, and so the form of a multicast.</summary>
    public TerminalProfile UnknownShips { get; init; }

    /// <summary>Whose messages are dropped unless they are sealed.</summary>
    public RefuseUnverified RefuseUnverified { get; init; }

    /// <summary>A P-256 private key to sign boards with, in place of the one that the gateway makes for itself.</summary>
    public string? BoardKeyPem { get; init; }

    /// <summary>What the signature of a board that the gateway signs covers (D7).</summary>
    public SignatureCoverage BoardSignature { get; init; }

    /// <summary>How long the feeder link waits for an answer before it calls a satellite again.</summary>
    public Duration? FeederRetryAfter { get; init; }

    /// <summary>Makes the board key and its signatures repeatable, and so guessable. For simulations only.</summary>
    public long? Seed { get; init; }
}

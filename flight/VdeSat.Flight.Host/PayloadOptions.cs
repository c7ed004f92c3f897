using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Flight.Host;

/// <summary>How a payload is built.</summary>
public sealed record PayloadOptions
{
    public required int Satellite { get; init; }

    public required FeederKey Key { get; init; }

    public bool FullDuplex { get; init; }

    /// <summary>The channel pairs that carry data; bit 0 is A.</summary>
    public int Pairs { get; init; } = 1;

    /// <summary>The code that spreads the signalling. Satellites whose footprints overlap do best on different ones.</summary>
    public GoldCode Gold { get; init; }

    /// <summary>Whether to listen for ASM by satellite (Link 4).</summary>
    public bool ReceivesAsm { get; init; }

    /// <summary>The fields that ships put in type 22 (D9).</summary>
    public NotificationLayout Notification { get; init; }

    /// <summary>Whether ships may be told to send on Link 23, which is optional for them.</summary>
    public bool UsesLink23 { get; init; }

    /// <summary>What a ship is taken to read when another ship sends it a file, until it has sent one itself.</summary>
    public TerminalProfile UnknownShips { get; init; }

    public int Sessions { get; init; } = 32;

    public int Seed { get; init; }

    /// <summary>Null keeps the store in memory.</summary>
    public string? StoreFolder { get; init; }

    /// <summary>Whether a write waits for the disk.</summary>
    public bool Sync { get; init; } = true;

    /// <summary>Room for the messages on their way to ships.</summary>
    public long StoreBytes { get; init; } = 64 << 20;

    /// <summary>How many messages, polls and notices can be on their way to ships.</summary>
    public int MessageCapacity { get; init; } = 2048;

    /// <summary>Room for what waits for the ground.</summary>
    public long OutboxBytes { get; init; } = 64 << 20;

    /// <summary>Zero for none but at the start of a contact. The ground can override it.</summary>
    public Duration TelemetryPeriod { get; init; } = Duration.FromMinutes(1);

    /// <summary>Whether to use Doppler tables (D14). The ground can override it.</summary>
    public bool DopplerPrecompensation { get; init; } = true;

    /// <summary>How long the feeder link first waits for an answer.</summary>
    public Duration? RetryAfter { get; init; }

    /// <summary>Sees each report as it is made. It must not call the payload.</summary>
    public Action<Report>? OnReport { get; init; }

    /// <summary>Sees each event of the flight core. It must not call the payload.</summary>
    public Action<FlightEvent>? OnCoreEvent { get; init; }
}

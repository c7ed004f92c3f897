using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Control;

namespace VdeSat.Flight.Host;

/// <summary>How a payload is built.</summary>
public sealed record PayloadOptions
{
    /// <summary>The <see cref="AppContext"/> switch with which tests make a fault throw where it would lead to safe mode.</summary>
    private const string ThrowSwitch = "VdeSat.Flight.ThrowOnFailedCheck";

    public required int Satellite { get; init; }

    /// <summary>The key that was issued. One that has followed it by rotation, and is in the store, takes its place.</summary>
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

    /// <summary>What the store writes through. Only one that works in the background keeps it off the real-time path.</summary>
    public Disk Disk { get; init; } = Disk.Direct;

    /// <summary>Where the <see cref="IRetainedWord"/> is kept: best in memory, apart from the store. Null keeps it beside the store.</summary>
    public string? RetainedFolder { get; init; }

    /// <summary>Takes the place of <see cref="RetainedFolder"/>.</summary>
    public IRetainedWord? Retained { get; init; }

    /// <summary>Whether a failed check or an unexpected exception leads to safe mode, instead of reaching the caller.</summary>
    public bool ContainsFaults { get; init; } = !(AppContext.TryGetSwitch(ThrowSwitch, out bool throws) && throws);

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

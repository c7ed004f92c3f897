using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Radio.Driver;

public enum StationRole
{
    Satellite,
    Ship,
}

/// <summary>How a <see cref="StationDriver"/> runs its station.</summary>
public sealed record DriverOptions
{
    public required StationRole Role { get; init; }

    /// <summary>Whether the receiver is deaf while the station transmits.</summary>
    public bool HalfDuplex { get; init; } = true;

    public ITimeSource Time { get; init; } = new SystemTime();

    /// <summary>Link 20's signature, or null for the built-in one.</summary>
    public CpmSignature? Signature { get; init; }

    /// <summary>The order of padding and the 8-PSK map, for sending and for receiving.</summary>
    public Readings Readings { get; init; }

    /// <summary>Takes a line about the radio, from any thread.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>Called once a slot, radio or no radio, and never during another call on the station.</summary>
    public Action<RadioHealth>? Poll { get; init; }

    /// <summary>Asked often, from the transmitting thread. While it is true, prepared bursts are dropped and one on the air is cut off.</summary>
    public Func<bool>? IsCut { get; init; }

    public IRigChannel? Rig { get; init; }
}

/// <summary>The state of a station's radio, with counts since the start.</summary>
public readonly record struct RadioHealth
{
    public bool Connected { get; init; }

    /// <summary>Whether samples can be placed on UTC. Nothing is sent without it.</summary>
    public bool TimeLocked { get; init; }

    /// <summary>Whether the device has stopped taking samples, and so may still be keyed. It is closed and opened again.</summary>
    public bool TransmitterStuck { get; init; }

    /// <summary>How fast the device's sample clock runs against the host's clock.</summary>
    public double ClockErrorPpm { get; init; }

    /// <summary>The longest that a step has taken to end after it was due. Bursts are late once it uses up the lead.</summary>
    public double SlowestStepMs { get; init; }

    /// <summary>How long before its slot a burst is prepared. A radio's queue takes its share of that.</summary>
    public double LeadMs { get; init; }

    public long BurstsSent { get; init; }

    public long BurstsReceived { get; init; }

    /// <summary>Bursts that missed their time, here or in the device.</summary>
    public long LateBursts { get; init; }

    /// <summary>Bursts not sent for want of a transmitter, of time lock, or of a band that holds their channel; or dropped by a cut.</summary>
    public long UnsentBursts { get; init; }

    /// <summary>Slots whose windows were skipped because decoding fell behind.</summary>
    public long SkippedSlots { get; init; }

    public long Overflows { get; init; }

    public long Underflows { get; init; }

    public long Disconnections { get; init; }
}

namespace VdeSat.Referee;

/// <summary>A burst that passed its CRC.</summary>
/// <param name="Link">Its Link ID. Those of ASM and VDE-TER are passed over.</param>
/// <param name="Payload">The link's whole payload, without CRC.</param>
public abstract record AuditedBurst(int Link, byte[] Payload)
{
    /// <summary>Which spreading code it had, on Links 25 and 32. With the offset, it tells overlapping satellites apart.</summary>
    public int Gold { get; init; }

    public double OffsetHz { get; init; }
}

/// <summary>A burst whose slot is known, counted from 2000-01-01 UTC, as a simulator or a packet radio has it.</summary>
public sealed record SlotBurst(long Slot, int Link, byte[] Payload) : AuditedBurst(Link, Payload)
{
    public double? CarrierHz { get; init; }
}

/// <summary>A burst in a recording, at a time from the first sample.</summary>
public sealed record RecordedBurst(double TimeS, int Link, byte[] Payload) : AuditedBurst(Link, Payload)
{
    public double? Cn0DbHz { get; init; }
}

/// <summary>What one receiver heard on one carrier.</summary>
public sealed record Capture(string Name, IReadOnlyList<RecordedBurst> Bursts)
{
    /// <summary>The time that the recording states for its first sample. It is believed only as far as the bursts bear it out.</summary>
    public DateTimeOffset? Start { get; init; }

    public double? CarrierHz { get; init; }

    /// <summary>Whether the channel held its usual noise, and neither more nor less, from one time in seconds to another.</summary>
    public Func<double, double, bool>? IsQuiet { get; init; }
}

/// <summary>Who may have missed a burst. The fewer, the more can be concluded from one that is absent.</summary>
public enum Losses
{
    /// <summary>Any real recording.</summary>
    Anyone,

    /// <summary>The list holds all that was sent since before the first session, but the stations may have missed some of it.</summary>
    StationsOnly,

    /// <summary>The list is complete, and the stations heard it all too, as on a cable.</summary>
    Nobody,
}

/// <summary>What the caller knows, and the bursts cannot show.</summary>
public sealed record AuditOptions
{
    public Losses Losses { get; init; }

    /// <summary>Whether the satellite cannot listen while it sends, which binds it to the order of §3.6.</summary>
    public bool IsHalfDuplex { get; init; }
}

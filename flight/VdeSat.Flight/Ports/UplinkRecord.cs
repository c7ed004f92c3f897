using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A whole message from a ship.</summary>
public readonly struct UplinkRecord
{
    /// <summary>How it came.</summary>
    public UplinkKind Kind { get; init; }

    /// <summary>The ship; station 0 for ASM.</summary>
    public StationId Source { get; init; }

    /// <summary>The addressee; station 0 for ASM and preset messages.</summary>
    public StationId Destination { get; init; }

    /// <summary>The session that a delivery notice must name: 0 for a short message. For a preset message, which preset, 0 to 4.</summary>
    public int Session { get; init; }

    /// <summary>0 to 15.</summary>
    public int Priority { get; init; }

    /// <summary>Its bytes, which now lie at the start of its space in the store.</summary>
    public int Length { get; init; }

    /// <summary>When it was complete.</summary>
    public Slot Slot { get; init; }

    /// <summary>Whether it is for another ship. The core then queues it under the same ID, and reads it until a final event.</summary>
    public bool IsRelayed { get; init; }
}

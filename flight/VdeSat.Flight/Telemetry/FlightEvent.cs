using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Something that happened in the flight core.</summary>
public readonly struct FlightEvent
{
    /// <summary>What happened.</summary>
    public EventCode Code { get; init; }

    /// <summary>The slot of the latest step.</summary>
    public Slot Slot { get; init; }

    /// <summary>The message concerned, or 0.</summary>
    public long MessageId { get; init; }

    /// <summary>The ship concerned, or station 0.</summary>
    public StationId Station { get; init; }

    /// <summary>A figure whose meaning the code gives.</summary>
    public int Value { get; init; }

    /// <summary>Why, for a refusal, a suspension or a failure.</summary>
    public Reason Reason { get; init; }
}

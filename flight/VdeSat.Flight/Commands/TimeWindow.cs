using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A stretch of time.</summary>
/// <param name="start">Its first slot.</param>
/// <param name="end">The first slot after it.</param>
public readonly struct TimeWindow(Slot start, Slot end)
{
    /// <summary>The first slot.</summary>
    public Slot Start { get; } = start;

    /// <summary>The first slot after the window.</summary>
    public Slot End { get; } = end;
}

using NodaTime;

namespace VdeSat.Orbits;

/// <summary>One stay of a satellite above a place's horizon.</summary>
/// <param name="Aos">Acquisition of signal: when it rises.</param>
/// <param name="Culmination">When it stands highest.</param>
/// <param name="Los">Loss of signal: when it sets.</param>
/// <param name="MaxElevationDeg">The elevation at culmination in degrees.</param>
public readonly record struct Pass(Instant Aos, Instant Culmination, Instant Los, double MaxElevationDeg)
{
    /// <summary>The time from rise to set.</summary>
    public Duration Duration => Los - Aos;
}

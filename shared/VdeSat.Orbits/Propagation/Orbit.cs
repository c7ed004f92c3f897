using NodaTime;
using NodaTime.Text;

namespace VdeSat.Orbits;

/// <summary>A satellite's path, by near-Earth SGP4. Immutable, so threads may share one.</summary>
public sealed class Orbit
{
    internal const double EarthRotationRadPerS = 7.292115146706979e-5;

    private static readonly Instant J2000 = Instant.FromUtc(2000, 1, 1, 12, 0);

    private readonly Sgp4 model;
    private readonly double epochDaysFromJ2000;

    /// <summary>Prepares the model.</summary>
    /// <exception cref="OrbitException">The elements are out of range, or of a deep-space orbit (225 minutes or longer).</exception>
    public Orbit(OrbitalElements elements)
    {
        ArgumentNullException.ThrowIfNull(elements);
        Elements = elements.Fault() is { } fault ? throw new OrbitException($"{elements.Label}: {fault}") : elements;
        model = new Sgp4(elements);
        epochDaysFromJ2000 = (elements.Epoch - J2000).TotalDays;
    }

    /// <summary>The elements that the path comes from.</summary>
    public OrbitalElements Elements { get; }

    /// <summary>The Earth-fixed state at a time.</summary>
    /// <exception cref="OrbitException">The elements have the satellite decayed by then.</exception>
    public SatelliteState StateAt(Instant time) => StateAt((time - Elements.Epoch).TotalSeconds);

    /// <summary>The state in the inertial frame of SGP4 itself: true equator, mean equinox (TEME).</summary>
    /// <exception cref="OrbitException">The elements have the satellite decayed by then.</exception>
    public (Vector3D PositionKm, Vector3D VelocityKmPerS) InertialStateAt(Instant time) => Propagate((time - Elements.Epoch).TotalSeconds);

    /// <summary>
    /// The passes over a place that overlap a period, in order, found as they are asked for. A pass under way at either end
    /// is given whole, so the first may rise before <paramref name="start"/>.
    /// </summary>
    /// <exception cref="OrbitException">The elements have the satellite decayed within the period.</exception>
    public IEnumerable<Pass> Passes(GroundPosition place, Instant start, Instant end, double minElevationDeg = 0)
    {
        if (minElevationDeg is not (>= -10 and < 90))
        {
            throw new ArgumentOutOfRangeException(nameof(minElevationDeg), minElevationDeg, "The horizon must be from -10 to under 90 degrees.");
        }

        return new PassFinder(this, place, minElevationDeg).Find((start - Elements.Epoch).TotalSeconds, (end - Elements.Epoch).TotalSeconds);
    }

    internal SatelliteState StateAt(double secondsFromEpoch)
    {
        (Vector3D r, Vector3D v) = Propagate(secondsFromEpoch);
        (double sin, double cos) = Math.SinCos(SiderealAngle(epochDaysFromJ2000 + (secondsFromEpoch / 86400)));
        var position = new Vector3D((cos * r.X) + (sin * r.Y), (cos * r.Y) - (sin * r.X), r.Z);
        var velocity = new Vector3D(
            (cos * v.X) + (sin * v.Y) + (EarthRotationRadPerS * position.Y),
            (cos * v.Y) - (sin * v.X) - (EarthRotationRadPerS * position.X),
            v.Z);
        return new SatelliteState(position, velocity);
    }

    internal Instant TimeAt(double secondsFromEpoch) => Elements.Epoch + Duration.FromSeconds(secondsFromEpoch);

    // Greenwich mean sidereal time (IAU 1982). UTC stands in for UT1, which moves a place by at most 420 m.
    private static double SiderealAngle(double daysFromJ2000)
    {
        double centuries = daysFromJ2000 / 36525;
        double seconds = 67310.54841 + (86400 * (daysFromJ2000 % 1))
            + (centuries * (8640184.812866 + (centuries * (0.093104 - (6.2e-6 * centuries)))));
        return seconds % 86400 * (Math.Tau / 86400);
    }

    private (Vector3D, Vector3D) Propagate(double secondsFromEpoch) =>
        model.TryPropagate(secondsFromEpoch / 60, out Vector3D position, out Vector3D velocity)
            ? (position, velocity)
            : throw new OrbitException($"by its elements of {InstantPattern.General.Format(Elements.Epoch)}, {Elements.Label} " +
                $"has decayed at {InstantPattern.General.Format(TimeAt(secondsFromEpoch))}; if it has not, they are stale");
}

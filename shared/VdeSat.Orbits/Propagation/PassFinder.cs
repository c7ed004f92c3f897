namespace VdeSat.Orbits;

/// <summary>
/// Leaps over the time in which the satellite cannot reach the horizon, and walks the rest. Peaks are found from the sign of
/// the elevation's rate, so a pass shorter than a step is not missed. Times are seconds from the elements' epoch.
/// </summary>
internal sealed class PassFinder
{
    private const double StepSeconds = 60;
    private const double ToleranceSeconds = 1e-3;

    private readonly Orbit orbit;
    private readonly GroundPosition place;
    private readonly double sinHorizon;
    private readonly double footprintRad;
    private readonly double fastestRadPerS;

    public PassFinder(Orbit orbit, GroundPosition place, double minElevationDeg)
    {
        this.orbit = orbit;
        this.place = place;
        double horizon = double.DegreesToRadians(minElevationDeg);
        sinHorizon = Math.Sin(horizon);

        // Both bounds are generous: they cover the flattening, the perturbations and the speeding up by drag.
        double e = orbit.Elements.Eccentricity;
        double apogeeKm = ((Wgs72.RadiusKm + orbit.Elements.AltitudeKm) * (1 + e) * 1.01) + 30;
        footprintRad = Math.Acos(Math.Min(1, place.PositionKm.Length / apogeeKm * Math.Cos(horizon))) - horizon + 0.02;
        double meanRadPerS = orbit.Elements.MeanMotionRevPerDay * Math.Tau / 86400;
        fastestRadPerS = (1.15 * meanRadPerS * Math.Sqrt((1 + e) / Math.Pow(1 - e, 3))) + Orbit.EarthRotationRadPerS;
    }

    public IEnumerable<Pass> Find(double start, double end)
    {
        Sample now = At(start);
        while (now.Height > 0)
        {
            now = At(now.Time - StepSeconds);
        }

        while (now.Time < end)
        {
            double clearSeconds = (Math.Acos(Math.Min(1, now.CosSeparation)) - footprintRad) / fastestRadPerS;
            Sample next = At(now.Time + Math.Max(StepSeconds, clearSeconds));
            Sample? inside = null;
            if (next.Height > 0)
            {
                inside = next;
            }
            else if (clearSeconds < StepSeconds)
            {
                inside = Peak(now, next);
            }

            if (inside is { Height: > 0 } up)
            {
                Sample rise = Root(now, up, sample => sample.Height);
                (Sample peak, Sample set, next) = Follow(now, next);
                if (rise.Time < end && set.Time > start)
                {
                    double elevationDeg = double.RadiansToDegrees(Math.Asin(Math.Min(1, peak.Height + sinHorizon)));
                    yield return new Pass(orbit.TimeAt(rise.Time), orbit.TimeAt(peak.Time), orbit.TimeAt(set.Time), elevationDeg);
                }
            }

            now = next;
        }
    }

    private static Sample Higher(Sample a, Sample b) => a.Height > b.Height ? a : b;

    /// <summary>Walks a pass that rises between two samples to its end.</summary>
    private (Sample Peak, Sample Set, Sample After) Follow(Sample now, Sample next)
    {
        Sample highest = now;
        while (true)
        {
            Sample best = Higher(Peak(now, next) ?? now, now);
            highest = Higher(highest, best);
            if (next.Height <= 0)
            {
                return (highest, Root(best, next, sample => sample.Height), next);
            }

            (now, next) = (next, At(next.Time + StepSeconds));
        }
    }

    private Sample? Peak(Sample a, Sample b) => a.Climb > 0 && b.Climb <= 0 ? Root(a, b, sample => sample.Climb) : null;

    // False position, with the Illinois rule of halving the value at an end that does not move.
    private Sample Root(Sample a, Sample b, Func<Sample, double> value)
    {
        (double atA, double atB) = (value(a), value(b));
        for (int i = 0; i < 60 && atB != 0 && Math.Abs(b.Time - a.Time) > ToleranceSeconds; i++)
        {
            Sample c = At(b.Time - (atB * (b.Time - a.Time) / (atB - atA)));
            double atC = value(c);
            (a, atA) = (atC > 0) == (atB > 0) ? (a, atA / 2) : (b, atB);
            (b, atB) = (c, atC);
        }

        return b;
    }

    private Sample At(double time)
    {
        SatelliteState state = orbit.StateAt(time);
        Vector3D line = state.PositionKm - place.PositionKm;
        double range = line.Length;
        double sinElevation = line.Dot(place.Up) / range;
        double climb = (state.VelocityKmPerS.Dot(place.Up) - (sinElevation * line.Dot(state.VelocityKmPerS) / range)) / range;
        return new Sample(time, sinElevation - sinHorizon, climb, state.PositionKm.Dot(place.Up) / state.PositionKm.Length);
    }

    /// <summary>Height is the sine of the elevation less that of the horizon, and Climb is its rate.</summary>
    private readonly record struct Sample(double Time, double Height, double Climb, double CosSeparation);
}

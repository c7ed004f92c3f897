using NodaTime;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Ships;

/// <summary>Where a ship will be if it keeps its course and speed.</summary>
internal static class DeadReckoning
{
    public const double KmPerNauticalMile = 1.852;

    /// <summary>A ship is not taken to hold its course for longer. After that it is left where this has brought it.</summary>
    public static readonly Duration Longest = Duration.FromHours(24);

    // Below this a ship lies at anchor or drifts, and its course means nothing.
    private const double UnderWayKnots = 0.5;
    private const double NauticalMilesPerDeg = 60;

    // A steady course that is not due north winds round the pole without end.
    private const double HighestLatitudeDeg = 89.9;

    public static bool IsUnderWay(this ShipPosition report) => report is { SpeedKnots: >= UnderWayKnots, CourseDeg: not null };

    /// <summary>The place at a time, along the rhumb line, by mid-latitude sailing.</summary>
    public static GroundPosition PlaceAt(this ShipPosition report, Instant time)
    {
        if (!report.IsUnderWay() || time <= report.Time)
        {
            return report.Place;
        }

        double runDeg = report.SpeedKnots!.Value * Duration.Min(time - report.Time, Longest).TotalHours / NauticalMilesPerDeg;
        (double east, double north) = double.SinCosPi(report.CourseDeg!.Value / 180);
        double latitudeDeg = Math.Clamp(report.LatitudeDeg + (runDeg * north), -HighestLatitudeDeg, HighestLatitudeDeg);
        double longitudeDeg = report.LongitudeDeg + (runDeg * east / double.CosPi((report.LatitudeDeg + latitudeDeg) / 2 / 180));
        return new GroundPosition(latitudeDeg, Math.IEEERemainder(longitudeDeg, 360));
    }
}

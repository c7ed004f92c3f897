using NodaTime;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Watching;

internal sealed record TrackPoint(Instant Time, double Lat, double Lon);

/// <summary>Where a satellite is, how far its horizon reaches over the ground, and its track from a little before to an orbit ahead.</summary>
internal sealed record SatelliteChart(double Lat, double Lon, double FootprintKm, List<TrackPoint> Track)
{
    private const double EarthRadiusKm = 6371;
    private const double EccentricitySquared = 0.006_694_38;
    private const int MinutesBehind = 15;
    private const int MinutesAhead = 100;

    /// <summary>Null without elements, or with those of a satellite that has decayed.</summary>
    public static SatelliteChart? Of(OrbitalElements? elements, Instant now)
    {
        if (elements is null)
        {
            return null;
        }

        try
        {
            var orbit = new Orbit(elements);
            TrackPoint here = Under(orbit, now);
            double footprintKm = EarthRadiusKm * Math.Acos(Math.Min(1, EarthRadiusKm / orbit.StateAt(now).PositionKm.Length));
            IEnumerable<TrackPoint> track = Enumerable.Range(-MinutesBehind, MinutesBehind + MinutesAhead)
                .Select(minute => Under(orbit, now + Duration.FromMinutes(minute)));
            return new SatelliteChart(here.Lat, here.Lon, Math.Round(footprintKm), [.. track]);
        }
        catch (OrbitException)
        {
            return null;
        }
    }

    // The geodetic latitude, to first order in the Earth's flattening.
    private static TrackPoint Under(Orbit orbit, Instant time)
    {
        Vector3D km = orbit.StateAt(time).PositionKm;
        double latitudeRad = Math.Atan2(km.Z, double.Hypot(km.X, km.Y) * (1 - (EccentricitySquared * EarthRadiusKm / km.Length)));
        return new TrackPoint(
            time, Math.Round(double.RadiansToDegrees(latitudeRad), 2), Math.Round(double.RadiansToDegrees(Math.Atan2(km.Y, km.X)), 2));
    }
}

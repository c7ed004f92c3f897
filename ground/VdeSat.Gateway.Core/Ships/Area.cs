namespace VdeSat.Gateway.Ships;

/// <summary>A circle on the Earth.</summary>
public sealed record Area(double LatitudeDeg, double LongitudeDeg, double RadiusKm)
{
    private const double HalfWayRoundKm = 20_038;

    public static void CheckPosition(double latitudeDeg, double longitudeDeg)
    {
        RefusedException.Unless(latitudeDeg is >= -90 and <= 90, "the latitude must be -90 to 90 degrees");
        RefusedException.Unless(longitudeDeg is >= -180 and <= 180, "the longitude must be -180 to 180 degrees");
    }

    public void Check()
    {
        CheckPosition(LatitudeDeg, LongitudeDeg);
        RefusedException.Unless(RadiusKm is > 0 and <= HalfWayRoundKm, $"the radius must be above 0 and at most {HalfWayRoundKm} km");
    }
}

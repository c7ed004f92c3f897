using VdeSat.Orbits;

namespace VdeSat.Gateway.Planning;

/// <summary>Passes over a ship that moves.</summary>
internal static class ShipPasses
{
    /// <summary>The first pass over a ship, which is taken to be where its course and speed put it in the middle of each hour.</summary>
    public static FrameSpan? NextPass(this GroundTrack track, KnownShip ship, int from, int until)
    {
        if (!ship.IsUnderWay)
        {
            return track.NextPass(ship.PlaceAt(from), from, until);
        }

        for (int hour = from - (from % Frames.PerHour); hour < until; hour += Frames.PerHour)
        {
            GroundPosition place = ship.PlaceAt(hour + (Frames.PerHour / 2));
            if (track.NextPass(place, Math.Max(from, hour), Math.Min(until, hour + Frames.PerHour)) is { } pass)
            {
                return pass;
            }
        }

        return null;
    }
}

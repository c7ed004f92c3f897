using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Ships;

/// <summary>A ship on the map, with the number of messages that wait for it.</summary>
internal sealed record ChartedShip(uint Mmsi, string? Name, double Lat, double Lon, int Waiting);

/// <summary>Where the ships are.</summary>
internal static class ShipChart
{
    // A little under the shortest degree of latitude.
    private const double KmPerDegree = 110;
    private const int Decimals = 3;

    public static IEnumerable<ShipPosition> Within(GatewayDb db, Area area)
    {
        (double south, double north) = (area.LatitudeDeg - (area.RadiusKm / KmPerDegree), area.LatitudeDeg + (area.RadiusKm / KmPerDegree));
        var centre = new GroundPosition(area.LatitudeDeg, area.LongitudeDeg);
        return db.Positions.Where(p => p.LatitudeDeg >= south && p.LatitudeDeg <= north).AsEnumerable()
            .Where(p => centre.DistanceKm(p.Place) <= area.RadiusKm);
    }

    public static Dictionary<uint, int> Waiting(GatewayDb db) => db.Messages.Where(m => m.State < MessageState.Delivered && m.Destination != 0)
        .GroupBy(m => m.Destination).Select(group => new { group.Key, Count = group.Count() }).ToDictionary(row => row.Key, row => row.Count);

    /// <summary>Each ship's name in the directory, or else on AIS.</summary>
    public static Dictionary<uint, string> Names(GatewayDb db)
    {
        Dictionary<uint, string> names = db.HeardNames.ToDictionary(n => n.Mmsi, n => n.Name);
        foreach (var entry in db.Directory.Where(e => e.SubAddress == 0).OrderByDescending(e => e.Key).Select(e => new { e.Mmsi, e.Name }))
        {
            names[entry.Mmsi] = entry.Name;
        }

        return names;
    }

    /// <summary>The ships in an area, or all that have a position.</summary>
    public static List<ChartedShip> List(GatewayDb db, Area? area)
    {
        (Dictionary<uint, int> waiting, Dictionary<uint, string> names) = (Waiting(db), Names(db));
        return
        [
            .. (area is null ? db.Positions : Within(db, area)).Select(p => new ChartedShip(
                p.Mmsi,
                names.GetValueOrDefault(p.Mmsi),
                Math.Round(p.LatitudeDeg, Decimals),
                Math.Round(p.LongitudeDeg, Decimals),
                waiting.GetValueOrDefault(p.Mmsi))),
        ];
    }
}

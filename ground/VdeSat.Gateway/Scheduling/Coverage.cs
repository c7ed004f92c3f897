using System.Buffers.Binary;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Scheduling;

/// <summary>
/// The places that a multicast must reach. Each has a key: a ship's MMSI, or a negative number for the centre of the area, a cell of
/// the globe or a satellite that sends with no pass to aim at. They are stored as big-endian 32-bit numbers: how many are reached,
/// their keys, and then the keys of the round in progress.
/// </summary>
internal static class Coverage
{
    // A larger fleet is thinned to one ship a cell. A cell is a tenth of a footprint across, so one ship stands for it well.
    private const int MaxSeparateShips = 200;
    private const int CellDeg = 4;
    private const int Bands = 180 / CellDeg;
    private const int CentreKey = -1;

    private static readonly (int Key, GroundPosition Place)[] Cells =
    [
        .. from band in Enumerable.Range(0, Bands)
           from column in Enumerable.Range(0, Columns(band))
           let place = new GroundPosition(((band + 0.5) * CellDeg) - 90, ((column + 0.5) * 360 / Columns(band)) - 180)
           select (CellKey(place), place),
    ];

    public static int SatelliteKey(int satellite) => int.MinValue + satellite;

    /// <summary>The known ships that a multicast is for and, since an area holds unknown ships too, points all over its area.</summary>
    public static List<(int Key, GroundPosition Place)> Targets(Area? area, IEnumerable<KnownShip> fleet)
    {
        var centre = new GroundPosition(area?.LatitudeDeg ?? 0, area?.LongitudeDeg ?? 0);
        KnownShip[] ships = [.. fleet.Where(ship => IsInside(ship.Place))];
        IEnumerable<(int Key, GroundPosition Place)> targets =
            ships.Select(ship => (ships.Length <= MaxSeparateShips ? (int)ship.Mmsi : CellKey(ship.Place), ship.Place));
        targets = area is null ? targets : targets.Append((CentreKey, centre)).Concat(Cells.Where(cell => IsInside(cell.Place)));
        return [.. targets.DistinctBy(target => target.Key)];

        bool IsInside(in GroundPosition place) => area is null || centre.DistanceKm(place) <= area.RadiusKm;
    }

    public static HashSet<int> Reached(byte[]? stored) => stored is null ? [] : [.. Numbers(stored).Skip(1).Take(Numbers(stored).First())];

    /// <summary>Starts a round, in place of any that was not finished.</summary>
    public static byte[] Begin(byte[]? stored, IEnumerable<int> round)
    {
        HashSet<int> reached = Reached(stored);
        return Pack([reached.Count, .. reached.Order(), .. round]);
    }

    /// <summary>Counts the places of the round in progress as reached.</summary>
    public static byte[] Complete(byte[]? stored)
    {
        int[] keys = [.. Numbers(stored ?? []).Skip(1)];
        return Pack([keys.Length, .. keys]);
    }

    private static int Columns(int band) =>
        Math.Max(1, (int)Math.Round(360.0 / CellDeg * Math.Cos(double.DegreesToRadians(((band + 0.5) * CellDeg) - 90))));

    private static int CellKey(in GroundPosition place)
    {
        int band = Math.Min(Bands - 1, (int)((place.LatitudeDeg + 90) / CellDeg));
        int columns = Columns(band);
        return -2 - (band * 100) - ((int)((place.LongitudeDeg + 180) / 360 * columns) % columns);
    }

    private static IEnumerable<int> Numbers(byte[] stored) =>
        Enumerable.Range(0, stored.Length / sizeof(int)).Select(i => BinaryPrimitives.ReadInt32BigEndian(stored.AsSpan(i * sizeof(int))));

    private static byte[] Pack(int[] numbers)
    {
        byte[] stored = new byte[numbers.Length * sizeof(int)];
        for (int i = 0; i < numbers.Length; i++)
        {
            BinaryPrimitives.WriteInt32BigEndian(stored.AsSpan(i * sizeof(int)), numbers[i]);
        }

        return stored;
    }
}

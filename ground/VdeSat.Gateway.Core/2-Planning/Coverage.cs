using System.Buffers.Binary;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Planning;

/// <summary>
/// The places that a multicast must reach. Each has a key: a ship's MMSI, or a negative number for the centre of the area, a cell of
/// the globe or a satellite that sends with no pass to aim at. Each that has been served is stored in six bytes: its key,
/// big-endian, the credit that it has, and the credit that the round in progress will add.
/// </summary>
internal static class Coverage
{
    /// <summary>The credit at which a place counts as reached.</summary>
    public const int Full = 2;

    private const int EntryBytes = 6;
    private const int CreditOffset = 4;
    private const int ComingOffset = 5;

    // A larger fleet is thinned to one ship a cell. A cell is a tenth of a footprint across, so one ship stands for it well.
    private const int MaxSeparateShips = 200;
    private const int CellDeg = 4;
    private const int Bands = 180 / CellDeg;
    private const int CentreKey = -1;

    // The keys of cells count down from the centre's, with room in each band for the 90 cells round the equator.
    private const int FirstCellKey = CentreKey - 1;
    private const int KeysPerBand = 100;

    private static readonly (int Key, GroundPosition Place)[] Cells =
    [
        .. from band in Enumerable.Range(0, Bands)
           from column in Enumerable.Range(0, Columns(band))
           let place = new GroundPosition(((band + 0.5) * CellDeg) - 90, ((column + 0.5) * 360 / Columns(band)) - 180)
           select (CellKey(place), place),
    ];

    public static int SatelliteKey(int satellite) => int.MinValue + satellite;

    /// <summary>The known ships that a multicast is for and, since an area holds unknown ships too, points all over its area.</summary>
    public static List<(int Key, GroundPosition Place)> Targets(Area? area, IEnumerable<KnownShip> fleet, int frame)
    {
        var centre = new GroundPosition(area?.LatitudeDeg ?? 0, area?.LongitudeDeg ?? 0);
        (uint Mmsi, GroundPosition Place)[] ships =
            [.. fleet.Select(ship => (ship.Mmsi, Place: ship.PlaceAt(frame))).Where(ship => IsInside(ship.Place))];
        IEnumerable<(int Key, GroundPosition Place)> targets =
            ships.Select(ship => (ships.Length <= MaxSeparateShips ? (int)ship.Mmsi : CellKey(ship.Place), ship.Place));
        targets = area is null ? targets : targets.Append((CentreKey, centre)).Concat(Cells.Where(cell => IsInside(cell.Place)));
        return [.. targets.DistinctBy(target => target.Key)];

        bool IsInside(in GroundPosition place) => area is null || centre.DistanceKm(place) <= area.RadiusKm;
    }

    public static Dictionary<int, int> Credits(byte[]? stored) => Unpack(stored).ToDictionary(entry => entry.Key, entry => entry.Credit);

    /// <summary>Starts a round, in place of any that was not finished.</summary>
    public static byte[] Begin(byte[]? stored, Dictionary<int, int> round)
    {
        Dictionary<int, int> credits = Credits(stored);
        return Pack([.. credits.Keys.Union(round.Keys).Select(key => (key, credits.GetValueOrDefault(key), round.GetValueOrDefault(key)))]);
    }

    /// <summary>Gives the credit of the round in progress.</summary>
    public static byte[] Complete(byte[]? stored) => Pack([.. Unpack(stored).Select(entry => (entry.Key, entry.Credit + entry.Coming, 0))]);

    private static int Columns(int band) =>
        Math.Max(1, (int)Math.Round(360.0 / CellDeg * Math.Cos(double.DegreesToRadians(((band + 0.5) * CellDeg) - 90))));

    private static int CellKey(in GroundPosition place)
    {
        int band = Math.Min(Bands - 1, (int)((place.LatitudeDeg + 90) / CellDeg));
        int columns = Columns(band);
        return FirstCellKey - (band * KeysPerBand) - ((int)((place.LongitudeDeg + 180) / 360 * columns) % columns);
    }

    private static IEnumerable<(int Key, int Credit, int Coming)> Unpack(byte[]? stored)
    {
        for (int at = 0; at < stored?.Length; at += EntryBytes)
        {
            yield return (BinaryPrimitives.ReadInt32BigEndian(stored.AsSpan(at)), stored[at + CreditOffset], stored[at + ComingOffset]);
        }
    }

    private static byte[] Pack((int Key, int Credit, int Coming)[] entries)
    {
        byte[] stored = new byte[entries.Length * EntryBytes];
        for (int i = 0; i < entries.Length; i++)
        {
            Span<byte> entry = stored.AsSpan(i * EntryBytes);
            BinaryPrimitives.WriteInt32BigEndian(entry, entries[i].Key);
            (entry[CreditOffset], entry[ComingOffset]) = ((byte)entries[i].Credit, (byte)entries[i].Coming);
        }

        return stored;
    }
}

using VdeSat.Files;
using VdeSat.Orbits;

namespace VdeSat.Sim.Scenarios;

/// <summary>Reads a scenario's ships: single ones, fleets from CSV, and fleets spread over an area.</summary>
internal static class ShipReader
{
    public const int MaxShips = 100_000;

    // Below this an MMSI starts with 00, which marks a coast station.
    private const uint LeastMmsi = 10_000_000;
    private const uint GreatestMmsi = 999_999_999;
    private const uint FirstSpreadMmsi = 200_000_001;

    private static readonly string[] Traits = ["course_deg", "speed_kn", "noise_dbm_hz", "enrolled"];

    private static readonly CsvColumn[] Columns =
    [
        new("mmsi", true),
        new("lat", true, "latitude"),
        new("lon", true, "longitude", "long", "lng"),
        new("name", false, "ship", "vessel", "ship name", "vessel name"),
        new("course_deg", false, "course", "cog"),
        new("speed_kn", false, "speed", "sog"),
        new("noise_dbm_hz", false),
        new("enrolled", false),
    ];

    public static List<ShipSpec> Read(YamlValue list, long seed, Action<string> warn)
    {
        List<ShipSpec> ships = [];
        HashSet<uint> taken = [];
        foreach ((int index, YamlValue entry) in list.AsList().Index())
        {
            YamlMap any = entry.AsMap(["mmsi", "lat", "lon", "name", "csv", "count", "area", "first_mmsi", .. Traits]);
            IEnumerable<(ShipSpec, UserValue)> added;
            if (any["csv"] is not null)
            {
                added = FromCsv(entry.AsMap(["csv", .. Traits]), warn);
            }
            else if (any["count"] is not null || any["area"] is not null)
            {
                added = Spread(entry.AsMap(["count", "area", "first_mmsi", .. Traits]), taken, new Dice(seed, Dice.Use.Fleet, index));
            }
            else
            {
                added = [Single(entry.AsMap(["mmsi", "lat", "lon", "name", .. Traits]))];
            }

            foreach ((ShipSpec ship, UserValue place) in added)
            {
                if (!taken.Add(ship.Mmsi))
                {
                    throw place.Error($"two ships have the MMSI {ship.Mmsi}");
                }

                if (ships.Count >= MaxShips)
                {
                    throw place.Error($"a scenario has at most {MaxShips:N0} ships");
                }

                ships.Add(ship);
            }
        }

        return ships.Count > 0 ? ships : throw list.Error("at least one ship is needed");
    }

    public static uint AsMmsi(this UserValue value) => value.AsLong() is >= LeastMmsi and <= GreatestMmsi and long mmsi
        ? (uint)mmsi
        : throw value.Error($"{InputException.Quote(value.AsText())} is not a ship's MMSI, which has nine digits and does not start with 00");

    private static (ShipSpec, UserValue) Single(YamlMap map) => (
        WithTraits(new ShipSpec(map.Required("mmsi").AsMmsi(), map.ReadPosition()) { Name = map["name"]?.AsText() ?? "" }, key => map[key]),
        map.Required("mmsi"));

    private static IEnumerable<(ShipSpec, UserValue)> FromCsv(YamlMap map, Action<string> warn)
    {
        YamlValue file = map.Required("csv");
        return
            from row in file.As(_ => CsvFile.Read(file.AsPath(), Columns, warn))
            let position = new GroundPosition(row.Required("lat").AsLatitude(), row.Required("lon").AsLongitude())
            let ship = new ShipSpec(row.Required("mmsi").AsMmsi(), position) { Name = row["name"]?.AsText() ?? "" }
            select (WithTraits(ship, key => row[key] ?? map[key]), row.Required("mmsi"));
    }

    /// <summary>Ships at seeded places, equally dense over the area. The area runs eastward, so it may cross the date line.</summary>
    private static IEnumerable<(ShipSpec, UserValue)> Spread(YamlMap map, HashSet<uint> taken, Dice dice)
    {
        int count = map.Required("count").AsInteger(1, MaxShips);
        YamlMap area = map.Required("area").AsMap("south", "north", "west", "east");
        double south = Math.Sin(double.DegreesToRadians(area.Required("south").AsLatitude()));
        double north = Math.Sin(double.DegreesToRadians(area.Required("north").AsLatitude()));
        double westDeg = area["west"]?.AsLongitude() ?? -180;
        double widthDeg = (area["east"]?.AsLongitude() ?? 180) - westDeg;
        widthDeg += widthDeg <= 0 ? 360 : 0;
        if (north < south)
        {
            throw area.Error("'north' lies south of 'south'");
        }

        uint mmsi = map["first_mmsi"]?.AsMmsi() ?? FirstSpreadMmsi;
        for (int i = 0; i < count; i++, mmsi++)
        {
            while (map["first_mmsi"] is null && taken.Contains(mmsi))
            {
                mmsi++;
            }

            double latitudeDeg = double.RadiansToDegrees(Math.Asin(double.Lerp(south, north, dice.Uniform(i, 0))));
            var ship = new ShipSpec(mmsi, new GroundPosition(latitudeDeg, westDeg + (widthDeg * dice.Uniform(i, 1))))
            {
                CourseDeg = 360 * dice.Uniform(i, 2),
            };
            yield return mmsi <= GreatestMmsi
                ? (WithTraits(ship, key => map[key]), map.Node)
                : throw map.Error("the fleet's MMSIs pass nine digits");
        }
    }

    private static ShipSpec WithTraits(ShipSpec ship, Func<string, UserValue?> trait) => ship with
    {
        CourseDeg = trait("course_deg")?.AsNumber(0, 360) ?? ship.CourseDeg,
        SpeedKn = trait("speed_kn")?.AsNumber(0, 110) ?? 0,
        NoiseDbmPerHz = trait("noise_dbm_hz")?.AsNumber(-200, -100),
        IsEnrolled = trait("enrolled")?.AsBoolean() ?? false,
    };
}

using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Sim.Scenarios;

/// <summary>Reads a scenario's satellites (single ones, catalogues and Walker constellations) and their feeder contacts.</summary>
internal static class SatelliteReader
{
    private const int MaxId = byte.MaxValue;
    private const int MaxFeederDelayS = 4;

    // Annex 5 §2.1.1.
    private const double MaxRangeKm = 3000;

    // The standard's own power for its Yagi meets the mask only to the rounding of its tables.
    private const double MaskToleranceDb = 0.05;

    private enum Pair
    {
        A,
        B,
        C,
        D,
        E,
        F,
    }

    private enum WalkerPattern
    {
        Delta,
        Star,
    }

    public static List<SatelliteSpec> Read(YamlMap root, Scenario scenario, Action<string> warn)
    {
        GroundStation[] stations = [.. root.List("ground_stations").Select(ReadStation)];
        List<SatelliteSpec> satellites = [];
        foreach (YamlValue entry in root.Required("satellites").AsList())
        {
            YamlMap map = entry.AsMap(
                "id", "elements", "satellite", "walker", "duplex", "pairs", "link_23", "antenna", "power_dbw", "contacts", "feeder");
            var contacts = new FeederContacts(stations, [.. map.List("contacts").Select(window => ReadWindow(window, scenario))]);
            Blame(entry, contacts.Check);
            int id = map["id"]?.AsInteger(0, MaxId) ?? (satellites.Count == 0 ? 1 : satellites.Max(known => known.Id) + 1);
            int first = satellites.Count;
            foreach (OrbitalElements elements in ReadElements(map, scenario, warn))
            {
                if (id > MaxId || satellites.Exists(known => known.Id == id))
                {
                    throw map.Error(id > MaxId ? $"satellite IDs end at {MaxId}; choose fewer satellites" : $"two satellites have the ID {id}");
                }

                satellites.Add(
                    new SatelliteSpec(id++, ReadOrbit(map["elements"] ?? entry, elements, scenario), ReadBudget(map, elements, scenario))
                    {
                        Duplex = map["duplex"]?.AsChoice<Duplex>() ?? Duplex.Half,
                        UsesLink23 = map["link_23"]?.AsBoolean() ?? false,
                        Pairs = Math.Max(1, map.List("pairs").Aggregate(0, (mask, pair) => mask | (1 << (int)pair.AsChoice<Pair>()))),
                        Contacts = contacts,
                        FeederLink = ReadFeeder(map["feeder"]),
                    });
            }

            if (satellites.Skip(first).Select(added => added.Budget.RangeKm(0)).Append(0).Max() is > MaxRangeKm and double horizonKm)
            {
                warn(map.Error($"the horizon is {horizonKm:N0} km away, and the standard's timing reaches {MaxRangeKm:N0} km, so low "
                    + "elevations are lost").Message);
            }

            LinkBudget? loud = satellites.Skip(first).Select(added => added.Budget).MinBy(budget => budget.LeastMaskMarginDb);
            if (loud?.LeastMaskMarginDb < -MaskToleranceDb)
            {
                warn(map.Required("power_dbw").Error(
                    $"this breaks the flux density mask by {-loud.LeastMaskMarginDb:0.0} dB at {loud.TightestElevationDeg:0}° of elevation; "
                    + $"the mask allows {loud.SatellitePowerDbw + loud.LeastMaskMarginDb:0.0} dBW").Message);
            }
        }

        return satellites.Count > 0 ? satellites : throw root.Required("satellites").Error("at least one satellite is needed");
    }

    private static List<OrbitalElements> ReadElements(YamlMap map, Scenario scenario, Action<string> warn)
    {
        if (map["walker"] is { } walker)
        {
            return map["elements"] is null && map["satellite"] is null
                ? ReadWalker(walker, scenario.Start)
                : throw map.Error("give either 'elements' or 'walker', not both");
        }

        YamlValue file = map.Required("elements");
        ElementCatalogue catalogue = File.Exists(file.AsPath())
            ? file.As(_ => ElementCatalogue.Load(file.AsPath()))
            : throw file.Error($"{file.AsPath()}: no such file");
        List<OrbitalElements> chosen;
        if (map["satellite"] is { Scalar: not null } word && word.Is("all"))
        {
            chosen = catalogue.Problems.Count > 0
                ? throw file.Error(catalogue.Problems[0])
                : [.. catalogue.Satellites.GroupBy(elements => elements.Label)
                    .Select(sets => sets.MinBy(elements => Math.Abs((elements.Epoch - scenario.Start).TotalSeconds))!)];
        }
        else
        {
            chosen = map["satellite"] is { } names
                ? [.. names.AsList().Select(name => name.As(text => catalogue.Find(text, scenario.Start)))]
                : [file.As(_ => catalogue.Find(null, scenario.Start))];
        }

        if (chosen.Select(elements => elements.StalenessWarning(scenario.Start) ?? elements.StalenessWarning(scenario.End))
            .FirstOrDefault(warning => warning is not null) is { } stale)
        {
            warn(file.Error(stale).Message);
        }

        return chosen;
    }

    /// <summary>The Walker pattern i:t/p/f. A delta spreads its planes over 360° of node, and a star over 180°.</summary>
    private static List<OrbitalElements> ReadWalker(YamlValue value, Instant epoch)
    {
        YamlMap map = value.AsMap("satellites", "planes", "phasing", "inclination_deg", "altitude_km", "pattern", "node_deg", "anomaly_deg");
        int total = map.Required("satellites").AsInteger(1, MaxId);
        int planes = map.Required("planes").AsInteger(1, total);
        int perPlane = total % planes == 0 ? total / planes : throw map.Error($"{total} satellites do not divide evenly among {planes} planes");
        int phasing = map["phasing"]?.AsInteger(0, planes - 1) ?? Math.Min(1, planes - 1);
        double inclinationDeg = map.Required("inclination_deg").AsNumber(0, 180);
        double altitudeKm = map.Required("altitude_km").AsNumber(200, 2000);
        double firstNodeDeg = map["node_deg"]?.AsNumber(0, 360) ?? 0;
        double firstAnomalyDeg = map["anomaly_deg"]?.AsNumber(0, 360) ?? 0;
        double spreadDeg = map["pattern"]?.AsChoice<WalkerPattern>() == WalkerPattern.Star ? 180 : 360;
        return
        [
            .. from plane in Enumerable.Range(0, planes)
               from place in Enumerable.Range(0, perPlane)
               select OrbitalElements.Circular(
                   $"Walker {plane + 1}-{place + 1}", epoch, altitudeKm, inclinationDeg, (firstNodeDeg + (spreadDeg * plane / planes)) % 360,
                   (firstAnomalyDeg + (360.0 * place / perPlane) + (360.0 * phasing * plane / total)) % 360),
        ];
    }

    private static Orbit ReadOrbit(YamlValue place, OrbitalElements elements, Scenario scenario)
    {
        Orbit? orbit = null;
        Blame(place, () =>
        {
            orbit = new Orbit(elements);
            orbit.StateAt(scenario.Start);
            orbit.StateAt(scenario.End);
        });
        return orbit!;
    }

    private static LinkBudget ReadBudget(YamlMap map, OrbitalElements elements, Scenario scenario) => new(new LinkBudgetOptions
    {
        AltitudeKm = elements.AltitudeKm,
        Antenna = map["antenna"]?.AsChoice<SatelliteAntenna>() ?? SatelliteAntenna.Yagi,
        SatellitePowerDbw = map["power_dbw"]?.AsNumber(-60, 30),
        ShipNoiseDbmPerHz = scenario.Channel.ShipNoiseDbmPerHz,
        SatelliteNoiseDbmPerHz = scenario.Channel.SatelliteNoiseDbmPerHz,
    });

    private static LinkShape? ReadFeeder(YamlValue? value)
    {
        if (value?.AsMap("rate", "delay") is not { } map)
        {
            return null;
        }

        Duration delay = map["delay"]?.AsDuration() ?? Duration.Zero;
        return delay >= Duration.Zero && delay <= Duration.FromSeconds(MaxFeederDelayS)
            ? new LinkShape(map["rate"]?.As(BitRate.Parse) ?? double.PositiveInfinity, delay)
            : throw map.Required("delay").Error($"a feeder link's delay is 0 to {MaxFeederDelayS} s each way");
    }

    private static GroundStation ReadStation(YamlValue value)
    {
        YamlMap map = value.AsMap("name", "lat", "lon", "min_elevation_deg");
        GroundPosition position = map.ReadPosition();
        return new GroundStation(
            map["name"]?.AsText() ?? "ground station", position.LatitudeDeg, position.LongitudeDeg,
            map["min_elevation_deg"]?.AsNumber(0, 89) ?? 5);
    }

    private static Interval ReadWindow(YamlValue value, Scenario scenario)
    {
        YamlMap map = value.AsMap("at", "duration");
        Instant start = scenario.Start + map.Required("at").AsMoment(scenario, mayPassEnd: true);
        return new Interval(start, start + map.Required("duration").AsDuration());
    }

    private static void Blame(YamlValue place, Action check)
    {
        try
        {
            check();
        }
        catch (Exception e) when (e is OrbitException or RefusedException)
        {
            throw place.Error(e.Message);
        }
    }
}

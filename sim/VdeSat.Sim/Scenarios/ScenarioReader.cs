using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Orbits;

namespace VdeSat.Sim.Scenarios;

/// <summary>Reads a scenario file. docs/scenarios.md describes the keys, and scenario.schema.json must follow any change here.</summary>
public static class ScenarioReader
{
    public const int FormatVersion = 1;

    private static readonly Duration MaxDuration = Duration.FromDays(30);

    // A bulletin board counts its start in 32 bits of seconds from the year 2000.
    private static readonly Interval Era = new(Instant.FromUtc(2000, 1, 2, 0, 0), Instant.FromUtc(2100, 1, 1, 0, 0));

    /// <param name="path">The YAML file.</param>
    /// <param name="settings">Replacements of the form <c>key=value</c>.</param>
    public static Scenario Load(string path, params IEnumerable<string> settings)
    {
        List<string> warnings = [];
        YamlValue document = YamlFile.Load(path, warnings.Add);
        if (document.IsEmpty)
        {
            throw document.Error("the scenario is empty; 'vdesat sim new' writes one to start from");
        }

        // A later format may have keys that this release does not know, so its version is the better complaint.
        new YamlValue(path, 1, "") { Entries = [.. document.AsEntries().Where(entry => Names.Fold(entry.Name) == "version")] }
            .AsMap("version").Version(FormatVersion);
        YamlMap root = settings.Aggregate(document, Overrides.Apply).AsMap(
            "version", "name", "start", "duration", "seed", "fidelity", "satellites", "ships", "traffic", "channel", "ground_stations",
            "doppler_precompensation", "boards", "interference", "faults");

        var scenario = new Scenario
        {
            Name = root["name"]?.AsText() ?? Path.GetFileNameWithoutExtension(path),
            Start = ReadStart(root.Required("start")),
            Duration = ReadDuration(root.Required("duration")),
            Seed = root["seed"]?.AsLong() ?? 1,
            Fidelity = root["fidelity"]?.AsChoice<Fidelity>() ?? Fidelity.Waveform,
            Channel = ReadChannel(root["channel"]),
            DopplerPrecompensation = root["doppler_precompensation"]?.AsBoolean() ?? true,
            Interferers = [.. root.List("interference").Select(ReadInterferer)],
            Satellites = [],
            Ships = [],
            Warnings = warnings,
        };
        if (scenario.Fidelity == Fidelity.Link && scenario.Channel.Impairments.Count > 0)
        {
            warnings.Add("channel.impairments are left out at link fidelity, which has no samples; set 'fidelity: waveform'");
        }

        scenario = scenario with
        {
            Satellites = SatelliteReader.Read(root, scenario, warnings.Add),
            Ships = ShipReader.Read(root.Required("ships"), scenario.Seed, warnings.Add),
        };
        return scenario with
        {
            Traffic = TrafficReader.Read(root.List("traffic"), scenario),
            Boards = [.. root.List("boards").SelectMany(entry => BoardReader.Read(entry, scenario))],
            Faults = [.. root.List("faults").Select(entry => ReadFault(entry, scenario))],
        };
    }

    /// <summary>A moment of the run: a time from its start, such as <c>5min</c>, or a date and time.</summary>
    public static Duration AsMoment(this UserValue value, Scenario scenario, bool mayPassEnd = false)
    {
        Duration moment = value.AsText().Count(char.IsAsciiDigit) >= 8 && value.AsText().Any("-/T".Contains)
            ? value.AsInstant() - scenario.Start
            : value.AsDuration();
        if (moment < Duration.Zero)
        {
            throw value.Error("this is before the scenario starts");
        }

        if (moment >= scenario.Duration && !mayPassEnd)
        {
            throw value.Error($"the scenario is over after {TimeText.Format(scenario.Duration)}");
        }

        return moment;
    }

    public static GroundPosition ReadPosition(this YamlMap map) => new(map.Required("lat").AsLatitude(), map.Required("lon").AsLongitude());

    public static int AsSatelliteId(this UserValue value, Scenario scenario)
    {
        int id = value.AsInteger(0, byte.MaxValue);
        return scenario.Satellites.Any(satellite => satellite.Id == id) ? id : throw value.Error($"no satellite has the ID {id}");
    }

    private static Instant ReadStart(YamlValue value) =>
        Era.Contains(value.AsInstant()) ? value.AsInstant() : throw value.Error("the start must be in the years 2000 to 2099");

    private static Duration ReadDuration(YamlValue value) => value.AsDuration() >= Duration.FromSeconds(1) && value.AsDuration() <= MaxDuration
        ? value.AsDuration()
        : throw value.Error($"a scenario lasts from 1 second to {MaxDuration.Days} days");

    private static ChannelSpec ReadChannel(YamlValue? value)
    {
        var standard = new ChannelSpec();
        if (value?.AsMap("fading", "ship_noise_dbm_hz", "satellite_noise_dbm_hz", "scintillation", "ais_interval", "impairments") is not { } map)
        {
            return standard;
        }

        double aisIntervalS = map["ais_interval"]?.AsDuration().TotalSeconds ?? 0;
        return new ChannelSpec
        {
            Fading = map["fading"]?.AsChoice<Fading>() ?? standard.Fading,
            ShipNoiseDbmPerHz = map["ship_noise_dbm_hz"]?.AsNumber(-200, -100) ?? standard.ShipNoiseDbmPerHz,
            SatelliteNoiseDbmPerHz = map["satellite_noise_dbm_hz"]?.AsNumber(-200, -100) ?? standard.SatelliteNoiseDbmPerHz,
            Scintillation = map["scintillation"]?.AsNumber(0, 1) ?? 0,
            Impairments = ImpairmentReader.Read(map["impairments"]),
            AisIntervalSlots = aisIntervalS is 0 or (>= 1 and <= 3600)
                ? (int)Math.Round(aisIntervalS / Slot.Seconds)
                : throw map.Required("ais_interval").Error("AIS reports come from 1s to 1h apart, or 0 for none"),
        };
    }

    private static InterfererSpec ReadInterferer(YamlValue value)
    {
        YamlMap map = value.AsMap("lat", "lon", "eirp_dbw", "channel", "bandwidth_khz", "duty");
        int centreHz = Channels.CentreHz(map["channel"]?.AsInteger() ?? Channels.LowerBoardChannel);
        return new InterfererSpec(
            map.ReadPosition(),
            map.Required("eirp_dbw").AsNumber(-60, 60),
            centreHz > 0 ? centreHz : throw map.Required("channel").Error($"no such channel; the channels are {Channels.Numbers}"),
            1000 * (map["bandwidth_khz"]?.AsNumber(1, 150) ?? 25),
            map["duty"]?.AsNumber(0, 1) ?? 1);
    }

    private static FaultSpec ReadFault(YamlValue value, Scenario scenario)
    {
        FaultKind kind = value.AsMap("kind", "at", "duration", "satellite", "ship", "fraction").Required("kind").AsChoice<FaultKind>();
        YamlMap map = kind switch
        {
            FaultKind.BurstLoss => value.AsMap("kind", "at", "duration", "fraction"),
            FaultKind.ShipOff => value.AsMap("kind", "at", "duration", "ship"),
            FaultKind.PayloadRestart => value.AsMap("kind", "at", "satellite"),
            _ => value.AsMap("kind", "at", "duration", "satellite"),
        };
        long? ship = map["ship"]?.AsMmsi();
        return new FaultSpec(
            kind,
            map["at"]?.AsMoment(scenario) ?? Duration.Zero,
            map["duration"]?.AsDuration() ?? scenario.Duration,
            ship is null || scenario.Ships.Any(known => known.Mmsi == ship)
                ? ship ?? map["satellite"]?.AsSatelliteId(scenario)
                : throw map.Required("ship").Error($"no ship has the MMSI {ship}"),
            kind == FaultKind.BurstLoss ? map.Required("fraction").AsNumber(0, 1) : 0);
    }
}

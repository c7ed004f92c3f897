using NodaTime;
using VdeSat.Files;
using VdeSat.Orbits;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Rig;

internal enum Duplex
{
    Half,
    Full,
}

/// <summary>What must hold over the whole run, outside the faults that the plan injects.</summary>
internal sealed record RigLimits(int LateBursts, double SlotTimingUs, double MemoryGrowthMb);

/// <summary>A rig as its YAML file describes it: two radios, the pass to play between them, and the tests to run.</summary>
public sealed class RigFile
{
    private RigFile(string path, Action<string>? warn)
    {
        YamlMap root =
            YamlFile.Load(path, warn).AsMap("version", "name", "payload", "ship", "pass", "cpm_signature", "warm_up", "limits", "plan");
        root.Version(1);
        Name = root["name"]?.AsText() ?? Path.GetFileNameWithoutExtension(path);
        SignatureFolder = root["cpm_signature"] is YamlValue signature ? Path.GetFullPath(signature.AsPath()) : null;
        WarmUp = Seconds(root["warm_up"], 1, 600) ?? 20;

        YamlMap payload = root.Required("payload").AsMap("radio", "duplex");
        YamlMap ship = root.Required("ship").AsMap("radio", "mmsi");
        Payload = ReadRadio(payload.Required("radio"));
        Ship = ReadRadio(ship.Required("radio"));
        Duplex = payload["duplex"]?.AsChoice<Duplex>() ?? Duplex.Half;
        Mmsi = ship["mmsi"]?.AsInteger(100_000_000, 999_999_999) ?? 257_000_001;

        YamlMap pass = root.Required("pass").AsMap("elements", "satellite", "start", "lat", "lon", "fading", "seed", "impairments");
        YamlValue elements = pass.Required("elements");
        Elements = elements.As(_ => OrbitalElements.Load(elements.AsPath(), pass["satellite"]?.AsText()));
        (LatitudeDeg, LongitudeDeg) = (pass.Required("lat").AsLatitude(), pass.Required("lon").AsLongitude());
        Fading = pass["fading"]?.AsBoolean() ?? true;
        Seed = pass["seed"]?.AsInteger(0) ?? 1;
        Impairments = RigImpairment.ReadAll(pass["impairments"], Seed);
        (Start, Pass) = FindPass(pass);
        if (Elements.StalenessWarning(Start) is string stale)
        {
            warn?.Invoke(stale);
        }

        YamlMap? limits = root["limits"]?.AsMap("late_bursts", "slot_timing_us", "memory_growth_mb");
        Limits = new RigLimits(
            limits?["late_bursts"]?.AsInteger(0) ?? 0,
            limits?["slot_timing_us"]?.AsNumber(0, 10_000) ?? 50,
            limits?["memory_growth_mb"]?.AsNumber(0, 10_000) ?? 10);
        Plan = root.Required("plan").AsList() is { Count: > 0 and <= 100 } steps
            ? [.. steps.Select(step => PlanReader.Read(step, this))]
            : throw root.Required("plan").Error("a plan has 1 to 100 tests");
    }

    public string Name { get; }

    public RadioSpec[] Payload { get; }

    public RadioSpec[] Ship { get; }

    internal Duplex Duplex { get; }

    public int Mmsi { get; }

    public OrbitalElements Elements { get; }

    public double LatitudeDeg { get; }

    public double LongitudeDeg { get; }

    /// <summary>The first frame of the run.</summary>
    public Instant Start { get; }

    public Pass Pass { get; }

    public bool Fading { get; }

    public int Seed { get; }

    public string? SignatureFolder { get; }

    /// <summary>How many seconds before <see cref="Start"/> the clock begins, so that the stations are up for the first board.</summary>
    public double WarmUp { get; }

    internal IReadOnlyList<RigImpairment> Impairments { get; }

    internal RigLimits Limits { get; }

    internal IReadOnlyList<IPlanTest> Plan { get; }

    public bool HasDownlink => Has(Payload, Direction.Transmit) && Has(Ship, Direction.Receive);

    public bool HasUplink => Has(Ship, Direction.Transmit) && Has(Payload, Direction.Receive);

    public static RigFile Load(string path, Action<string>? warn = null) => new(path, warn);

    public IEnumerable<string> Describe() =>
    [
        $"{Name}: {Elements.Label} over {LatitudeDeg}°, {LongitudeDeg}°, from {TimeText.Format(Start)}. "
            + $"It reaches {Pass.MaxElevationDeg:F0}° and sets at {TimeText.Format(Pass.Los)}.",
        $"Payload, {Names.Of(Duplex)} duplex: {string.Join("; ", Payload.Select(spec => spec.DeviceArguments))}",
        $"Ship {Mmsi}: {string.Join("; ", Ship.Select(spec => spec.DeviceArguments))}",
        $"Limits: {Limits.LateBursts} late bursts, {Limits.SlotTimingUs} µs of slot timing, {Limits.MemoryGrowthMb} MB of growth",
        .. Plan.Select((test, index) => $"{index + 1}. {test.Name}"),
    ];

    public static double? Seconds(YamlValue? value, double min, double max) => value?.AsDuration().TotalSeconds switch
    {
        double seconds when seconds < min || seconds > max => throw value.Error($"must be from {min} s to {max} s"),
        var seconds => seconds,
    };

    private static bool Has(RadioSpec[] radio, Direction direction) => radio.Any(spec => (spec.Only ?? direction) == direction);

    private static RadioSpec[] ReadRadio(YamlValue value) =>
    [
        .. value.As(RadioSpec.ParseAll).Select(spec => spec.Module is string module
            ? spec.With("module", Path.GetFullPath(Path.Combine(Path.GetDirectoryName(value.Source) ?? "", module.Replace('\\', '/'))))
            : spec),
    ];

    private static Instant NextFrame(Instant time) => Instant.FromUnixTimeSeconds((long)Math.Ceiling(time.ToUnixTimeMilliseconds() / 60e3) * 60);

    private (Instant, Pass) FindPass(YamlMap map)
    {
        Instant? asked = map["start"]?.AsInstant();
        Instant from = NextFrame(asked ?? Elements.Epoch);
        if (from < Instant.FromUtc(2000, 1, 2, 0, 0) || from > Instant.FromUtc(2130, 1, 1, 0, 0))
        {
            throw (map["start"] ?? map.Node).Error("slots are counted from the year 2000 to 2130");
        }

        List<Pass> passes = (map["start"] ?? map.Required("elements")).As(_ => new Orbit(Elements)
            .Passes(new GroundPosition(LatitudeDeg, LongitudeDeg), from, from + Duration.FromDays(3))
            .Where(pass => asked is not null || (pass.MaxElevationDeg >= 30 && pass.Aos >= from)).Take(1).ToList());
        return passes switch
        {
            [] => throw map.Error("the satellite makes no good pass over this position within three days"),
            [Pass pass] when asked is null => (NextFrame(pass.Aos), pass),
            [Pass pass] when pass.Aos <= from + Duration.FromMinutes(1) => (from, pass),
            _ => throw map.Required("start")
                .Error($"the satellite is below the horizon then; it next rises at {TimeText.Format(passes[0].Aos)}"),
        };
    }
}

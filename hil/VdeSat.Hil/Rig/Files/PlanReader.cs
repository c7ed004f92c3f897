using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Rig;

/// <summary>Reads one test of a plan, and refuses one that the rig's radios cannot run.</summary>
internal static class PlanReader
{
    private const int MaxBytes = 102_400;

    private enum Kind
    {
        Board,
        Transfer,
        Turnaround,
        ErrorRate,
        Recovery,
        Soak,
    }

    private enum End
    {
        Payload,
        Ship,
    }

    public static IPlanTest Read(YamlValue step, RigFile rig)
    {
        YamlValue name = step.Scalar is not null
            ? step
            : step.AsEntries().FirstOrDefault(entry => Names.Fold(entry.Name) == "test") ?? throw step.Error("'test' is missing");
        Kind kind = name.AsChoice<Kind>();
        YamlMap Keys(params string[] keys) =>
            (step.Scalar is null ? step : new YamlValue(step.Source, step.Line, step.Name)).AsMap(["test", .. keys]);
        if (kind != Kind.ErrorRate && !(rig.HasDownlink && (rig.HasUplink || kind == Kind.Board)))
        {
            throw name.Error($"this test needs {(kind == Kind.Board ? "a downlink" : "both directions")}, which these radios lack");
        }

        return kind switch
        {
            Kind.Board => new BoardTest(RigFile.Seconds(Keys("within")["within"], 5, 3600) ?? 130),
            Kind.Transfer => new TransferTest(ReadSizes(Keys("down", "up", "within"))),
            Kind.Turnaround => ReadTurnaround(Keys("turns", "max_loss_percent")),
            Kind.ErrorRate => ReadErrorRate(Keys("link", "cn0_dbhz", "bursts", "max_loss_percent"), rig),
            Kind.Recovery => ReadRecovery(Keys("fault", "station", "for", "down", "up", "within"), rig),
            _ => ReadSoak(Keys("for", "down", "up", "within")),
        };
    }

    private static TransferSizes ReadSizes(YamlMap map)
    {
        var sizes = new TransferSizes(
            (int)(map["down"]?.AsBytes(0, MaxBytes) ?? 10_240),
            (int)(map["up"]?.AsBytes(0, MaxBytes) ?? 5120),
            RigFile.Seconds(map["within"], 5, 3600) ?? 240);
        return sizes.DownBytes + sizes.UpBytes > 0 ? sizes : throw map.Error("'down' and 'up' are both 0");
    }

    private static double MaxLoss(YamlMap map) => (map["max_loss_percent"]?.AsNumber(0, 100) ?? 5) / 100;

    private static TurnaroundTest ReadTurnaround(YamlMap map) => new(map["turns"]?.AsInteger(1, 1000) ?? 20, MaxLoss(map));

    private static SoakTest ReadSoak(YamlMap map) => new(RigFile.Seconds(map["for"], 60, 3600), ReadSizes(map));

    private static ErrorRateTest ReadErrorRate(YamlMap map, RigFile rig)
    {
        YamlValue link = map.Required("link");
        Waveform waveform = Waveform.Find(new LinkId(link.AsInteger(0, 63))) is { Use: LinkUse.Uplink or LinkUse.Downlink } found
            ? found
            : throw link.Error("a rig tests the uplinks 20 to 24 and the downlinks 25 to 29 and 32 to 34");
        if (!(waveform.Use == LinkUse.Uplink ? rig.HasUplink : rig.HasDownlink))
        {
            throw link.Error("these radios lack that link's direction");
        }

        double[] levels = map["cn0_dbhz"] is null
            ? [.. ((double[])[-3, -1, 1, 3]).Select(margin => waveform.ThresholdCn0DbHz + margin)]
            : [.. map.List("cn0_dbhz").Select(level => level.AsNumber(0, 100))];
        double judgedFrom = waveform.ThresholdCn0DbHz + ErrorRateTest.JudgedMarginDb;
        return levels.Length <= 50 && levels.Any(level => level >= judgedFrom - 1e-6)
            ? new ErrorRateTest(waveform, levels, map["bursts"]?.AsInteger(1, 100_000) ?? 20, MaxLoss(map))
            : throw map.Required("cn0_dbhz").Error($"give up to 50 levels, one of them {judgedFrom:F1} or more, where the verdict is taken");
    }

    private static RecoveryTest ReadRecovery(YamlMap map, RigFile rig)
    {
        StationRole role = (map["station"]?.AsChoice<End>() ?? End.Payload) == End.Payload ? StationRole.Satellite : StationRole.Ship;
        RadioSpec[] radio = role == StationRole.Satellite ? rig.Payload : rig.Ship;
        Fault fault = map.Required("fault").AsChoice<Fault>();
        if (radio is not [{ IsVirtual: true }])
        {
            throw map.Required("fault").Error("faults can be injected only into one virtual device");
        }

        (double longestS, double usualS) = fault == Fault.Unplug ? (60.0, 3.0) : (1.5, 1.0);
        return new RecoveryTest(fault, role, RigFile.Seconds(map["for"], 0.01, longestS) ?? usualS, ReadSizes(map));
    }
}

using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Checking;

public enum FindingKind
{
    Ok,

    /// <summary>Worth knowing, but a station allows for it.</summary>
    Note,
    Fail,
}

/// <summary>One line of a check's report, with its main figure for programs.</summary>
public sealed record Finding(string Check, FindingKind Verdict, double? Value, string? Unit, string Detail)
{
    public string VerdictText => Verdict switch { FindingKind.Ok => "ok", FindingKind.Note => "note", _ => "FAIL" };
}

/// <summary>What <see cref="RadioCheck"/> measured, what to make of it, and the radio's line with the corrections put in.</summary>
public sealed record CheckResult
{
    // As far as a station follows a crystal.
    private const double MaxErrorPpm = 200;

    // A station tunes beside the spike, but one this large takes the converter's range.
    private const double LargeDcDbfs = -20;
    private const double SilentDbfs = -140;
    private const double HarmfulClipping = 1e-4;

    // RTL-SDR's own buffer holds 128 ms, which delays every answer. This one holds 8 ms at 1 MS/s.
    private const string RtlSdrBufferBytes = "16384";

    public required RadioSpec[] Specs { get; init; }

    public required double CarrierHz { get; init; }

    public required double NominalRateHz { get; init; }

    public required double? TrueRateHz { get; init; }

    public required double RateDoubtPpm { get; init; }

    public required StampKind Timestamps { get; init; }

    public required int Overflows { get; init; }

    public required long LostSamples { get; init; }

    public required double DcDbfs { get; init; }

    public required double LevelDbfs { get; init; }

    public required double ClippedShare { get; init; }

    public required double? TransmitQueueS { get; init; }

    public required HostTime Host { get; init; }

    public required LoopResult? Loop { get; init; }

    public string RadioLine => string.Join("; ", Specs.Select(Corrected));

    private double? ErrorPpm => ((TrueRateHz / NominalRateHz) - 1) * 1e6;

    public IReadOnlyList<Finding> Findings() => [Rate(), Stamps(), Losses(), Dc(), Clipping(), HostClock(), .. Cable()];

    private static FindingKind FailIf(bool bad) => bad ? FindingKind.Fail : FindingKind.Ok;

    private static FindingKind NoteIf(bool notable) => notable ? FindingKind.Note : FindingKind.Ok;

    private static string Text(double value, int digits) => FormattableString.Invariant($"{Math.Round(value, digits) + 0.0}");

    private Finding Rate()
    {
        string clock = Host.Reference == TimeReference.Followed ? "the host's clock" : "the host's clock, whose own error is unknown";
        string detail = TrueRateHz is null
            ? "The radio's clock did not run steadily for long enough to tell."
            : $"{TrueRateHz:F1} samples a second, {ErrorPpm:+0.0;-0.0;0.0} ± {RateDoubtPpm:0.0} ppm from the {NominalRateHz:0.#} "
                + $"that it claims, by {clock}.";
        return new("Sample rate", FailIf(ErrorPpm is not (>= -MaxErrorPpm and <= MaxErrorPpm)), TrueRateHz, "Hz", detail);
    }

    private Finding Stamps() => new("Timestamps", NoteIf(Timestamps != StampKind.Sound), null, null, Timestamps switch
    {
        StampKind.Sound => "Trusted: they agree with the samples.",
        StampKind.Doubled => "Not trusted: they run twice as fast as the samples, which are counted instead.",
        StampKind.Wrong => "Not trusted: they disagree with the samples, which are counted instead.",
        _ => "None: samples are counted instead.",
    });

    private Finding Losses()
    {
        string amount = LostSamples > 0 ? $"{LostSamples}" : "An unknown number";
        string detail = Overflows == 0 ? "None." : $"{amount} in {Overflows} overflow(s). Lower rate=, or use an idle computer or another port.";
        return new("Lost samples", FailIf(Overflows > 0), Overflows > 0 && LostSamples == 0 ? null : LostSamples, "samples", detail);
    }

    private Finding Dc() => new(
        "DC", NoteIf(DcDbfs > LargeDcDbfs), DcDbfs, "dBFS",
        $"{DcDbfs:F1} dBFS.{(DcDbfs > LargeDcDbfs ? " That is large; calibrate the radio, or lower rx_gain." : "")}");

    private Finding Clipping()
    {
        string detail = ClippedShare switch
        {
            _ when LevelDbfs < SilentDbfs => "The samples never change. Raise rx_gain, or check the radio.",
            > HarmfulClipping => $"{100 * ClippedShare:0.##}% of the values are at full scale. Lower rx_gain, or add attenuation.",
            _ => $"None to speak of; the mean level is {LevelDbfs:F1} dBFS.",
        };
        return new("Clipping", FailIf(ClippedShare > HarmfulClipping || LevelDbfs < SilentDbfs), 100 * ClippedShare, "%", detail);
    }

    private Finding HostClock() => new(
        "Host time",
        Host.Reference == TimeReference.Lost ? FindingKind.Fail : NoteIf(Host.Reference == TimeReference.NoEvidence),
        Host.MaxErrorS, "s", $"{Host}");

    private IEnumerable<Finding> Cable()
    {
        if (Loop is null)
        {
            yield break;
        }

        string way = TransmitQueueS is double queueS ? $"Unbroken, with {queueS * 1e3:F0} ms queued" : "Timed";
        yield return new(
            "Transmitter", FailIf(Loop.Faults > 0), Loop.Faults, "faults", $"{way}; {Loop.Faults} late burst(s) or underflow(s).");
        if (Loop is not { DelayUs: double delayUs, FrequencyErrorHz: double errorHz })
        {
            yield return new(
                "Delay", FindingKind.Fail, null, "µs", $"None of {Loop.Sent} bursts came back. Check the cable, the antenna ports and the gains.");
            yield break;
        }

        yield return new(
            "Delay", FindingKind.Ok, delayUs, "µs",
            $"Bursts arrive {Math.Abs(delayUs):F0} µs {(delayUs < 0 ? "early" : "late")}; {Loop.Heard} of {Loop.Sent} came back.");
        yield return new(
            "Frequency error", FindingKind.Ok, errorHz, "Hz",
            $"{errorHz:+0.0;-0.0;0.0} Hz ({errorHz / CarrierHz * 1e6:+0.00;-0.00;0.00} ppm) from transmitter to receiver."
            + (Specs.Length == 1 ? " They share a crystal, whose own error shows in the sample rate." : ""));
    }

    private RadioSpec Corrected(RadioSpec spec)
    {
        spec = spec.With("rate", Text(spec.RateHz, 3));
        if (CrystalPpm(spec) is >= -MaxErrorPpm and <= MaxErrorPpm and double ppm && spec.ClockSource is null)
        {
            spec = spec.With("correct_ppm", Text(ppm, 1));
        }

        if (spec.Only != Direction.Receive && Loop?.DelayUs is double delayUs)
        {
            spec = spec.With("tx_delay_us", Text((spec.DelayS(Direction.Transmit) * 1e6) + delayUs, 0));
        }

        return spec.Family == "rtlsdr" && spec["stream.bufflen"] is null ? spec.With("stream.bufflen", RtlSdrBufferBytes) : spec;
    }

    // A device that only transmits is known against the receiver, after the corrections that both had.
    private double? CrystalPpm(RadioSpec spec) => spec.Only == Direction.Transmit
        ? spec.CorrectPpm + (Loop?.FrequencyErrorHz / CarrierHz * 1e6) + ErrorPpm - Specs.First(other => other.Only != spec.Only).CorrectPpm
        : ErrorPpm;
}

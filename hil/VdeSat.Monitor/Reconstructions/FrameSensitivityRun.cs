using VdeSat.Earlier;
using VdeSat.Monitor.Benchmarks;

namespace VdeSat.Monitor.Reconstructions;

/// <summary>How one earlier waveform did against its target, in white noise or in Rice fading.</summary>
/// <param name="Waveform">The waveform.</param>
/// <param name="Case">The channel.</param>
/// <param name="Rate">What was lost at the target's level.</param>
/// <param name="LostOneDbHigher">Where even perfect synchronisation loses more than 1%, what the blind receiver loses 1 dB higher.</param>
/// <param name="Curve">Rising levels, up to the first at which nothing was lost.</param>
public sealed record FrameSensitivity(
    EarlierWaveform Waveform, SensitivityCase Case, FrameErrorRate Rate, int? LostOneDbHigher, IReadOnlyList<FrameErrorRate> Curve)
{
    public bool IsMet => Rate.Invented == 0 && (IsFew(Rate.Lost, Rate.Sent) || LostOneDbHigher <= Rate.LostInSync);

    internal static bool IsFew(int lost, int sent) => 100 * lost <= sent;
}

/// <summary><c>bench sensitivity --waveform</c>.</summary>
public sealed class FrameSensitivityRun(int bursts, int seed)
{
    private const double UsualMarginDb = 1.5;
    private const int MaxCurvePoints = 16;

    public bool DrawsCurves { get; init; }

    /// <summary>How far above the text's level to measure.</summary>
    public double? MarginDb { get; init; }

    public FrameSensitivity[] Run(IEnumerable<SensitivityCase> cases, IReadOnlyList<EarlierWaveform> waveforms, Action<double> progress) =>
        Jobs.Run([.. from air in cases from waveform in waveforms select (waveform, air)], job => Measure(job.waveform, job.air), progress);

    private FrameSensitivity Measure(EarlierWaveform waveform, SensitivityCase air)
    {
        bool fades = air == SensitivityCase.Fading;
        int share = waveform.Slots switch { >= 90 => 10, >= 15 => 2, _ => 1 };
        FrameErrorRate At(double cn0DbHz) => FrameErrorRate.Measure(waveform, cn0DbHz, fades, Math.Max(1, bursts / share), seed);

        FrameErrorRate rate = At(waveform.TextCn0DbHz + (MarginDb ?? UsualMarginDb));
        int? higher = FrameSensitivity.IsFew(rate.LostInSync, rate.Sent) ? null : At(rate.Cn0DbHz + 1).Lost;
        var curve = new List<FrameErrorRate>();
        while (DrawsCurves && curve.Count < MaxCurvePoints && curve.LastOrDefault()?.Lost != 0)
        {
            curve.Add(At(waveform.ThresholdCn0DbHz - 1 + (curve.Count * (fades ? 1 : 0.5))));
        }

        return new(waveform, air, rate, higher, curve);
    }
}

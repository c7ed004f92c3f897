using VdeSat.Codec;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>How the blind receiver did against a target.</summary>
/// <param name="Target">The condition and its limit.</param>
/// <param name="Rate">The counts in that condition.</param>
/// <param name="Curve">The losses at other levels, in white noise only.</param>
public sealed record SensitivityResult(SensitivityTarget Target, ErrorRate Rate, IReadOnlyList<CurvePoint> Curve)
{
    public bool IsMet => Rate.LostShare <= Target.MaxLostShare && Rate.Invented == 0;

    /// <summary>The error of the measured Es/N0 that 95% of bursts stay within. In fading, a burst's own level is not the mean.</summary>
    public double? EsN0ErrorDb => Target.Air.Fades || Target.Case == SensitivityCase.Sea || Rate.EsN0ErrorsDb.Count == 0
        ? null
        : Rate.EsN0ErrorsDb.Select(Math.Abs).Order().ElementAt((int)(0.95 * Rate.EsN0ErrorsDb.Count));
}

/// <summary>Holds the blind receiver to its targets.</summary>
/// <param name="Bursts">At each level, on the short links; see <see cref="ErrorCurve.BurstsFor"/>.</param>
/// <param name="Seed">The same seed gives the same results.</param>
public sealed record SensitivityRun(int Bursts, int Seed)
{
    private const double StepDb = 0.25;

    /// <summary>Whether to measure whole curves in white noise, or only the target's level.</summary>
    public bool DrawsCurves { get; init; } = true;

    /// <summary>Where given, each lone burst is this far above its threshold, and not at its target's level.</summary>
    public double? MarginDb { get; init; }

    /// <summary>Whether the receiver takes out interference, as it does everywhere else.</summary>
    public bool Cleans { get; init; } = true;

    public SensitivityResult[] Run(IReadOnlyCollection<SensitivityCase> cases, IReadOnlyCollection<LinkId> links, Action<double> progress) =>
        Jobs.Run(
            [.. SensitivityTarget.All.Where(target => cases.Contains(target.Case) && links.Contains(target.Air.Link))], Measure, progress);

    private SensitivityResult Measure(SensitivityTarget target)
    {
        if (MarginDb is { } marginDb && target.Air.Together == 1)
        {
            target = target.At(marginDb);
        }

        Waveform waveform = target.Air.Waveform;
        int bursts = ErrorCurve.BurstsFor(waveform, Bursts);

        // A lost burst costs many times a decoded one, and a few losses are enough to place a high point on a logarithmic scale.
        int enoughLost = Math.Max(5, bursts / 10);
        AirCase atThreshold = AirCase.AboveThreshold(waveform.Link.Value, 0);
        List<CurvePoint> curve = DrawsCurves && target.Case == SensitivityCase.Awgn
            ? ErrorCurve.Measure(atThreshold, StepDb, air => ErrorRate.Blind(air, bursts, Seed, enoughLost, Cleans))
            : [];
        return new(target, ErrorRate.Blind(target.Air, bursts, Seed, cleans: Cleans), curve);
    }
}

using VdeSat.Codec;

namespace VdeSat.Hil.Measuring;

/// <summary>Takes back each verdict on a burst that the capture's own gaps, clipping or noise could have caused.</summary>
internal sealed class CaptureFaults
{
    // Past this error vector from noise alone, the fit follows the noise as much as the burst.
    private const double HopelessNoise = 0.7;

    // A receiver's filter may gather its noise into a quarter of the capture's width.
    private const double NarrowestBand = 4;

    // The largest of N noise powers exceeds their mean times (ln N + 7) once in a thousand bursts.
    private const double PeakOdds = 7;

    // The most by which noise moves a block's timing, in chips for each unit of error vector. Link 20's chips have gentler slopes.
    private const double JitterPerNoise = 0.65;
    private const double CpmJitterPerNoise = 1.3;

    private readonly CapturedBurst _burst;
    private readonly int _chips;
    private readonly bool _fitIsTrusted;

    // As error vectors: the best estimate of the capture's noise, and the most that it can well be.
    private readonly double _noise;
    private readonly double _mostNoise;

    public CaptureFaults(CapturedBurst burst, BurstFit fit, EnvelopeMeter envelope, bool fitIsTrusted)
    {
        (_burst, _chips, _fitIsTrusted) = (burst, fit.Chips.Length, fitIsTrusted);

        // Another burst may lie right beside this one, so what is read there is held against the quietest moment.
        double white = envelope.Noise * envelope.MeanPower * burst.Waveform.ChipRateHz / burst.RateHz * fit.PowerScale;
        double rounding = burst.RoundingNoise * burst.Waveform.ChipRateHz / burst.RateHz * fit.PowerScale;
        (double beside, int chips) = fit.Beside ?? (white, _chips);
        double power = Math.Max(rounding, Math.Min(beside, NarrowestBand * white));
        _noise = Math.Sqrt(power);
        _mostNoise = _noise * (1 + (3.5 / Math.Sqrt(chips)));
    }

    public static string Clipped(double share) =>
        $"the capture is clipped ({Math.Max(100 * share, 0.01):0.##}% of its values); lower the receiver's gain";

    public Measurement Review(Measurement one)
    {
        if (_burst.HasGap)
        {
            return Measurement.Unknown(one.Parameter, one.Limit, "samples are missing within the burst");
        }

        bool isErrorVector = one.Parameter is Parameter.EvmRms or Parameter.EvmPeak;
        if (!_fitIsTrusted && (!isErrorVector || _noise > HopelessNoise))
        {
            return Measurement.Unknown(one.Parameter, one.Limit, "the burst is too noisy");
        }

        bool clipped = _burst.ClippedShare > 0 && one.Parameter is not (Parameter.FrequencyError or Parameter.SlotTiming);
        if (clipped && one.Verdict != Verdict.Pass)
        {
            return one with { Verdict = Verdict.NotMeasured, Note = Clipped(_burst.ClippedShare) };
        }

        return one is { Verdict: Verdict.Fail, Value: double value } && LeastWithoutNoise(one.Parameter, value) <= one.Limit.Max
            ? one with { Verdict = Verdict.NotMeasured, Note = $"the capture's noise, an error vector of {_noise:F3}, hides the limit" }
            : one;
    }

    /// <summary>Null for the parameters whose own meters allow for noise.</summary>
    private double? LeastWithoutNoise(Parameter parameter, double value) => parameter switch
    {
        Parameter.EvmRms => Math.Sqrt(Math.Max(0, (value * value) - (_mostNoise * _mostNoise))),
        Parameter.EvmPeak => value - (_mostNoise * Math.Sqrt(Math.Log(_chips) + PeakOdds)),
        Parameter.TimingJitter => value - (100 * _mostNoise * (_burst.Waveform.Spreading == Spreading.Cpm ? CpmJitterPerNoise : JitterPerNoise)),
        _ => null,
    };
}

using VdeSat.Reports;

namespace VdeSat.Hil.Measuring;

/// <summary>Follows a burst's power through its ramps, and finds the capture's noise beside it.</summary>
internal sealed class EnvelopeMeter
{
    private const double OffDbc = -50;
    private const double OnDbc = -1.5;

    // Noise stays this far under the level that counts as off, which may rise no further than the next.
    private const double NoiseMarginDb = 12;
    private const double HighestOffDbc = -20;

    // With no ramp at all, the first pulse's tail still crosses −50 dBc early. A real ramp's mean power is −11 dBc or more.
    private const double LeastRampDbc = -14;

    // Longer than any dip of a modulated envelope.
    private const double QuietS = 150e-6;

    private readonly CapturedBurst _burst;
    private readonly double[] _power;
    private readonly int _first;
    private readonly int _last;
    private readonly double _off;

    public EnvelopeMeter(CapturedBurst burst, BurstFit fit)
    {
        _burst = burst;
        _first = Math.Max(0, (int)Math.Round((fit.FirstChipS - (0.5 / burst.Waveform.ChipRateHz) - burst.StartS) * burst.RateHz));
        _last = Math.Min(burst.Samples.Length - 1, (int)Math.Round((fit.EndS - burst.StartS) * burst.RateHz));
        _power = [.. burst.Samples.Select(sample => (double)sample.Power)];
        MeanPower = Mean(_first, _last);
        int guard = Count(Limits.RampUs * 1e-6);
        Noise = Math.Min(Quietest(burst.Recorded.From, _first - guard), Quietest(_last + guard, burst.Recorded.To));
        Noise = double.IsFinite(Noise) ? Noise / MeanPower : SpectrumMeter.Floor(burst, fit, MeanPower);
        Noise = Math.Max(Noise, burst.RoundingNoise / MeanPower);
        _off = Math.Max(Ratio(OffDbc), Noise * Ratio(NoiseMarginDb));
    }

    /// <summary>The mean power between the ramps, which is 0 dBc.</summary>
    public double MeanPower { get; }

    /// <summary>The capture's noise as a share of <see cref="MeanPower"/>: what lies beside the burst in time, or else in frequency.</summary>
    public double Noise { get; }

    public Measurement RampUp()
    {
        int off = LastLoud(_first, -1);
        int on = Array.FindIndex(_power, off, power => power >= MeanPower * Ratio(OnDbc));
        Measurement result =
            Judge(Parameter.RampUp, on - off, Limits.RampUp, _first, off <= _burst.Recorded.From && _power[off] > MeanPower * _off * 10);
        bool abrupt = Mean(Math.Max(0, _first - Count(Limits.RampUs * 1e-6)), _first + 1) < MeanPower * Ratio(LeastRampDbc);
        if (!abrupt && result.Value < Limits.RampUp.Min && _off > Ratio(OffDbc))
        {
            return result with { Verdict = Verdict.NotMeasured, Note = "the capture's noise hides the foot of the ramp" };
        }

        return abrupt && result.Verdict == Verdict.Pass
            ? result with { Verdict = Verdict.Fail, Note = "not gradual: the ramp holds almost no power" }
            : result;
    }

    public Measurement RampDown()
    {
        int off = LastLoud(_last, 1);

        // Full power lasts at least to the last chip, however small that chip is.
        int latest = Math.Min(off, _last + Count(Limits.RampUs * 1e-6));
        int on = Math.Max(_last, Array.FindLastIndex(_power, latest, power => power >= MeanPower * Ratio(OnDbc)));
        bool cut = off >= _burst.Recorded.To - 1 && _power[off] > MeanPower * _off * 10;
        return Judge(Parameter.RampDown, off - on, Limits.RampDown, _last, cut);
    }

    private static double Ratio(double db) => Math.Pow(10, db / 10);

    private static Func<Chart> Plot((double, double)[] trace, double offDbc) => () =>
    {
        var chart = new Chart("From the edge of the data (µs)", "Power (dBc)");
        chart.Line(null, trace);
        chart.Level($"{OnDbc} dBc", OnDbc);
        chart.Level($"{offDbc:F0} dBc", offDbc);
        (chart.Y.Minimum, chart.Y.Maximum) = (-70, 10);
        return chart;
    };

    private int Count(double seconds) => (int)Math.Ceiling(seconds * _burst.RateHz);

    private double Mean(int from, int to) => System.Numerics.Tensors.TensorPrimitives.Sum<double>(_power.AsSpan(from..to)) / (to - from);

    private double Quietest(int from, int to)
    {
        int length = Count(500e-6);
        double least = double.PositiveInfinity;
        for (int start = from; start + length <= to; start += length / 2)
        {
            least = Math.Min(least, Mean(start, start + length));
        }

        return least;
    }

    /// <summary>Walks outwards to the last sample before the transmitter stays off.</summary>
    private int LastLoud(int from, int direction)
    {
        int loud = from;
        for (int n = from; n >= 0 && n < _power.Length && Math.Abs(n - loud) <= Count(QuietS); n += direction)
        {
            if (_power[n] > MeanPower * _off)
            {
                loud = n;
            }
        }

        return loud;
    }

    private Measurement Judge(Parameter parameter, int samples, Limit limit, int edge, bool cut)
    {
        double offDbc = 10 * Math.Log10(_off);
        int reach = Count(1e-3);
        (double, double)[] trace =
        [
            .. Enumerable.Range(edge - reach, 2 * reach).Where(n => n >= 0 && n < _power.Length && n % ((reach / 300) + 1) == 0)
                .Select(n => ((n - edge) / _burst.RateHz * 1e6, 10 * Math.Log10(Math.Max(_power[n] / MeanPower, 1e-7)))),
        ];
        string? note = null;
        if (cut)
        {
            note = "the capture's edge cuts this ramp";
        }
        else if (offDbc > OffDbc + 0.5)
        {
            note = $"taken at {offDbc:F0} dBc, over the capture's noise";
        }

        Measurement result = offDbc > HighestOffDbc
            ? Measurement.Unknown(parameter, limit, $"the capture's noise is at {offDbc - NoiseMarginDb:F0} dBc")
            : Measurement.Judge(parameter, samples / _burst.RateHz * 1e6, limit) with { Note = note };
        return result with { Plot = Plot(trace, offDbc) };
    }
}

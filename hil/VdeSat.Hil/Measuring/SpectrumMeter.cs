using System.Numerics;
using FftFlat;
using VdeSat.Reports;

namespace VdeSat.Hil.Measuring;

/// <summary>Holds a burst's mean spectrum, ramps included, against the mask around its own carrier.</summary>
internal static class SpectrumMeter
{
    // The peaks of a short burst's spectrum of noise stay within this of its mean.
    private const double NoiseMarginDb = 8;

    // A Hann window's noise bandwidth, in bins.
    private const double WindowBins = 1.5;

    public static Measurement Mask(CapturedBurst burst, BurstFit fit, EnvelopeMeter envelope)
    {
        (double Hz, double Dbc)[] mask = Limits.Mask(burst.Waveform);
        Limit limit = Limits.MaskExcess(burst.Waveform);
        double carrierHz = burst.ChannelOffsetHz + fit.FrequencyHz;
        (double Hz, double Dbc)[] spectrum =
        [
            .. Spectrum(burst, fit, envelope.MeanPower)
                .Where(bin => Math.Abs(bin.Hz) <= burst.SpanHz)
                .Select(bin => (Hz: bin.Hz - carrierHz, bin.Dbc)).Where(bin => Math.Abs(bin.Hz) <= mask[^1].Hz),
        ];
        (double Hz, double Dbc, double Limit)[] outside =
            [.. spectrum.Where(bin => Math.Abs(bin.Hz) > mask[0].Hz).Select(bin => (bin.Hz, bin.Dbc, Level(mask, Math.Abs(bin.Hz))))];
        Func<Chart> plot = Plot([.. spectrum.Chunk((spectrum.Length / 600) + 1).Select(group => group.MaxBy(bin => bin.Dbc))], mask);
        if (outside.Length == 0)
        {
            return Measurement.Unknown(Parameter.SpectrumMask, limit, "the capture is no wider than the channel") with { Plot = plot };
        }

        double noiseDbc = 10 * Math.Log10(envelope.Noise * Limits.ResolutionHz / burst.RateHz);
        (double hz, double dbc, double allowed) = outside.MaxBy(bin => bin.Dbc - bin.Limit);
        double reachHz = Math.Min(-spectrum[0].Hz, spectrum[^1].Hz);
        Measurement result = Measurement.Judge(Parameter.SpectrumMask, dbc - allowed, limit) with
        {
            Note = $"worst at {hz / 1e3:+0.0;-0.0;0.0} kHz"
                + (reachHz < mask[^1].Hz * 0.98 ? $"; captured to ±{reachHz / 1e3:F0} of ±{mask[^1].Hz / 1e3:F0} kHz" : ""),
            Plot = plot,
        };
        bool onlyNoise =
            result.Verdict == Verdict.Fail && outside.All(bin => Ratio(bin.Dbc) <= Ratio(bin.Limit) + Ratio(noiseDbc + NoiseMarginDb));
        return onlyNoise
            ? result with { Verdict = Verdict.NotMeasured, Note = $"the capture's noise, at {noiseDbc:F0} dBc, hides the mask" }
            : result;
    }

    /// <summary>The noise over the whole capture as a share of the burst's power, from the quietest quarter outside the channel.</summary>
    public static double Floor(CapturedBurst burst, BurstFit fit, double meanPower)
    {
        double carrierHz = burst.ChannelOffsetHz + fit.FrequencyHz;
        double[] outside =
        [
            .. Spectrum(burst, fit, meanPower)
                .Where(bin => Math.Abs(bin.Hz) <= burst.SpanHz && Math.Abs(bin.Hz - carrierHz) > burst.Waveform.BandwidthHz / 2.0)
                .Select(bin => bin.Dbc).Order(),
        ];
        return outside.Length == 0 ? 0 : Ratio(outside[outside.Length / 4]) * burst.RateHz / Limits.ResolutionHz;
    }

    private static double Ratio(double db) => Math.Pow(10, db / 10);

    private static double Level((double Hz, double Dbc)[] mask, double hz)
    {
        int next = Array.FindIndex(mask, corner => corner.Hz >= hz);
        return double.Lerp(mask[next - 1].Dbc, mask[next].Dbc, (hz - mask[next - 1].Hz) / (mask[next].Hz - mask[next - 1].Hz));
    }

    /// <summary>Welch's method, with windows that overlap enough to weigh every sample alike.</summary>
    private static IEnumerable<(double Hz, double Dbc)> Spectrum(CapturedBurst burst, BurstFit fit, double meanPower)
    {
        int hop = (int)Math.Round(WindowBins * burst.RateHz / Limits.ResolutionHz / 3);
        double[] window = [.. Enumerable.Range(0, 3 * hop).Select(n => Math.Pow(Math.Sin(Math.PI * n / (3 * hop)), 2))];
        var bins = new Complex[BitOperations.RoundUpToPowerOf2((uint)window.Length)];
        double[] power = new double[bins.Length];
        var fft = new FastFourierTransform(bins.Length);

        // The next slot's burst starts 0.8 ms after a terrestrial one's ramp, and is to be left out.
        int from = Math.Max(0, (int)((fit.FirstChipS - burst.StartS - 1e-3) * burst.RateHz));
        int to = Math.Min(burst.Samples.Length, (int)((fit.EndS - burst.StartS + 1e-3) * burst.RateHz));
        for (int start = from - (2 * hop); start < to; start += hop)
        {
            Array.Clear(bins);
            for (int n = Math.Max(start, from); n < Math.Min(start + window.Length, to); n++)
            {
                bins[n - start] = new Complex(burst.Samples[n].I, burst.Samples[n].Q) * window[n - start];
            }

            fft.Forward(bins);
            for (int k = 0; k < bins.Length; k++)
            {
                power[k] += (bins[k].Real * bins[k].Real) + (bins[k].Imaginary * bins[k].Imaginary);
            }
        }

        // On this scale a steady tone with the burst's mean power reads 0 dBc.
        double scale = hop / (Math.Pow(window.Sum(), 2) * (fit.EndS - fit.FirstChipS) * burst.RateHz * meanPower);
        return Enumerable.Range(-bins.Length / 2, bins.Length)
            .Select(k => (k * burst.RateHz / bins.Length, 10 * Math.Log10(Math.Max(power[k & (bins.Length - 1)] * scale, 1e-20))));
    }

    private static Func<Chart> Plot((double Hz, double Dbc)[] spectrum, (double Hz, double Dbc)[] mask) => () =>
    {
        var chart = new Chart("From the carrier (kHz)", "Power in 300 Hz (dBc)");
        (double Hz, double Dbc)[] side = [(mask[0].Hz, 0), .. mask];
        chart.Line("Measured", spectrum.Select(bin => (bin.Hz / 1e3, bin.Dbc)));
        (double Hz, double Dbc)[] both = [.. Enumerable.Reverse(side).Select(corner => (-corner.Hz, corner.Dbc)), .. side];
        chart.Line("Mask", both.Select(corner => (corner.Hz / 1e3, corner.Dbc)));
        (chart.Y.Minimum, chart.Y.Maximum) = (-120, 5);
        return chart;
    };
}

using System.Numerics;
using VdeSat.Codec;
using VdeSat.Reports;

namespace VdeSat.Hil.Measuring;

/// <summary>Judges what a <see cref="BurstFit"/> found: error vector, carrier and chip clock.</summary>
internal sealed class ModulationMeter(BurstFit fit, Waveform waveform)
{
    private const int PlotPoints = 400;

    // Past this error the fit follows the noise as much as the burst.
    private const double TrustedEvm = 0.7;

    private readonly double[] _errors = [.. fit.Chips.Zip(fit.Ideal, (got, ideal) => Complex.Abs(got - ideal))];

    public bool IsTrusted => Rms < TrustedEvm;

    private double Rms => Math.Sqrt(_errors.Average(error => error * error));

    public Measurement EvmRms()
    {
        (double, double)[] got = [.. Thin(fit.Chips, 2 * PlotPoints).Select(group => (group[0].Real, group[0].Imaginary))];
        return Measurement.Judge(Parameter.EvmRms, Rms, Limits.ErrorVector(waveform).Rms) with { Plot = Constellation(got) };
    }

    public Measurement EvmPeak()
    {
        Limit limit = Limits.ErrorVector(waveform).Peak;
        (double, double)[] peaks = [.. Thin([.. _errors.Index()], PlotPoints).Select(group => (Ms(group[0].Index), group.Max(one => one.Item)))];
        return Measurement.Judge(Parameter.EvmPeak, _errors.Max(), limit) with { Plot = Plots.Trace("Error vector", peaks, 0, limit.Max) };
    }

    public Measurement Frequency(double carrierHz)
    {
        Limit limit = Limits.Frequency(waveform, carrierHz);
        (double X, double PhaseRad)[] phases =
            [.. Thin(fit.Blocks, 60).Select(group => (group.Average(b => b.X), group.Average(b => b.PhaseRad)))];
        (double, double)[] trace =
        [
            .. phases.Zip(phases.Skip(1), (a, b) => (
                Ms(a.X - phases[0].X),
                fit.FrequencyHz + (fit.DriftHzPerS * a.X / waveform.ChipRateHz)
                    + ((b.PhaseRad - a.PhaseRad) / (b.X - a.X) * waveform.ChipRateHz / Math.Tau))),
        ];
        return Measurement.Judge(Parameter.FrequencyError, fit.FrequencyHz, limit) with
        {
            Note = Math.Abs(fit.DriftHzPerS) >= 1 ? $"drifts by {fit.DriftHzPerS:F1} Hz/s" : null,
            Plot = Plots.Trace("Carrier offset (Hz)", trace, limit.Min, limit.Max),
        };
    }

    public Measurement SymbolClock()
    {
        Limit limit = Limits.SymbolClock;
        (double X, double Y)[] gained =
        [
            .. Thin(fit.Blocks, PlotPoints).Select(group => (
                group.Average(b => b.X) / waveform.ChipRateHz * 1e3,
                group.Average(b => (b.X * fit.ClockPpm) - (b.Late * 1e6)) / waveform.ChipRateHz)),
        ];
        Measurement result = Measurement.Judge(Parameter.SymbolClock, fit.ClockPpm, limit) with { Plot = ClockPlot(gained, limit) };

        // A one-slot burst gains only 0.1 µs at the limit, which a little noise hides.
        double spread = fit.ClockSpreadPpm;
        bool unsure = result.Verdict == Verdict.Pass ? spread > limit.Max : limit.Excess(fit.ClockPpm) < 3 * spread;
        return unsure
            ? result with { Verdict = Verdict.NotMeasured, Note = $"uncertain by {spread:F1} ppm; use a longer or cleaner burst" }
            : result;
    }

    public Measurement Jitter()
    {
        (double, double)[] trace =
        [
            .. Thin(fit.Blocks, PlotPoints).Select(group => group.MaxBy(b => Math.Abs(b.Late)))
                .Select(b => (Ms(b.X - fit.Blocks[0].X), b.Late * 100)),
        ];
        return Measurement.Judge(Parameter.TimingJitter, 100 * fit.Blocks.Max(b => Math.Abs(b.Late)), Limits.Jitter) with
        {
            Plot = Plots.Trace("Timing error (% of a chip)", trace, -Limits.Jitter.Max, Limits.Jitter.Max),
        };
    }

    // An odd group size keeps both constellations of π/4-QPSK.
    private static IEnumerable<T[]> Thin<T>(T[] items, int groups) => items.Chunk((items.Length / groups) | 1);

    private static Func<Chart> Constellation((double, double)[] points) => () =>
    {
        var chart = new Chart("I", "Q");
        chart.Points(null, points, size: 1.5);
        (chart.X.Minimum, chart.X.Maximum, chart.Y.Minimum, chart.Y.Maximum) = (-2.6, 2.6, -1.4, 1.4);
        return chart;
    };

    private static Func<Chart> ClockPlot((double X, double Y)[] gained, Limit limit) => () =>
    {
        var chart = new Chart("From the middle of the burst (ms)", "Time gained (µs)");
        (double from, double to, double slope) = (gained[0].X, gained[^1].X, limit.Max / 1e3);
        chart.Line("Measured", gained);
        chart.Line("Limit", [(from, from * slope), (to, to * slope), (0, double.NaN), (from, -from * slope), (to, -to * slope)]);
        return chart;
    };

    private double Ms(double chips) => chips / waveform.ChipRateHz * 1e3;
}

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>
/// Finds one waveform's opening by correlating with all of it, coded header included, at every time and frequency. So the header is
/// decoded by being matched: another format's has at least 12 of its 32 bits wrong.
/// </summary>
internal sealed class PreambleDetector
{
    // The correlation is taken over this many bins around the carrier, which is about two samples a chip.
    private const int Outputs = 4096;

    // A correlation's power over its mean. Noise passes once or twice a second, and is then refused by the pilots or the CRC.
    private const float Threshold = 15.5f;

    // The frequencies tried are this many cycles apart over the opening, which loses a decibel at worst.
    private const double StepCycles = 0.55;

    // In digital silence, rounding errors must not count as a signal.
    private const double LeastPowerShare = 1e-5;

    private readonly Fft _inverse = new(Outputs);
    private readonly SplitIq _template = new(Outputs);
    private readonly SplitIq _spectrum;
    private readonly float[] _best = new float[Outputs];
    private readonly int[] _bestStep = new int[Outputs];
    private readonly float[] _meanByStep;
    private readonly double _binHz;
    private readonly int _stepBins;
    private readonly int _reachBins;
    private readonly int _openingSamples;

    public PreambleDetector(Iq[] opening, Fft block, double sampleRateHz, double maxOffsetHz)
    {
        _openingSamples = opening.Length;
        _binHz = sampleRateHz / block.Size;
        _stepBins = (int)(StepCycles * block.Size / opening.Length);
        int steps = (int)Math.Ceiling(maxOffsetHz / (_stepBins * _binHz));
        _reachBins = steps * _stepBins;
        _meanByStep = new float[(2 * steps) + 1];
        _spectrum = new SplitIq(Outputs + (2 * _reachBins));
        block.Load(opening);
        block.Forward();
        CopyCentre(block, _template);
    }

    /// <summary>The samples at which an opening may start, each with its carrier's offset.</summary>
    /// <param name="block">A block's transform.</param>
    /// <param name="energy">The energy of the block before each of its samples, and of all of it.</param>
    /// <param name="starts">How many of its first samples to consider.</param>
    public List<(int Sample, double FrequencyHz)> Search(Fft block, double[] energy, int starts)
    {
        CopyCentre(block, _spectrum);
        Correlate();
        int stride = block.Size / Outputs;
        Span<float> fits = _best.AsSpan(0, starts / stride);
        double meanPower = energy[^1] / block.Size;
        for (int n = 0; n < fits.Length; n++)
        {
            double power = (energy[(n * stride) + _openingSamples] - energy[n * stride]) / _openingSamples;
            fits[n] /= (float)Math.Max(power / meanPower, LeastPowerShare);
        }

        var found = new List<(int, double)>();
        int reach = _openingSamples / stride;
        for (int n = 0; n < fits.Length; n++)
        {
            if (fits[n] > Threshold * _meanByStep[_bestStep[n]] && IsHighest(fits, n, reach))
            {
                found.Add((n * stride, ((_bestStep[n] * _stepBins) - _reachBins) * _binHz));
            }
        }

        return found;
    }

    private static bool IsHighest(ReadOnlySpan<float> fits, int n, int reach) =>
        TensorPrimitives.Max(fits[Math.Max(0, n - reach)..Math.Min(fits.Length, n + reach)]) <= fits[n];

    private static void CopyCentre(Fft fft, SplitIq into)
    {
        for (int n = 0; n < into.Re.Length; n++)
        {
            int bin = (n - (into.Re.Length / 2)) & (fft.Size - 1);
            (into.Re[n], into.Im[n]) = (fft.Re[bin], fft.Im[bin]);
        }
    }

    private void Correlate()
    {
        Array.Clear(_best);
        Span<Vector<float>> best = SplitIq.Vectors(_best);
        Span<Vector<int>> bestStep = MemoryMarshal.Cast<int, Vector<int>>(_bestStep.AsSpan());
        for (int step = 0; step < _meanByStep.Length; step++)
        {
            _spectrum.MultiplyConjugate(step * _stepBins, _template, 0, _inverse);
            _inverse.Inverse();
            Span<Vector<float>> re = SplitIq.Vectors(_inverse.Re), im = SplitIq.Vectors(_inverse.Im);
            Vector<float> sum = default;
            var steps = new Vector<int>(step);
            for (int n = 0; n < best.Length; n++)
            {
                Vector<float> power = (re[n] * re[n]) + (im[n] * im[n]);
                sum += power;
                bestStep[n] = Vector.ConditionalSelect(Vector.GreaterThan(power, best[n]), steps, bestStep[n]);
                best[n] = Vector.MaxNative(power, best[n]);
            }

            _meanByStep[step] = Vector.Sum(sum) / Outputs;
        }
    }
}

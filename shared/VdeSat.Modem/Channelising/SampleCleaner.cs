using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace VdeSat.Modem;

/// <summary>
/// Takes out a radio's DC spike and silences samples that are not numbers. The spike is the mean of about the last quarter
/// second, a notch of a few hertz, and is taken out only where it stands clear of its own uncertainty. A signal on centre is
/// therefore untouched unless there is a spike. A spike that wanders, as it does when the gain changes, is then
/// followed in the same way over a much shorter time.
/// </summary>
internal sealed class SampleCleaner(double sampleRateHz, bool removeDc, double windowSeconds = 0.25)
{
    private const double WanderSeconds = 0.02;
    private const double Significance = 8;

    // The pilots of a burst exactly on centre make a line of 0.012 of the scatter. A spike that weak does no harm.
    private const double Weakest = 0.025;

    // Beyond any scaling of real samples, and small enough for sums of squares to stay finite.
    private const float Largest = 1e12f;

    // Means over a quarter millisecond scatter by the noise density around 0 Hz, whatever lies in the rest of the band.
    private readonly int _stretch = (int)Math.Max(1, sampleRateHz / 4000);

    private readonly SampleCleaner? _wander = windowSeconds > WanderSeconds ? new(sampleRateHz, removeDc, WanderSeconds) : null;

    private double _weight;
    private double _meanI;
    private double _meanQ;
    private double _meanSquare;

    /// <summary>How many samples were NaN, infinite or absurdly large.</summary>
    public long BadSamples { get; private set; }

    /// <summary>The offset that was last taken out.</summary>
    public Iq Dc { get; private set; }

    /// <summary>Cleans in place. The block counts toward its own estimate, so a long first block leaves no start-up transient.</summary>
    public void Clean(Span<Iq> samples)
    {
        int longest = (int)(windowSeconds * sampleRateHz) + 1;
        for (int parts = (samples.Length + longest - 1) / longest; parts > 0; parts--)
        {
            Span<Iq> part = samples[..(samples.Length / parts)];
            samples = samples[part.Length..];
            if (removeDc)
            {
                Estimate(part);
            }

            if (Dc != default || !(Math.Abs(TensorPrimitives.MaxMagnitude<float>(MemoryMarshal.Cast<Iq, float>(part))) < Largest))
            {
                Subtract(part, Dc);
            }

            if (Dc != default)
            {
                _wander?.Clean(part);
            }
        }
    }

    public void Reset()
    {
        (_weight, BadSamples, Dc) = (0, 0, default);
        _wander?.Reset();
    }

    private static bool IsGood(Iq sample) => Math.Abs(sample.I) + Math.Abs(sample.Q) < Largest;

    private void Subtract(Span<Iq> samples, Iq dc)
    {
        foreach (ref Iq sample in samples)
        {
            if (IsGood(sample))
            {
                sample -= dc;
            }
            else
            {
                sample = default;
                BadSamples++;
            }
        }
    }

    private void Estimate(ReadOnlySpan<Iq> samples)
    {
        (double sumI, double sumQ, double sumSquares, long good) = (0, 0, 0, 0);
        for (int at = 0; at < samples.Length; at += _stretch)
        {
            (double i, double q, int count) = (0, 0, 0);
            foreach (Iq sample in samples.Slice(at, Math.Min(_stretch, samples.Length - at)))
            {
                if (IsGood(sample))
                {
                    (i, q, count) = (i + sample.I, q + sample.Q, count + 1);
                }
            }

            (sumI, sumQ, good) = (sumI + i, sumQ + q, good + count);
            sumSquares += ((i * i) + (q * q)) / Math.Max(1, count);
        }

        if (good == 0)
        {
            return;
        }

        _weight = Math.Max(good, Math.Min(_weight + good, windowSeconds * sampleRateHz));
        _meanI += (sumI - (good * _meanI)) / _weight;
        _meanQ += (sumQ - (good * _meanQ)) / _weight;
        _meanSquare += (sumSquares - (good * _meanSquare)) / _weight;
        double power = (_meanI * _meanI) + (_meanQ * _meanQ);
        double scatter = _meanSquare - power;
        Dc = power > scatter * Math.Max(Significance * _stretch / _weight, Weakest) ? new Iq((float)_meanI, (float)_meanQ) : default;
    }
}

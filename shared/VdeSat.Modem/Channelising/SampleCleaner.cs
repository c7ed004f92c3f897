using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem;

/// <summary>
/// Takes out a radio's DC spike and silences samples that are not numbers. The spike is the mean of about the last half
/// second, a notch of a few hertz, and is taken out only where it stands clear of its own uncertainty. A signal on centre is
/// therefore untouched unless there is a spike. A spike that wanders, as it does when the gain changes, is then
/// followed in the same way over a much shorter time.
/// </summary>
internal sealed class SampleCleaner(double sampleRateHz, bool removeDc)
{
    private const double SteadySeconds = 0.25;
    private const double WanderSeconds = 0.02;

    // So many zeros in a row are a blanked stretch, which has no spike and must stay silent.
    private const int BlankZeros = 32;

    // Beyond any scaling of real samples, and small enough for sums of squares to stay finite.
    private const float Largest = 1e12f;

    private readonly SpikeEstimate _steady = new(sampleRateHz, 2 * SteadySeconds);
    private readonly SpikeEstimate _wander = new(sampleRateHz, WanderSeconds / 2);

    /// <summary>How many samples were NaN, infinite or absurdly large.</summary>
    public long BadSamples { get; private set; }

    public static bool IsGood(Iq sample) => Math.Abs(sample.I) + Math.Abs(sample.Q) < Largest;

    /// <summary>Cleans in place. The block counts toward its own estimate, so a long first block leaves no start-up transient.</summary>
    public void Clean(Span<Iq> samples) => Clean(samples, _steady, SteadySeconds);

    public void Reset()
    {
        BadSamples = 0;
        _steady.Reset();
        _wander.Reset();
    }

    /// <summary>Goes a vector at a time up to the first that holds a bad sample or a zero, and gives how many samples that was.</summary>
    private static int SubtractFromOrdinary(Span<Iq> samples, Iq dc)
    {
        int count = 0;
        foreach (ref Vector<float> parts in MemoryMarshal.Cast<Iq, Vector<float>>(samples))
        {
            Vector<float> sizes = Vector.Abs(parts);
            if (!Vector.LessThanAll(sizes, new Vector<float>(Largest / 2)) || Vector.EqualsAny(Vector.AsVectorUInt64(sizes), default))
            {
                break;
            }

            parts -= IqVector.Broadcast(dc);
            count += IqVector.Count;
        }

        return count;
    }

    private void Clean(Span<Iq> samples, SpikeEstimate estimate, double partSeconds)
    {
        int longest = (int)(partSeconds * sampleRateHz) + 1;
        for (int parts = (samples.Length + longest - 1) / longest; parts > 0; parts--)
        {
            Span<Iq> part = samples[..(samples.Length / parts)];
            samples = samples[part.Length..];
            Iq dc = removeDc ? estimate.Update(part) : default;
            if (dc != default || !(Math.Abs(TensorPrimitives.MaxMagnitude<float>(MemoryMarshal.Cast<Iq, float>(part))) < Largest))
            {
                Subtract(part, dc);
            }

            if (dc != default && estimate == _steady)
            {
                Clean(part, _wander, WanderSeconds);
            }
        }
    }

    private void Subtract(Span<Iq> samples, Iq dc)
    {
        while (!samples.IsEmpty)
        {
            int count = SubtractFromOrdinary(samples, dc);
            samples = samples[(count > 0 ? count : SubtractFromFirst(samples, dc))..];
        }
    }

    /// <summary>Deals with one sample, or a run of zeros, and gives how many that was.</summary>
    private int SubtractFromFirst(Span<Iq> samples, Iq dc)
    {
        int zeros = samples.IndexOfAnyExcept(default(Iq)) is >= 0 and var end ? end : samples.Length;
        if (zeros >= BlankZeros)
        {
            return zeros;
        }

        BadSamples += IsGood(samples[0]) ? 0 : 1;
        samples[0] = IsGood(samples[0]) ? samples[0] - dc : default;
        return 1;
    }
}

using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.InteropServices;

namespace VdeSat.Modem.Dsp;

/// <summary>A root-raised-cosine filter of unit gain whose output can be taken at any instant between samples.</summary>
internal sealed class MatchedFilter
{
    private const int Phases = 64;
    private const int HalfSpanChips = 6;

    private static readonly ConcurrentDictionary<(double, double), MatchedFilter> Filters = new();

    // Each tap stands twice, for I and for Q.
    private readonly float[] _taps;

    private MatchedFilter(double samplesPerChip, double rollOff)
    {
        Reach = (int)Math.Ceiling(HalfSpanChips * samplesPerChip / 4) * 4;
        _taps = new float[(Phases + 1) * 4 * Reach];
        for (int i = 0; i < _taps.Length; i++)
        {
            (int phase, int part) = Math.DivRem(i, 4 * Reach);
            double samples = (part / 2) - Reach + 1 - ((double)phase / Phases);
            _taps[i] = (float)(RootRaisedCosine.At(samples / samplesPerChip, rollOff) / samplesPerChip);
        }
    }

    /// <summary>The samples needed on each side of an output.</summary>
    public int Reach { get; }

    public static MatchedFilter For(double samplesPerChip, double rollOff) =>
        Filters.GetOrAdd((samplesPerChip, rollOff), key => new MatchedFilter(key.Item1, key.Item2));

    /// <summary>Fills <paramref name="output"/> with the values at <paramref name="first"/> and each <paramref name="step"/> after it.</summary>
    public void Apply(ReadOnlySpan<Iq> samples, double first, double step, Span<Iq> output)
    {
        const double One = 1L << 32;
        int length = 4 * Reach;
        ReadOnlySpan<float> parts = IqVector.Floats(samples);
        long position = (long)((first - Reach + 1) * One);
        long advance = (long)Math.Round(step * One);
        for (int n = 0; n < output.Length; n++, position += advance)
        {
            int phase = (int)((((position & uint.MaxValue) * Phases) + int.MaxValue) >> 32);
            ref float x = ref MemoryMarshal.GetReference(parts.Slice(2 * (int)(position >> 32), length));
            ref float taps = ref _taps[phase * length];
            Vector<float> sum = default;
            for (nuint i = 0; i < (nuint)length; i += (nuint)Vector<float>.Count)
            {
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, i), Vector.LoadUnsafe(ref taps, i), sum);
            }

            output[n] = IqVector.Sum(sum);
        }
    }
}

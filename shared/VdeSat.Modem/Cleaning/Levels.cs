using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>Powers, and measures of them that a few huge ones do not move.</summary>
internal static class Levels
{
    /// <summary>The least level, on samples of unit mean power. Below it lies only rounding.</summary>
    public const float Least = 1e-11f;

    private const int MantissaBits = 23;
    private const int ExponentBias = 127;

    /// <summary>By how many octaves the mean power of noise exceeds the mean of its logarithm, as a float's bits give that.</summary>
    private const float NoiseOctaves = 0.89f;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Powers(ReadOnlySpan<Iq> samples, Span<float> powers)
    {
        ReadOnlySpan<Vector<float>> parts = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        Span<Vector<float>> results = SplitIq.Vectors(powers[..samples.Length]);
        for (int i = 0; i < results.Length; i++)
        {
            Vector<ulong> low = Vector.AsVectorUInt64(parts[2 * i] * parts[2 * i]);
            Vector<ulong> high = Vector.AsVectorUInt64(parts[(2 * i) + 1] * parts[(2 * i) + 1]);
            results[i] = Vector.AsVectorSingle(Vector.Narrow(low, high)) + Vector.AsVectorSingle(Vector.Narrow(low >>> 32, high >>> 32));
        }

        for (int i = results.Length * Vector<float>.Count; i < samples.Length; i++)
        {
            powers[i] = samples[i].Power;
        }
    }

    /// <summary>The mean power that noise with this geometric mean would have. Zeros, and any part of a last vector, do not count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Typical(ReadOnlySpan<float> powers)
    {
        const int DroppedBits = 15;
        Vector<int> logarithms = default, counts = default;
        foreach (Vector<int> bits in MemoryMarshal.Cast<float, Vector<int>>(powers))
        {
            logarithms += bits >> DroppedBits;
            counts -= Vector.GreaterThan(bits, Vector<int>.Zero);
        }

        int count = Vector.Sum(counts);
        if (count == 0)
        {
            return Least;
        }

        float octaves = ((float)Vector.Sum(logarithms) / count / (1 << (MantissaBits - DroppedBits))) - ExponentBias;
        return Math.Max(float.Exp2(octaves + NoiseOctaves), Least);
    }

    /// <summary>The median of a few values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Median(ReadOnlySpan<float> values)
    {
        // Counting has no branch to mispredict, which for so few values beats sorting.
        Span<Vector<float>> vectors = stackalloc Vector<float>[(values.Length + Vector<float>.Count - 1) / Vector<float>.Count];
        vectors[^1] = new Vector<float>(float.MaxValue);
        values.CopyTo(MemoryMarshal.Cast<Vector<float>, float>(vectors));
        var medians = new Vector<float>(float.MaxValue);
        foreach (Vector<float> candidates in vectors)
        {
            Vector<int> notAbove = default;
            foreach (float other in values)
            {
                notAbove -= Vector.LessThanOrEqual(new Vector<float>(other), candidates);
            }

            Vector<int> isHighEnough = Vector.GreaterThan(notAbove, new Vector<int>(values.Length / 2));
            medians = Vector.ConditionalSelect(isHighEnough, Vector.MinNative(medians, candidates), medians);
        }

        float median = medians[0];
        for (int lane = 1; lane < Vector<float>.Count; lane++)
        {
            median = float.MinNative(median, medians[lane]);
        }

        return median;
    }

    /// <summary>Rises smoothly from 0 to 1 as its argument does, and stays there.</summary>
    public static float Rise(double share) => (float)(0.5 - (0.5 * Math.Cos(Math.PI * Math.Clamp(share, 0, 1))));
}

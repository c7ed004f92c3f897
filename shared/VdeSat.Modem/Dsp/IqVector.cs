using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VdeSat.Modem.Dsp;

/// <summary>Arithmetic on runs of complex samples, in vectors of whatever width the processor has.</summary>
internal static class IqVector
{
    /// <summary>The samples in one vector.</summary>
    public static int Count => Vector<float>.Count / 2;

    /// <summary>All bits set in the lanes that hold I.</summary>
    private static Vector<float> InPhaseLanes => Vector.AsVectorSingle(new Vector<ulong>(uint.MaxValue));

    private static Vector<float> InPhaseSigns => Vector.AsVectorSingle(new Vector<ulong>(0x8000_0000));

    public static Span<float> Floats(Span<Iq> samples) => MemoryMarshal.Cast<Iq, float>(samples);

    public static ReadOnlySpan<float> Floats(ReadOnlySpan<Iq> samples) => MemoryMarshal.Cast<Iq, float>(samples);

    public static Vector<float> Broadcast(Iq value) => Vector.AsVectorSingle(new Vector<ulong>(Unsafe.BitCast<Iq, ulong>(value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Multiply(Vector<float> a, Vector<float> b)
    {
        Vector<float> swapped = Swap(b);
        Vector<float> real = Vector.ConditionalSelect(InPhaseLanes, b, swapped);
        Vector<float> imaginary = Vector.ConditionalSelect(InPhaseLanes, swapped, b) ^ InPhaseSigns;
        return (a * real) + (Swap(a) * imaginary);
    }

    /// <summary>The sum of the samples in a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Sum(Vector<float> samples) => new(Vector.Sum(samples & InPhaseLanes), Vector.Sum(Vector.AndNot(samples, InPhaseLanes)));

    /// <summary>The sum of the samples' powers.</summary>
    public static float Energy(ReadOnlySpan<Iq> samples) => TensorPrimitives.SumOfSquares(Floats(samples));

    /// <summary>The sum of each sample times the conjugate of its reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Iq Correlate(ReadOnlySpan<Iq> samples, ReadOnlySpan<Iq> reference)
    {
        ReadOnlySpan<Vector<float>> a = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        ReadOnlySpan<Vector<float>> b = MemoryMarshal.Cast<Iq, Vector<float>>(reference[..samples.Length]);
        Vector<float> straight = default;
        Vector<float> crossed = default;
        for (int i = 0; i < a.Length; i++)
        {
            straight += a[i] * b[i];
            crossed += a[i] * Swap(b[i]);
        }

        var sum = new Iq(Vector.Sum(straight), Vector.Sum(crossed ^ InPhaseSigns));
        for (int i = a.Length * Count; i < samples.Length; i++)
        {
            sum += samples[i] * reference[i].Conjugate();
        }

        return sum;
    }

    /// <summary>Multiplies each sample by the conjugate of its reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyConjugate(Span<Iq> samples, ReadOnlySpan<Iq> reference)
    {
        Span<Vector<float>> a = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        ReadOnlySpan<Vector<float>> b = MemoryMarshal.Cast<Iq, Vector<float>>(reference[..samples.Length]);
        for (int i = 0; i < a.Length; i++)
        {
            a[i] = Multiply(a[i], b[i] ^ Swap(InPhaseSigns));
        }

        for (int i = a.Length * Count; i < samples.Length; i++)
        {
            samples[i] *= reference[i].Conjugate();
        }
    }

    /// <summary>Adds a shape times a gain to the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<Iq> samples, ReadOnlySpan<Iq> shape, Iq gain)
    {
        Span<Vector<float>> a = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        ReadOnlySpan<Vector<float>> b = MemoryMarshal.Cast<Iq, Vector<float>>(shape[..samples.Length]);
        Vector<float> gains = Broadcast(gain);
        for (int i = 0; i < a.Length; i++)
        {
            a[i] += Multiply(b[i], gains);
        }

        for (int i = a.Length * Count; i < samples.Length; i++)
        {
            samples[i] += shape[i] * gain;
        }
    }

    /// <summary>Filters by an odd number of real taps, with no delay. The outputs too near either end are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Filter(ReadOnlySpan<Iq> samples, ReadOnlySpan<float> taps, Span<Iq> output)
    {
        int reach = taps.Length / 2;
        output.Clear();
        Span<Vector<float>> sums = MemoryMarshal.Cast<Iq, Vector<float>>(output[reach..(samples.Length - reach)]);
        nuint lanes = (nuint)Vector<float>.Count;
        for (int i = 0; i + 4 <= sums.Length; i += 4)
        {
            ref float x = ref MemoryMarshal.GetReference(Floats(samples[(i * Count)..]));
            Vector<float> a = default, b = default, c = default, d = default;
            foreach (float tap in taps)
            {
                var weight = new Vector<float>(tap);
                a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x), weight, a);
                b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, lanes), weight, b);
                c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, 2 * lanes), weight, c);
                d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, 3 * lanes), weight, d);
                x = ref Unsafe.Add(ref x, 2);
            }

            (sums[i], sums[i + 1], sums[i + 2], sums[i + 3]) = (a, b, c, d);
        }
    }

    /// <summary>Zeroes each sample whose guide is exactly zero, as a blanked sample is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ZeroWhereZero(Span<Iq> samples, ReadOnlySpan<Iq> guide)
    {
        Span<Vector<float>> a = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        ReadOnlySpan<Vector<float>> b = MemoryMarshal.Cast<Iq, Vector<float>>(guide[..samples.Length]);
        for (int i = 0; i < a.Length; i++)
        {
            Vector<float> zeros = Vector.AsVectorSingle(Vector.Equals(b[i], Vector<float>.Zero));
            a[i] = Vector.AndNot(a[i], zeros & Swap(zeros));
        }

        for (int i = a.Length * Count; i < samples.Length; i++)
        {
            if (guide[i] == default)
            {
                samples[i] = default;
            }
        }
    }

    /// <summary>
    /// Multiplies samples by a gain that starts at <paramref name="gain"/> and grows by <paramref name="slope"/> a sample.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<Iq> samples, Iq gain, Iq slope)
    {
        Span<Vector<float>> vectors = MemoryMarshal.Cast<Iq, Vector<float>>(samples);
        Vector<float> gains = Broadcast(gain) + (Broadcast(slope) * Vector.ConvertToSingle(Vector<int>.Indices >> 1));
        Vector<float> step = Broadcast(slope * Count);
        foreach (ref Vector<float> vector in vectors)
        {
            vector = Multiply(vector, gains);
            gains += step;
        }

        for (int i = vectors.Length * Count; i < samples.Length; i++)
        {
            samples[i] *= gain + (slope * i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Swap(Vector<float> samples)
    {
        Vector<ulong> pairs = Vector.AsVectorUInt64(samples);
        return Vector.AsVectorSingle((pairs << 32) | (pairs >>> 32));
    }
}

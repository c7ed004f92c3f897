using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace VdeSat.Modem;

/// <summary>Puts a short run of samples on a carrier.</summary>
internal static class Oscillator
{
    /// <summary>The longest run over which single precision keeps the carrier's error below −90 dB.</summary>
    public const int MaxSamples = 256;

    /// <summary>Adds <c>gain · source[n] · exp(j (phase + step·n + curve·n²))</c> to each sample of the destination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MixInto(ReadOnlySpan<Iq> source, Span<Iq> destination, float gain, double phaseRad, double stepRad, double curveRad)
    {
        // Two samples a vector. Each phasor turns by a step that itself turns, which makes the phase quadratic.
        Vector128<float> phasors = Pair(phaseRad, phaseRad + stepRad + curveRad) * gain;
        Vector128<float> steps = Pair((2 * stepRad) + (4 * curveRad), (2 * stepRad) + (8 * curveRad));
        Vector128<float> curves = Pair(8 * curveRad, 8 * curveRad);
        ReadOnlySpan<Vector128<float>> pairs = MemoryMarshal.Cast<Iq, Vector128<float>>(source);
        Span<Vector128<float>> sums = MemoryMarshal.Cast<Iq, Vector128<float>>(destination[..source.Length]);
        for (int n = 0; n < pairs.Length; n++)
        {
            sums[n] += Multiply(pairs[n], phasors);
            phasors = Multiply(phasors, steps);
            steps = Multiply(steps, curves);
        }

        if (source.Length % 2 == 1)
        {
            destination[source.Length - 1] += source[^1] * new Iq(phasors[0], phasors[1]);
        }
    }

    private static Vector128<float> Pair(double firstRad, double secondRad)
    {
        Iq first = Iq.FromPhase(firstRad);
        Iq second = Iq.FromPhase(secondRad);
        return Vector128.Create(first.I, first.Q, second.I, second.Q);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Multiply(Vector128<float> a, Vector128<float> b)
    {
        Vector128<float> imaginary = Vector128.Shuffle(b, Vector128.Create(1, 1, 3, 3)) * Vector128.Create(-1f, 1, -1, 1);
        return (a * Vector128.Shuffle(b, Vector128.Create(0, 0, 2, 2))) + (Vector128.Shuffle(a, Vector128.Create(1, 0, 3, 2)) * imaginary);
    }
}

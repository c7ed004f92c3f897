using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>Goes between symbols and the soft values of their bits, ln(P(1)/P(0)).</summary>
internal static class Demapper
{
    /// <summary>Writes the soft values of the data symbols at some positions, over which the channel is steady.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToBits(
        BurstFormat format, Iq[] points, ReadOnlySpan<Iq> symbols, ReadOnlySpan<int> positions, Iq gain, float noise, Span<float> llrs)
    {
        Iq matched = gain.Conjugate() * (2 / noise);
        switch (format.Waveform.Modulation)
        {
            case Modulation.Bpsk:
                matched *= 2;
                for (int i = 0; i < positions.Length; i++)
                {
                    llrs[i] = (symbols[positions[i]] * matched).I;
                }

                break;
            case Modulation.Qpsk or Modulation.Pi4Qpsk:
                matched *= MathF.Sqrt(2);
                for (int i = 0; i < positions.Length; i++)
                {
                    (llrs[2 * i], llrs[(2 * i) + 1]) = symbols[positions[i]] * matched;
                }

                break;
            default:
                DenseToBits(format, points, symbols, positions, matched, gain.Power / noise, llrs);
                break;
        }
    }

    /// <summary>Writes the mean and the mean power of each data symbol, taking its bits as independent.</summary>
    /// <param name="format">The link.</param>
    /// <param name="points">Its data constellation.</param>
    /// <param name="llrs">The soft values of all channel bits. They are overwritten.</param>
    /// <param name="means">By position in the burst.</param>
    /// <param name="powers">Likewise. Only 16-QAM's differ from 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToSymbols(BurstFormat format, Iq[] points, Span<float> llrs, Span<Iq> means, Span<float> powers)
    {
        TensorPrimitives.Clamp<float>(llrs, -30, 30, llrs);
        TensorPrimitives.Sigmoid(llrs, llrs);
        ReadOnlySpan<float> ones = llrs;
        int[] positions = format.DataPositions;
        int bits = format.Waveform.BitsPerSymbol;
        Span<float> chances = stackalloc float[points.Length];
        for (int i = 0; i < positions.Length; i++)
        {
            if (bits <= 2)
            {
                means[positions[i]] = bits == 1
                    ? new((2 * ones[i]) - 1, 0)
                    : new Iq(ones[2 * i] - 0.5f, ones[(2 * i) + 1] - 0.5f) * MathF.Sqrt(2);
                continue;
            }

            chances[0] = 1;
            for (int bit = 0; bit < bits; bit++)
            {
                float one = ones[(i * bits) + bit];
                for (int prefix = (1 << bit) - 1; prefix >= 0; prefix--)
                {
                    (chances[2 * prefix], chances[(2 * prefix) + 1]) = (chances[prefix] * (1 - one), chances[prefix] * one);
                }
            }

            (Iq mean, float power) = (default, 0);
            for (int point = 0; point < chances.Length; point++)
            {
                mean += points[point] * chances[point];
                power += points[point].Power * chances[point];
            }

            (means[positions[i]], powers[positions[i]]) = (mean, power);
        }
    }

    /// <summary>The nearest point with a 1 against the nearest with a 0, for a run of symbols at a time so that it vectorises.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DenseToBits(
        BurstFormat format, Iq[] points, ReadOnlySpan<Iq> symbols, ReadOnlySpan<int> positions, Iq matched, float snr, Span<float> llrs)
    {
        int bits = format.Waveform.BitsPerSymbol;
        int lanes = Vector<float>.Count;
        Span<float> re = stackalloc float[lanes], im = stackalloc float[lanes];
        Span<Vector<float>> best = stackalloc Vector<float>[2 * bits];
        for (int first = 0; first < positions.Length; first += lanes)
        {
            int count = Math.Min(lanes, positions.Length - first);
            for (int i = 0; i < count; i++)
            {
                (re[i], im[i]) = symbols[positions[first + i]] * matched;
            }

            best.Fill(new(float.MinValue));
            for (int label = 0; label < points.Length; label++)
            {
                Iq point = points[label];
                var metric = (new Vector<float>(re) * point.I) + (new Vector<float>(im) * point.Q) - new Vector<float>(snr * point.Power);
                for (int bit = 0; bit < bits; bit++)
                {
                    ref Vector<float> side = ref best[(2 * bit) + ((label >> (bits - 1 - bit)) & 1)];
                    side = Vector.MaxNative(side, metric);
                }
            }

            for (int bit = 0; bit < bits; bit++)
            {
                (best[(2 * bit) + 1] - best[2 * bit]).CopyTo(re);
                for (int i = 0; i < count; i++)
                {
                    llrs[((first + i) * bits) + bit] = re[i];
                }
            }
        }
    }
}

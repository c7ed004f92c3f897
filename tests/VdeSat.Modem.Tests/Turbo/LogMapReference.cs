using VdeSat.Codec;

namespace VdeSat.Modem.Tests.Turbo;

/// <summary>
/// The textbook turbo decoder: exact MAP in floating point over the whole block, with probabilities in place of logarithms.
/// It builds its trellis from the standard's polynomials, and shares only the code's tables with the product.
/// </summary>
internal sealed class LogMapReference(Waveform waveform)
{
    private static readonly (int Next, int Outputs)[] Branches = [.. Enumerable.Range(0, 16).Select(i => Branch(i / 2, i % 2))];

    private readonly TurboCode _code = waveform.Turbo!;
    private readonly int[] _order = [.. Enumerable.Range(0, waveform.BlockBits).Select(waveform.Turbo!.Permute)];

    /// <summary>Whether the payload and its CRC come out of the given iterations, at the end of any of them.</summary>
    public bool Decodes(float[] llrs, byte[] payload, int iterations)
    {
        double[] coded = new double[waveform.CodedBits];
        for (int i = 0; i < coded.Length; i++)
        {
            coded[waveform.Interleaver?.Source(i) ?? i] = llrs[i];
        }

        for (int i = 0, cells = Scrambler.Seed; i < coded.Length; i++)
        {
            cells = Scrambler.Next(cells);
            coded[i] *= 1 - (2 * (cells & 1));
        }

        int crc = Crc.Of(waveform.CrcBits, payload, payload.Length);
        byte[] data = [.. payload, .. BitConverter.GetBytes(crc).Take(waveform.CrcBits / 8).Reverse()];
        return Enumerable.Range(0, waveform.Blocks).All(block => DecodesBlock(coded, block, data, iterations));
    }

    private static (int Next, int Outputs) Branch(int state, int bit)
    {
        (int d1, int d2, int d3) = (state >> 2, (state >> 1) & 1, state & 1);
        int d0 = bit ^ d2 ^ d3;
        return ((d0 << 2) | (state >> 1), bit | ((d0 ^ d1 ^ d3) << 1) | ((d0 ^ d1 ^ d2 ^ d3) << 2));
    }

    /// <summary>The extrinsic ratio of each clock, tail included.</summary>
    private static double[] Extrinsic(double[] x, double[] y0, double[] y1)
    {
        double[] gamma = new double[8 * x.Length];
        double[] alpha = new double[8 * (x.Length + 1)];
        alpha[0] = 1;
        for (int t = 0; t < x.Length; t++)
        {
            (double ex, double e0, double e1) = (Math.Exp(x[t]), Math.Exp(y0[t]), Math.Exp(y1[t]));
            ReadOnlySpan<double> odds = [1, ex, e0, ex * e0, e1, ex * e1, e0 * e1, ex * e0 * e1];
            odds.CopyTo(gamma.AsSpan(8 * t));
            for (int i = 0; i < 16; i++)
            {
                alpha[(8 * (t + 1)) + Branches[i].Next] += alpha[(8 * t) + (i / 2)] * odds[Branches[i].Outputs];
            }

            Normalise(alpha.AsSpan(8 * (t + 1), 8));
        }

        double[] extrinsic = new double[x.Length];
        Span<double> beta = [1, 0, 0, 0, 0, 0, 0, 0];
        Span<double> earlier = stackalloc double[10];
        for (int t = x.Length - 1; t >= 0; t--)
        {
            earlier.Clear();
            Span<double> byBit = earlier[8..];
            for (int i = 0; i < 16; i++)
            {
                double onward = beta[Branches[i].Next] * gamma[(8 * t) + Branches[i].Outputs];
                earlier[i / 2] += onward;
                byBit[i % 2] += alpha[(8 * t) + (i / 2)] * onward;
            }

            extrinsic[t] = Math.Clamp(Math.Log(byBit[1] / byBit[0]) - x[t], -60, 60);
            earlier[..8].CopyTo(beta);
            Normalise(beta);
        }

        return extrinsic;
    }

    private static void Normalise(Span<double> p)
    {
        double scale = 1 / (p[0] + p[1] + p[2] + p[3] + p[4] + p[5] + p[6] + p[7]);
        foreach (ref double value in p)
        {
            value *= scale;
        }
    }

    private bool DecodesBlock(double[] coded, int block, byte[] data, int iterations)
    {
        int k = _code.Bits;
        double[][] streams = [.. Enumerable.Range(0, 6).Select(_ => new double[k + 3])];
        for (int clock = 0, next = block * waveform.CodedBlockBits; clock < k + 6; clock++)
        {
            for (int output = 0; output < 6; output++)
            {
                for (int copy = 0; copy < _code.Copies(clock, output); copy++)
                {
                    streams[output][clock < k + 3 ? clock : clock - 3] += coded[next++];
                }
            }
        }

        double[] first = [.. streams[0]];
        double[] second = streams[3];
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            double[] news = Extrinsic(first, streams[1], streams[2]);
            for (int t = 0; t < k; t++)
            {
                second[t] = streams[0][_order[t]] + news[_order[t]];
            }

            news = Extrinsic(second, streams[4], streams[5]);
            bool right = true;
            for (int t = 0; t < k; t++)
            {
                first[_order[t]] = streams[0][_order[t]] + news[t];
                right &= (second[t] + news[t] > 0 ? 1 : 0) == PackedBits.Get(data, (block * k) + _order[t]);
            }

            if (right)
            {
                return true;
            }
        }

        return false;
    }
}

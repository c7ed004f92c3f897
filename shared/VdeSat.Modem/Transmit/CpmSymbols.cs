using System.Runtime.CompilerServices;
using VdeSat.Codec;

namespace VdeSat.Modem;

/// <summary>Link 20's symbols, spread with a constant envelope and read at any instant.</summary>
internal sealed class CpmSymbols : IBaseband
{
    private const int Half = CpmSignature.HalfSymbolSamples;

    private readonly CpmSignature _signature;
    private readonly Iq[] _symbols;
    private readonly int _rampChips;
    private readonly int _length;

    public CpmSymbols(Waveform waveform, Iq[] symbols, CpmSignature signature)
        : this(waveform.RampChips, symbols, signature)
    {
    }

    public CpmSymbols(int rampChips, Iq[] symbols, CpmSignature signature)
    {
        _signature = signature;
        _symbols = symbols;
        _rampChips = rampChips;
        _length = 2 * Half * symbols.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(double firstChips, double stepChips, Span<Iq> samples)
    {
        int half = -1;
        ReadOnlySpan<Iq> table = default;
        for (int n = 0; n < samples.Length; n++)
        {
            double position = (firstChips + (n * stepChips) - _rampChips) * CpmSignature.SamplesPerChip;
            int k = (int)Math.Floor(position);
            float x = (float)(position - k);
            int m = k & (Half - 1);
            if (k < 0 || k >= _length || m == 0 || m >= Half - 2)
            {
                samples[n] = Cubic(At(k - 1), At(k), At(k + 1), At(k + 2), x);
                continue;
            }

            if (k / Half != half)
            {
                half = k / Half;
                table = _signature.HalfSymbol(_symbols, half);
            }

            samples[n] = Cubic(table[m - 1], table[m], table[m + 1], table[m + 2], x) * _symbols[half / 2];
        }
    }

    /// <summary>Lagrange interpolation between the middle two of four samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Iq Cubic(Iq a, Iq b, Iq c, Iq d, float x)
    {
        float outer = x * (x - 1) * (1f / 6);
        float inner = (x + 1) * (x - 2) * 0.5f;
        (float wa, float wb, float wc, float wd) = (outer * (2 - x), inner * (x - 1), -inner * x, outer * (x + 1));
        return new Iq((a.I * wa) + (b.I * wb) + (c.I * wc) + (d.I * wd), (a.Q * wa) + (b.Q * wb) + (c.Q * wc) + (d.Q * wd));
    }

    private Iq At(int k)
    {
        // The ramps keep the frequency of the nearer end, so that neither phase nor frequency jumps.
        if (k < 0)
        {
            return At(0) * Iq.FromPhase((At(4) * At(0).Conjugate()).Phase / 4 * k);
        }

        if (k >= _length)
        {
            Iq last = At(_length - 1);
            return last * Iq.FromPhase((last * At(_length - 5).Conjugate()).Phase / 4 * (k - _length + 1));
        }

        return _signature.HalfSymbol(_symbols, k / Half)[k % Half] * _symbols[k / Half / 2];
    }
}

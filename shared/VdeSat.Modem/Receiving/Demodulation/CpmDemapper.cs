using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Demaps Link 20 exactly. Each half of a symbol's signature depends on the turn to its neighbour (Annex 5 §2.5.1), which plain
/// despreading averages over. Here a trellis of the four symbols weighs every turn, at several times the cost.
/// </summary>
internal sealed class CpmDemapper
{
    private const int Points = 4;
    private const int TapsPerChip = 2;

    private readonly BurstFormat _format;
    private readonly int _halfTaps;

    // By the turn in quarters, as the despreader's taps would be if every symbol turned so.
    private readonly Iq[][] _signatures = new Iq[Points][];
    private readonly int[] _turns = new int[Points * Points];

    public CpmDemapper(BurstFormat format, CpmSignature signature)
    {
        _format = format;
        _halfTaps = format.Waveform.SpreadingFactor * TapsPerChip / 2;
        for (int turn = 0; turn < Points; turn++)
        {
            Iq[] symbols = [.. Enumerable.Range(0, format.Waveform.Symbols).Select(n => format.Points[0] * Iq.FromPhase(Math.PI / 2 * n * turn))];
            _signatures[turn] = new Iq[2 * symbols.Length * _halfTaps];
            for (int tap = 0; tap < _signatures[turn].Length; tap++)
            {
                _signatures[turn][tap] = signature.HalfSymbol(symbols, tap / _halfTaps)[tap % _halfTaps * CpmSignature.SamplesPerChip / TapsPerChip];
            }
        }

        for (int pair = 0; pair < _turns.Length; pair++)
        {
            float angleRad = (format.Points[pair % Points] * format.Points[pair / Points].Conjugate()).Phase;
            _turns[pair] = (int)MathF.Round(angleRad / (MathF.PI / 2)) & (Points - 1);
        }
    }

    /// <summary>Writes the soft values of a burst that <paramref name="channel"/> has loaded at the same <paramref name="sync"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Demap(SampleBuffer samples, Despreader despreader, in BurstSync sync, SymbolChannel channel, Span<float> llrs)
    {
        int count = _format.Waveform.Symbols;
        using var halves = new Scratch<Iq>(2 * count * Points);
        Correlate(samples, despreader, sync, channel, halves.Span);

        // The weight of each pair of symbols lies in the two half symbols between their middles.
        using var memory = new Scratch<float>((count * Points * Points) + (count * Points));
        Span<float> weights = memory.Span[..(count * Points * Points)], forward = memory.Span[weights.Length..];
        forward.Clear();
        forward[..Points].Fill(1);
        Constrain(forward[..Points], 0);
        for (int n = 1; n < count; n++)
        {
            Span<float> pairs = weights.Slice(n * Points * Points, Points * Points);
            Weigh(halves.Span[(((2 * n) - 1) * Points)..], pairs);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                forward[(n * Points) + (pair % Points)] += forward[((n - 1) * Points) + (pair / Points)] * pairs[pair];
            }

            Constrain(forward.Slice(n * Points, Points), n);
        }

        Span<float> backward = stackalloc float[Points], earlier = stackalloc float[Points];
        for (int point = 0; point < Points; point++)
        {
            backward[point] = MathF.Exp(Math.Clamp((halves.Span[^Points] * _format.Points[point].Conjugate()).I, -15, 15));
        }

        for (int n = count - 1, bit = llrs.Length; n > 0; n--)
        {
            Constrain(backward, n);
            if (_format.Known[n] == default)
            {
                ReadOnlySpan<float> f = forward[(n * Points)..];
                (float p00, float p01, float p10, float p11) = (f[0] * backward[0], f[1] * backward[1], f[2] * backward[2], f[3] * backward[3]);
                llrs[--bit] = MathF.Log((p01 + p11) / (p00 + p10));
                llrs[--bit] = MathF.Log((p10 + p11) / (p00 + p01));
            }

            earlier.Clear();
            for (int pair = 0; pair < Points * Points; pair++)
            {
                earlier[pair / Points] += weights[(n * Points * Points) + pair] * backward[pair % Points];
            }

            earlier.CopyTo(backward);
        }
    }

    /// <summary>For each half symbol and each turn, the correlation whose real part, against a symbol, is a log-likelihood.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Correlate(SampleBuffer samples, Despreader despreader, in BurstSync sync, SymbolChannel channel, Span<Iq> halves)
    {
        using var taps = new Scratch<Iq>(_signatures[0].Length);
        despreader.ReadTaps(samples, sync, 0, taps.Span);
        for (int half = 0; half < halves.Length / Points; half++)
        {
            Iq matched = channel.MatchedAt(half / 2) * (1 / (2 * _halfTaps * despreader.Gain));
            for (int turn = 0; turn < Points; turn++)
            {
                halves[(half * Points) + turn] =
                    IqVector.Correlate(taps.Span.Slice(half * _halfTaps, _halfTaps), _signatures[turn].AsSpan(half * _halfTaps)) * matched;
            }
        }
    }

    private void Weigh(ReadOnlySpan<Iq> halves, Span<float> pairs)
    {
        const float LeastLog = -30;
        float best = float.MinValue;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            pairs[pair] = (halves[_turns[pair]] * _format.Points[pair / Points].Conjugate()).I
                + (halves[Points + _turns[pair]] * _format.Points[pair % Points].Conjugate()).I;
            best = Math.Max(best, pairs[pair]);
        }

        foreach (ref float weight in pairs)
        {
            weight = MathF.Exp(Math.Max(weight - best, LeastLog));
        }
    }

    /// <summary>Rules out all but the true point of a known symbol, and scales the chances to add up to one.</summary>
    private void Constrain(Span<float> chances, int position)
    {
        Iq known = _format.Known[position];
        float sum = 0;
        for (int point = 0; point < Points; point++)
        {
            if (known != default && (known - _format.Points[point]).Power > 1)
            {
                chances[point] = 0;
            }

            sum += chances[point];
        }

        foreach (ref float chance in chances)
        {
            chance /= sum;
        }
    }
}

using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// Carries narrow signals on into the gaps of a block, by linear prediction. A strong spur that stopped dead, as it does at the edge
/// of a listening window or where the receiver was muted, would otherwise splash over the whole spectrum.
/// </summary>
/// <param name="reach">The most samples to learn from, and to predict.</param>
internal sealed class GapBridge(int reach)
{
    private const int Order = 24;
    private const int LeastSamples = 4 * Order;

    private readonly Iq[] _line = new Iq[2 * reach];
    private readonly Iq[] _forward = new Iq[reach];
    private readonly Iq[] _backward = new Iq[reach];
    private readonly float[] _fade = [.. Enumerable.Range(0, reach).Select(i => Levels.Rise(1 - ((double)i / reach)))];

    /// <summary>Replaces the samples in each gap.</summary>
    public void Fill(Span<Iq> block, ReadOnlySpan<bool> isGap)
    {
        for (int liveFrom = 0; liveFrom < block.Length;)
        {
            int from = Next(isGap, liveFrom, true);
            int to = Next(isGap, from, false);
            Span<Iq> gap = block[from..to];
            gap.Clear();
            if (!gap.IsEmpty)
            {
                Extend(block[Math.Max(liveFrom, from - reach)..from], gap, isBackward: false);
                Extend(block[to..Math.Min(Next(isGap, to, true), to + reach)], gap, isBackward: true);
            }

            liveFrom = to;
        }
    }

    private static int Next(ReadOnlySpan<bool> isGap, int from, bool value)
    {
        int distance = isGap[from..].IndexOf(value);
        return distance < 0 ? isGap.Length : from + distance;
    }

    /// <summary>Adds one side's prediction to a gap, fading so that the two sides of a short gap add up to one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Extend(ReadOnlySpan<Iq> known, Span<Iq> gap, bool isBackward)
    {
        if (known.Length < LeastSamples)
        {
            return;
        }

        Span<Iq> history = _line.AsSpan(0, known.Length);
        known.CopyTo(history);
        if (isBackward)
        {
            history.Reverse();
        }

        Span<Iq> predictor = stackalloc Iq[Order];
        Learn(history, predictor);
        int count = Math.Min(gap.Length, reach);
        for (int i = 0; i < count; i++)
        {
            Iq next = IqVector.Correlate(_line.AsSpan(known.Length + i - Order, Order), predictor);
            _line[known.Length + i] = next;
            gap[isBackward ? gap.Length - 1 - i : i] += next * _fade[((2 * i) + 1) * reach / (2 * count)];
        }
    }

    /// <summary>Burg's method, whose predictor is always stable. It is given conjugated, oldest sample first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(ReadOnlySpan<Iq> history, Span<Iq> predictor)
    {
        Span<Iq> taps = stackalloc Iq[Order + 1], earlier = stackalloc Iq[Order + 1];
        taps[0] = new Iq(1, 0);
        history.CopyTo(_forward);
        history.CopyTo(_backward);
        for (int order = 1; order <= Order; order++)
        {
            Span<Iq> forward = _forward.AsSpan(order..history.Length), backward = _backward.AsSpan(0, forward.Length);
            float energy = IqVector.Energy(forward) + IqVector.Energy(backward) + Levels.Least;
            Iq reflection = IqVector.Correlate(forward, backward) * (-1.99999f / energy);
            for (int i = 0; i < forward.Length; i++)
            {
                (forward[i], backward[i]) = (forward[i] + (reflection * backward[i]), backward[i] + (reflection.Conjugate() * forward[i]));
            }

            taps.CopyTo(earlier);
            for (int i = 1; i <= order; i++)
            {
                taps[i] += reflection * earlier[order - i].Conjugate();
            }
        }

        for (int i = 0; i < Order; i++)
        {
            predictor[i] = taps[Order - i].Conjugate() * -1;
        }
    }
}

using System.Runtime.CompilerServices;

namespace VdeSat.Modem.Turbo;

/// <summary>
/// One log-MAP pass over a constituent's trellis, all windows at once. A window starts from the metrics that its neighbours
/// reached on the pass before. In the names, <c>a</c> and <c>b</c> are forward and backward metrics by state, and <c>g</c> is
/// a branch's metric by its outputs, X + 2·Y0 + 4·Y1.
/// </summary>
/// <typeparam name="TVector">A vector of 16-bit lanes.</typeparam>
/// <typeparam name="TLanes">Its operations.</typeparam>
internal static unsafe class MapKernel<TVector, TLanes>
    where TVector : unmanaged
    where TLanes : struct, ILanes<TVector>
{
    // ln(eᵃ + eᵇ) is taken as the greatest of a, b and their mean plus this, about 0.8. That is within 0.16 everywhere.
    private const short Correction = 13;

    private const int Lag = 3;

    /// <summary>Renews the extrinsic values, and the posteriors of both constituents.</summary>
    /// <param name="memory">The constituent.</param>
    /// <param name="alpha">Scratch for eight vectors a step.</param>
    /// <param name="renewParity">Whether to replace the parity values by their posteriors, after which no pass may follow.</param>
    /// <returns>The size of the weakest posterior; negative if any changed its sign.</returns>
    public static int Pass(in Constituent memory, short* alpha, bool renewParity)
    {
        Forward(memory, (TVector*)alpha);
        TVector margins = Backward(memory, (TVector*)alpha, renewParity);
        int least = short.MaxValue;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            least = Math.Min(least, ((short*)&margins)[lane]);
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Forward(in Constituent memory, TVector* alpha)
    {
        TVector c = TLanes.All(Correction);
        TVector bias = TLanes.All(Constituent.Bias);
        short* border = memory.AlphaBorders;
        int row = TLanes.Count + 1;
        TVector a0 = TLanes.Load(border), a1 = TLanes.Load(border + row);
        TVector a2 = TLanes.Load(border + (2 * row)), a3 = TLanes.Load(border + (3 * row));
        TVector a4 = TLanes.Load(border + (4 * row)), a5 = TLanes.Load(border + (5 * row));
        TVector a6 = TLanes.Load(border + (6 * row)), a7 = TLanes.Load(border + (7 * row));
        TVector* posterior = (TVector*)memory.Posterior, extrinsic = (TVector*)memory.Extrinsic;
        TVector* parity0 = (TVector*)memory.Parity0, parity1 = (TVector*)memory.Parity1;
        for (nint step = 0, steps = memory.Steps; step < steps; step++, alpha += Constituent.States)
        {
            (alpha[0], alpha[1], alpha[2], alpha[3]) = (a0, a1, a2, a3);
            (alpha[4], alpha[5], alpha[6], alpha[7]) = (a4, a5, a6, a7);

            // Every branch carries the normalisation, which saves taking it from each state.
            TVector x = TLanes.Subtract(posterior[step], extrinsic[step]), y0 = parity0[step], y1 = parity1[step];
            TVector g0 = TLanes.Subtract(bias, a0), g1 = TLanes.Add(g0, x), g2 = TLanes.Add(g0, y0), g3 = TLanes.Add(g1, y0);
            TVector g4 = TLanes.Add(g0, y1), g5 = TLanes.Add(g1, y1), g6 = TLanes.Add(g2, y1), g7 = TLanes.Add(g3, y1);

            Butterfly(a0, a4, g0, g7, c, out TVector n0, out TVector n1);
            Butterfly(a1, a5, g6, g1, c, out TVector n2, out TVector n3);
            Butterfly(a2, a6, g5, g2, c, out TVector n4, out TVector n5);
            Butterfly(a3, a7, g3, g4, c, out a6, out a7);
            (a0, a1, a2, a3, a4, a5) = (n0, n1, n2, n3, n4, n5);
        }

        // One lane up, for the window that follows.
        StoreBorder(border + 1, a0, a1, a2, a3, a4, a5, a6, a7);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static TVector Backward(in Constituent memory, TVector* alpha, bool renewParity)
    {
        TVector c = TLanes.All(Correction);
        TVector bias = TLanes.All(Constituent.Bias);
        TVector margins = TLanes.All(short.MaxValue);
        short* border = memory.BetaBorders + 1;
        int row = TLanes.Count + 1;
        TVector b0 = TLanes.Load(border), b1 = TLanes.Load(border + row);
        TVector b2 = TLanes.Load(border + (2 * row)), b3 = TLanes.Load(border + (3 * row));
        TVector b4 = TLanes.Load(border + (4 * row)), b5 = TLanes.Load(border + (5 * row));
        TVector b6 = TLanes.Load(border + (6 * row)), b7 = TLanes.Load(border + (7 * row));
        TVector* posterior = (TVector*)memory.Posterior, extrinsic = (TVector*)memory.Extrinsic;
        TVector* parity0 = (TVector*)memory.Parity0, parity1 = (TVector*)memory.Parity1;
        short* block = memory.Block;
        ushort* twins = memory.Twins;
        for (nint steps = memory.Steps, step = steps - 1; step >= 0; step--)
        {
            // Interleaving is scalar work, so it can overlap the vector work, if it keeps to steps that are already finished.
            if (step + Lag < steps)
            {
                Interleave((short*)(posterior + step + Lag), twins + ((step + Lag) * TLanes.Count), TLanes.Count, block);
            }

            TVector* a = alpha + (step * Constituent.States);
            TVector before = posterior[step];
            TVector x = TLanes.Subtract(before, extrinsic[step]), y0 = parity0[step], y1 = parity1[step];
            TVector g0 = TLanes.Subtract(bias, b0), g1 = TLanes.Add(g0, x), g2 = TLanes.Add(g0, y0), g3 = TLanes.Add(g1, y0);
            TVector g4 = TLanes.Add(g0, y1), g5 = TLanes.Add(g1, y1), g6 = TLanes.Add(g2, y1), g7 = TLanes.Add(g3, y1);

            // Two branches share each set of outputs, and m is the metric of all the paths through either.
            Butterfly(b0, b1, g0, g7, c, a, out TVector n0, out TVector n4, out TVector m0, out TVector m7);
            Butterfly(b2, b3, g6, g1, c, a + 1, out TVector n1, out TVector n5, out TVector m6, out TVector m1);
            Butterfly(b5, b4, g2, g5, c, a + 2, out TVector n2, out TVector n6, out TVector m2, out TVector m5);
            Butterfly(b7, b6, g4, g3, c, a + 3, out b3, out b7, out TVector m4, out TVector m3);
            (b0, b1, b2, b4, b5, b6) = (n0, n1, n2, n4, n5, n6);

            TVector ratio = TLanes.Subtract(LogSum(m1, m3, m5, m7, c), LogSum(m0, m2, m4, m6, c));
            TVector news = TLanes.Clamp(TLanes.Subtract(ratio, x), TLanes.All(-Constituent.MaxExtrinsic), TLanes.All(Constituent.MaxExtrinsic));
            TVector after = TLanes.Add(x, news);
            extrinsic[step] = news;
            posterior[step] = after;
            margins = TLanes.Margin(margins, before, after);
            if (renewParity)
            {
                parity0[step] = TLanes.Subtract(LogSum(m2, m3, m6, m7, c), LogSum(m0, m1, m4, m5, c));
                parity1[step] = TLanes.Subtract(LogSum(m4, m5, m6, m7, c), LogSum(m0, m1, m2, m3, c));
            }
        }

        Interleave((short*)posterior, twins, Math.Min(Lag, memory.Steps) * TLanes.Count, block);
        StoreBorder(border - 1, b0, b1, b2, b3, b4, b5, b6, b7);
        return margins;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interleave(short* values, ushort* places, int count, short* block)
    {
        for (short* end = values + count; values < end; values += 8, places += 8)
        {
            block[places[0]] = values[0];
            block[places[1]] = values[1];
            block[places[2]] = values[2];
            block[places[3]] = values[3];
            block[places[4]] = values[4];
            block[places[5]] = values[5];
            block[places[6]] = values[6];
            block[places[7]] = values[7];
        }
    }

    /// <summary>Two states lead to two others, straight by one branch metric and crossed by another. Both sums have one mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(TVector upper, TVector lower, TVector straight, TVector crossed, TVector c, out TVector first, out TVector second)
    {
        TVector p = TLanes.Add(upper, straight), q = TLanes.Add(lower, crossed);
        TVector floor = TLanes.Add(TLanes.MeanUnsigned(p, q), c);
        first = TLanes.MaxUnsigned(TLanes.MaxUnsigned(p, q), floor);
        second = TLanes.MaxUnsigned(TLanes.MaxUnsigned(TLanes.Add(upper, crossed), TLanes.Add(lower, straight)), floor);
    }

    /// <summary>The same backwards, which also gives the better of the paths through the straight and the crossed branches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(
        TVector upper, TVector lower, TVector straight, TVector crossed, TVector c, TVector* alpha,
        out TVector first, out TVector second, out TVector viaStraight, out TVector viaCrossed)
    {
        TVector p = TLanes.Add(upper, straight), q = TLanes.Add(lower, crossed);
        TVector r = TLanes.Add(upper, crossed), s = TLanes.Add(lower, straight);
        TVector floor = TLanes.Add(TLanes.MeanUnsigned(p, q), c);
        first = TLanes.MaxUnsigned(TLanes.MaxUnsigned(p, q), floor);
        second = TLanes.MaxUnsigned(TLanes.MaxUnsigned(r, s), floor);
        TVector alphaFirst = alpha[0], alphaSecond = alpha[4];
        viaStraight = TLanes.MaxUnsigned(TLanes.Add(alphaFirst, p), TLanes.Add(alphaSecond, s));
        viaCrossed = TLanes.MaxUnsigned(TLanes.Add(alphaFirst, q), TLanes.Add(alphaSecond, r));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector LogSum(TVector a, TVector b, TVector c) =>
        TLanes.MaxUnsigned(TLanes.MaxUnsigned(a, b), TLanes.Add(TLanes.MeanUnsigned(a, b), c));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector LogSum(TVector p, TVector q, TVector r, TVector s, TVector c) => LogSum(LogSum(p, q, c), LogSum(r, s, c), c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreBorder(short* border, TVector s0, TVector s1, TVector s2, TVector s3, TVector s4, TVector s5, TVector s6, TVector s7)
    {
        int row = TLanes.Count + 1;
        TLanes.Store(s0, border);
        TLanes.Store(s1, border + row);
        TLanes.Store(s2, border + (2 * row));
        TLanes.Store(s3, border + (3 * row));
        TLanes.Store(s4, border + (4 * row));
        TLanes.Store(s5, border + (5 * row));
        TLanes.Store(s6, border + (6 * row));
        TLanes.Store(s7, border + (7 * row));
    }
}

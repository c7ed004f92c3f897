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

    private const int Lead = 6;

    // A step adds under 2,000 to a metric, so after this many the sum of a forward and a backward one still fits 16 bits.
    private const int NormalisedEvery = 4;

    /// <summary>Renews a constituent's extrinsic values and posteriors.</summary>
    /// <param name="memory">The constituent.</param>
    /// <param name="alpha">Scratch for eight vectors a step.</param>
    /// <param name="fetches">Whether the other constituent ran last, and so has the newer posteriors.</param>
    /// <param name="renewParity">Whether to replace the parity values by their posteriors, after which no pass may follow.</param>
    /// <returns>The size of the weakest posterior; negative if any changed its sign.</returns>
    public static int Pass(in Constituent memory, short* alpha, bool fetches, bool renewParity)
    {
        if (fetches)
        {
            Fetch(memory, Math.Min(Lead, memory.Steps));
        }

        Forward(memory, (TVector*)alpha, fetches);
        TVector margins = renewParity ? Backward<ParityToo>(memory, (TVector*)alpha) : Backward<BitsOnly>(memory, (TVector*)alpha);
        int least = short.MaxValue;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            least = Math.Min(least, ((short*)&margins)[lane]);
        }

        return least;
    }

    /// <summary>Takes the other constituent's posteriors for the first so many steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fetch(in Constituent memory, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            Interleave(memory.Posterior + (step * TLanes.Count), memory.Twins + (step * TLanes.Count), memory.Block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Forward(in Constituent memory, TVector* alpha, bool fetches)
    {
        TVector c = TLanes.All(Correction);
        short* border = memory.AlphaBorders;
        int row = TLanes.Count + 1;
        TVector a0 = TLanes.Load(border), a1 = TLanes.Load(border + row);
        TVector a2 = TLanes.Load(border + (2 * row)), a3 = TLanes.Load(border + (3 * row));
        TVector a4 = TLanes.Load(border + (4 * row)), a5 = TLanes.Load(border + (5 * row));
        TVector a6 = TLanes.Load(border + (6 * row)), a7 = TLanes.Load(border + (7 * row));
        TVector* posterior = (TVector*)memory.Posterior, extrinsic = (TVector*)memory.Extrinsic;
        TVector* parity0 = (TVector*)memory.Parity0, parity1 = (TVector*)memory.Parity1;
        short* block = memory.Block, fetched = memory.Posterior + (Lead * TLanes.Count);
        ushort* twins = memory.Twins + (Lead * TLanes.Count);
        nint fetchingSteps = fetches ? memory.Steps - Lead : 0;
        for (nint step = 0, steps = memory.Steps; step < steps; step++, alpha += Constituent.States)
        {
            // Interleaving is scalar work, so it can overlap the vector work, if it keeps a few steps ahead.
            if (step < fetchingSteps)
            {
                Interleave(fetched, twins, block);
                fetched += TLanes.Count;
                twins += TLanes.Count;
            }

            if ((step & (NormalisedEvery - 1)) == 0)
            {
                TVector excess = TLanes.Subtract(a0, TLanes.All(Constituent.Bias));
                (a0, a1) = (TLanes.Subtract(a0, excess), TLanes.Subtract(a1, excess));
                (a2, a3) = (TLanes.Subtract(a2, excess), TLanes.Subtract(a3, excess));
                (a4, a5) = (TLanes.Subtract(a4, excess), TLanes.Subtract(a5, excess));
                (a6, a7) = (TLanes.Subtract(a6, excess), TLanes.Subtract(a7, excess));
            }

            alpha[0] = a0;
            alpha[1] = a1;
            alpha[2] = a2;
            alpha[3] = a3;
            alpha[4] = a4;
            alpha[5] = a5;
            alpha[6] = a6;
            alpha[7] = a7;
            TVector x = TLanes.Subtract(posterior[step], extrinsic[step]);
            TVector g3 = TLanes.Add(x, parity0[step]);
            Butterfly(a1, a5, TLanes.Add(parity0[step], parity1[step]), x, c, out TVector n2, out TVector n3);
            Butterfly(a0, a4, TLanes.Add(g3, parity1[step]), c, out a0, out a1);
            Butterfly(a2, a6, TLanes.Add(x, parity1[step]), parity0[step], c, out a4, out a5);
            Butterfly(a3, a7, g3, parity1[step], c, out a6, out a7);
            (a2, a3) = (n2, n3);
        }

        // One lane up, for the window that follows.
        StoreBorder(border + 1, a0, a1, a2, a3, a4, a5, a6, a7);
    }

    /// <summary>It is compiled once for each kind of output, so that the usual one has all the registers to itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static TVector Backward<TOutput>(in Constituent memory, TVector* alpha)
        where TOutput : struct
    {
        TVector c = TLanes.All(Correction);
        TVector margins = TLanes.All(short.MaxValue);
        short* border = memory.BetaBorders + 1;
        int row = TLanes.Count + 1;
        TVector b0 = TLanes.Load(border), b1 = TLanes.Load(border + row);
        TVector b2 = TLanes.Load(border + (2 * row)), b3 = TLanes.Load(border + (3 * row));
        TVector b4 = TLanes.Load(border + (4 * row)), b5 = TLanes.Load(border + (5 * row));
        TVector b6 = TLanes.Load(border + (6 * row)), b7 = TLanes.Load(border + (7 * row));
        TVector* posterior = (TVector*)memory.Posterior, extrinsic = (TVector*)memory.Extrinsic;
        TVector* parity0 = (TVector*)memory.Parity0, parity1 = (TVector*)memory.Parity1;
        for (nint steps = memory.Steps, step = steps - 1; step >= 0; step--)
        {
            if (((steps - 1 - step) & (NormalisedEvery - 1)) == 0)
            {
                TVector excess = TLanes.Subtract(b0, TLanes.All(Constituent.Bias));
                (b0, b1) = (TLanes.Subtract(b0, excess), TLanes.Subtract(b1, excess));
                (b2, b3) = (TLanes.Subtract(b2, excess), TLanes.Subtract(b3, excess));
                (b4, b5) = (TLanes.Subtract(b4, excess), TLanes.Subtract(b5, excess));
                (b6, b7) = (TLanes.Subtract(b6, excess), TLanes.Subtract(b7, excess));
            }

            // Two branches share each set of outputs, and m is the metric of all the paths through either.
            TVector* a = alpha + (step * Constituent.States);
            TVector x = TLanes.Subtract(posterior[step], extrinsic[step]);
            TVector g3 = TLanes.Add(x, parity0[step]);
            Butterfly(b0, b1, TLanes.Add(g3, parity1[step]), c, a, out b0, out TVector n4, out TVector m0, out TVector m7);
            Butterfly(b2, b3, TLanes.Add(parity0[step], parity1[step]), x, c, a + 1, out b1, out TVector n5, out TVector m6, out TVector m1);
            TVector ones = TLanes.MaxUnsigned(m7, m1), zeros = TLanes.MaxUnsigned(m0, m6);
            Butterfly(b4, b5, TLanes.Add(x, parity1[step]), parity0[step], c, a + 2, out b2, out TVector n6, out TVector m5, out TVector m2);
            Butterfly(b6, b7, g3, parity1[step], c, a + 3, out b3, out b7, out TVector m3, out TVector m4);
            (b4, b5, b6) = (n4, n5, n6);

            // Only the last of the sums over branches is corrected. Correcting all would gain 0.03 dB, for a tenth more time.
            TVector ratio = TLanes.Subtract(LogSum(ones, TLanes.MaxUnsigned(m5, m3), c), LogSum(zeros, TLanes.MaxUnsigned(m2, m4), c));
            TVector before = posterior[step], given = TLanes.Subtract(before, extrinsic[step]);
            TVector news = TLanes.Clamp(TLanes.Subtract(ratio, given), TLanes.All(-Constituent.MaxExtrinsic), TLanes.All(Constituent.MaxExtrinsic));
            TVector after = TLanes.Add(given, news);
            extrinsic[step] = news;
            posterior[step] = after;
            margins = TLanes.Margin(margins, before, after);
            if (typeof(TOutput) == typeof(ParityToo))
            {
                parity0[step] = TLanes.Subtract(LogSum(m2, m3, m6, m7, c), LogSum(m0, m1, m4, m5, c));
                parity1[step] = TLanes.Subtract(LogSum(m4, m5, m6, m7, c), LogSum(m0, m1, m2, m3, c));
            }
        }

        StoreBorder(border - 1, b0, b1, b2, b3, b4, b5, b6, b7);
        return margins;
    }

    /// <summary>Takes one step's values from the other constituent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interleave(short* values, ushort* places, short* block)
    {
        Gather(values, places, block);
        if (TLanes.Count > 8)
        {
            Gather(values + 8, places + 8, block);
        }

        if (TLanes.Count > 16)
        {
            Gather(values + 16, places + 16, block);
            Gather(values + 24, places + 24, block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(short* values, ushort* places, short* block)
    {
        values[0] = block[places[0]];
        values[1] = block[places[1]];
        values[2] = block[places[2]];
        values[3] = block[places[3]];
        values[4] = block[places[4]];
        values[5] = block[places[5]];
        values[6] = block[places[6]];
        values[7] = block[places[7]];
    }

    /// <summary>Two states lead to two others, straight by one branch metric and crossed by another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(TVector upper, TVector lower, TVector straight, TVector crossed, TVector c, out TVector first, out TVector second) =>
        Select(TLanes.Add(upper, straight), TLanes.Add(lower, crossed), TLanes.Add(upper, crossed), TLanes.Add(lower, straight), c, out first, out second);

    /// <summary>The same where the straight branches' outputs are all zero, and so is their metric.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(TVector upper, TVector lower, TVector crossed, TVector c, out TVector first, out TVector second) =>
        Select(upper, TLanes.Add(lower, crossed), TLanes.Add(upper, crossed), lower, c, out first, out second);

    /// <summary>Backwards, a butterfly also gives the better of the paths through the straight and the crossed branches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(
        TVector upper, TVector lower, TVector straight, TVector crossed, TVector c, TVector* alpha,
        out TVector first, out TVector second, out TVector viaStraight, out TVector viaCrossed)
    {
        TVector p = TLanes.Add(upper, straight), q = TLanes.Add(lower, crossed);
        TVector r = TLanes.Add(upper, crossed), s = TLanes.Add(lower, straight);
        Select(p, q, r, s, c, out first, out second);
        viaStraight = TLanes.MaxUnsigned(TLanes.Add(p, alpha[0]), TLanes.Add(s, alpha[4]));
        viaCrossed = TLanes.MaxUnsigned(TLanes.Add(q, alpha[0]), TLanes.Add(r, alpha[4]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(
        TVector upper, TVector lower, TVector crossed, TVector c, TVector* alpha,
        out TVector first, out TVector second, out TVector viaStraight, out TVector viaCrossed)
    {
        TVector q = TLanes.Add(lower, crossed), r = TLanes.Add(upper, crossed);
        Select(upper, q, r, lower, c, out first, out second);
        viaStraight = TLanes.MaxUnsigned(TLanes.Add(upper, alpha[0]), TLanes.Add(lower, alpha[4]));
        viaCrossed = TLanes.MaxUnsigned(TLanes.Add(q, alpha[0]), TLanes.Add(r, alpha[4]));
    }

    /// <summary>The two sums of a butterfly, which have one mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Select(TVector p, TVector q, TVector r, TVector s, TVector c, out TVector first, out TVector second)
    {
        TVector floor = TLanes.Add(TLanes.MeanUnsigned(p, q), c);
        first = TLanes.MaxUnsigned(TLanes.MaxUnsigned(p, q), floor);
        second = TLanes.MaxUnsigned(TLanes.MaxUnsigned(r, s), floor);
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

    private struct BitsOnly;

    private struct ParityToo;
}

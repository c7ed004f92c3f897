namespace VdeSat.Modem.Turbo;

/// <summary>
/// The working memory of one constituent decoder. Each array holds a vector for each step, and a lane of those vectors is one
/// window of the trellis. Values are log-likelihood ratios in units of 1/<see cref="Unit"/>, positive for a 1.
/// </summary>
internal readonly unsafe struct Constituent(short* block, short* posterior, short* rest, ushort* twins, int steps, int lanes)
{
    public const int Unit = 16;

    /// <summary>With these two limits no path metric can leave 16 bits, so the kernel needs no saturating arithmetic.</summary>
    public const short MaxChannel = 24 * Unit;

    public const short MaxExtrinsic = 48 * Unit;

    public const int States = 8;

    /// <summary>The metric of state 0, against which the others are normalised.</summary>
    public const short Bias = 1 << 14;

    /// <summary>The metric of a state in which the encoder cannot be.</summary>
    public const short Impossible = Bias - (256 * Unit);

    public int Steps { get; } = steps;

    /// <summary>The start of the block's memory.</summary>
    public short* Block { get; } = block;

    /// <summary>For each cell of <see cref="Posterior"/>, the place in <see cref="Block"/> where the other decoder has that bit.</summary>
    public ushort* Twins { get; } = twins;

    /// <summary>The channel's value for X plus the extrinsic values of both decoders.</summary>
    public short* Posterior { get; } = posterior;

    /// <summary>This decoder's share of <see cref="Posterior"/>.</summary>
    public short* Extrinsic { get; } = rest;

    public short* Parity0 { get; } = rest + (steps * lanes);

    public short* Parity1 { get; } = rest + (2 * steps * lanes);

    /// <summary>For each state, the forward metrics at the windows' borders: one more than there are lanes.</summary>
    public short* AlphaBorders { get; } = rest + (3 * steps * lanes);

    public short* BetaBorders { get; } = rest + (3 * steps * lanes) + (States * (lanes + 1));

    /// <summary>The values that follow <see cref="Extrinsic"/>, rounded up to whole vectors.</summary>
    public static int RestLength(int steps, int lanes) => ((3 * steps) + (2 * States) + 2) * lanes;
}

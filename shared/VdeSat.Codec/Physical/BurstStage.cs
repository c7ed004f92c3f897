namespace VdeSat.Codec;

/// <summary>A place in the transmit chain at which a burst is still bits.</summary>
public enum BurstStage
{
    /// <summary>After the turbo encoder: each block with its tail and padding.</summary>
    Coded,

    /// <summary>After the scrambler.</summary>
    Scrambled,

    /// <summary>After the channel interleaver and stuffing: the bits of the data symbols, in the order sent.</summary>
    Channel,
}

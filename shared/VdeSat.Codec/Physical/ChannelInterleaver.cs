namespace VdeSat.Codec;

/// <summary>The downlink's block interleaver (Annex 5 §2.13, D3), computed bit by bit so that it needs no table.</summary>
internal sealed class ChannelInterleaver(int rows, int columns, int ar, int br, int ac, int bc)
{
    /// <summary>The place in the scrambled stream of the bit that is sent at <paramref name="index"/>.</summary>
    public int Source(int index)
    {
        int inBlock = index % (rows * columns);

        // The standard counts rows and columns from one.
        int m = (inBlock % rows) + 1;
        int n = (inBlock / rows) + 1;
        int column = ((ac * n) + (bc * m) - 1) % columns;
        int row = ((ar * m) + (br * (column + 1)) - 1) % rows;
        return index - inBlock + (row * columns) + column;
    }
}

namespace VdeSat.Codec;

/// <summary>The sequence 1 + x¹⁴ + x¹⁵ of Annex 2 §1.2.6, which restarts with each burst.</summary>
internal static class Scrambler
{
    /// <summary>Cells 1 to 15 hold 100101010000000; cell 1 is the lowest bit.</summary>
    public const int Seed = 0b000_0000_1010_1001;

    /// <summary>The register one clock later. Its lowest bit is the output of that clock.</summary>
    public static int Next(int cells) => ((cells << 1) & 0x7FFF) | (((cells >> 13) ^ (cells >> 14)) & 1);

    /// <summary>Scrambles the first bytes of packed bits in place, or undoes that.</summary>
    public static void Apply(byte[] bytes, int count)
    {
        int cells = Seed;
        for (int i = 0; i < count; i++)
        {
            // The feedback reaches the taps after 14 clocks, so eight outputs can be taken at once.
            int output = ((cells >> 6) ^ (cells >> 7)) & 0xFF;
            cells = ((cells << 8) & 0x7FFF) | output;
            bytes[i] ^= (byte)output;
        }
    }
}

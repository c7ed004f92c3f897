namespace VdeSat.Codec;

/// <summary>Bits held eight to a byte, most significant first.</summary>
internal static class PackedBits
{
    public static int Get(byte[] bytes, int index) => (bytes[index >> 3] >> (7 - (index & 7))) & 1;

    /// <summary>Adds a bit, 0 or 1, modulo two.</summary>
    public static void Xor(byte[] bytes, int index, int bit) => bytes[index >> 3] ^= (byte)(bit << (7 - (index & 7)));
}

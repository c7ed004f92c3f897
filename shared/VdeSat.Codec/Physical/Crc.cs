namespace VdeSat.Codec;

/// <summary>The two checks of Annex 2 §1.2.5. Over data followed by its own check, each comes to zero.</summary>
public static class Crc
{
    /// <summary>The register of <see cref="Update32"/> before any data.</summary>
    public const int Initial32 = -1;

    // A nibble at a time: a byte-wide table would take a kilobyte of a flight computer's RAM.
    private static readonly int[] Nibbles32 =
    [
        0x00000000, 0x04C11DB7, 0x09823B6E, 0x0D4326D9, 0x130476DC, 0x17C56B6B, 0x1A864DB2, 0x1E475005,
        0x2608EDB8, 0x22C9F00F, 0x2F8AD6D6, 0x2B4BCB61, 0x350C9B64, 0x31CD86D3, 0x3C8EA00A, 0x384FBDBD,
    ];

    /// <summary>CRC-32/MPEG-2. The 32 bits come in a signed integer, because nanoCLR mishandles casts from unsigned ones.</summary>
    public static int Crc32(byte[] bytes, int offset, int count) => Update32(Initial32, bytes, offset, count);

    /// <summary>Continues a <see cref="Crc32"/> over more bytes.</summary>
    public static int Update32(int crc, byte[] bytes, int offset, int count)
    {
        int[] nibbles = Nibbles32;
        for (int i = offset; i < offset + count; i++)
        {
            crc ^= bytes[i] << 24;
            crc = (crc << 4) ^ nibbles[(crc >> 28) & 15];
            crc = (crc << 4) ^ nibbles[(crc >> 28) & 15];
        }

        return crc;
    }

    /// <summary>Link 20's CRC-16: polynomial 0x8005, from zero, most significant bit first.</summary>
    public static int Crc16(byte[] bytes, int offset, int count)
    {
        int crc = 0;
        for (int i = offset; i < offset + count; i++)
        {
            crc ^= bytes[i] << 8;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = ((crc << 1) ^ ((crc >> 15) * 0x8005)) & 0xFFFF;
            }
        }

        return crc;
    }

    /// <summary>The check of the given width, 16 or 32 bits, over the first bytes of an array.</summary>
    internal static int Of(int bits, byte[] bytes, int count) => bits == 16 ? Crc16(bytes, 0, count) : Crc32(bytes, 0, count);
}

namespace VdeSat.Codec;

/// <summary>Big-endian fields (Annex 4 §4.5), in signed arithmetic throughout.</summary>
internal static class Wire
{
    public static int Read16(byte[] bytes, int at) => (bytes[at] << 8) | bytes[at + 1];

    public static long Read32(byte[] bytes, int at) => ((long)Read16(bytes, at) << 16) + Read16(bytes, at + 2);

    public static StationId ReadStation(byte[] bytes, int at) => new(Read32(bytes, at));

    public static void Write16(byte[] bytes, int at, int value)
    {
        bytes[at] = (byte)(value >> 8);
        bytes[at + 1] = (byte)value;
    }

    public static void Write32(byte[] bytes, int at, long value)
    {
        Write16(bytes, at, (int)((value >> 16) & 0xFFFF));
        Write16(bytes, at + 2, (int)(value & 0xFFFF));
    }

    public static void WriteStation(byte[] bytes, int at, StationId station) => Write32(bytes, at, station.Value);

    /// <summary>Writes the type and the count of the bytes that follow it, and returns the whole length.</summary>
    public static int WriteHeader(byte[] bytes, int at, MessageType type, int length)
    {
        bytes[at] = (byte)type;
        Write16(bytes, at + 1, length - 3);
        return length;
    }

    public static byte Nibbles(int high, int low) => (byte)(((high & 15) << 4) | (low & 15));
}

namespace VdeSat.Codec;

/// <summary>A session's content as Annex 4 §4.30 and Table 52 have it: sequence ID 2, size 2 and data, any number of times (D15).</summary>
internal static class Segments
{
    public const int HeaderLength = 4;

    public const int MaxDataLength = ushort.MaxValue;

    /// <summary>The most in one session. Bytes that would make more are taken to be raw.</summary>
    public const int MaxCount = 4096;

    /// <summary>M.2092-2 is said to use the top two bits of the sequence ID for a type, so ours stay below this.</summary>
    public const int SequenceIds = 1 << 14;

    /// <summary>What <see cref="DatagramLength"/> needs to see.</summary>
    public const int MarkLength = HeaderLength + 4;

    /// <summary>The length of some data once it is in segments.</summary>
    public static int PackedLength(int dataLength)
    {
        int count = dataLength == 0 ? 1 : (dataLength + MaxDataLength - 1) / MaxDataLength;
        return dataLength + (count * HeaderLength);
    }

    public static int SequenceId(byte[] bytes, int at) => Wire.Read16(bytes, at);

    public static int DataLength(byte[] bytes, int at) => Wire.Read16(bytes, at + 2);

    /// <summary>Whether a header is all zeros, as filling is. It stands for no segment.</summary>
    public static bool IsFilling(byte[] bytes, int at) => SequenceId(bytes, at) == 0 && DataLength(bytes, at) == 0;

    /// <summary>Whether some bytes are segments, the last of which ends exactly where they do.</summary>
    public static bool AreWhole(byte[] bytes, int at, int length)
    {
        if (length < HeaderLength || IsFilling(bytes, at))
        {
            return false;
        }

        int offset = 0;
        for (int count = 0; count < MaxCount && offset + HeaderLength <= length; count++)
        {
            offset += HeaderLength + DataLength(bytes, at + offset);
        }

        return offset == length;
    }

    /// <summary>The length of the datagram that a segment seems to open, judged by its first bytes; 0 if it opens none.</summary>
    public static int DatagramLength(byte[] bytes, int at, int available)
    {
        if (available < MarkLength)
        {
            return 0;
        }

        int length = LinkRules.StatedDatagramLength(bytes, at + HeaderLength);
        int inFirstSegment = length < MaxDataLength ? length : MaxDataLength;
        return DataLength(bytes, at) == inFirstSegment ? length : 0;
    }

    /// <summary>Whether the first bytes of a session of some length say that it is one datagram in segments.</summary>
    public static bool HoldOneDatagram(byte[] bytes, int at, int length)
    {
        int datagramLength = DatagramLength(bytes, at, length);
        return datagramLength > 0 && PackedLength(datagramLength) == length;
    }

#if NET
    /// <summary>Puts data in as few segments as will hold it. Their sequence IDs follow from the message's number, and are never 0.</summary>
    public static byte[] Pack(System.ReadOnlySpan<byte> data, uint number)
    {
        byte[] bytes = new byte[PackedLength(data.Length)];
        for (int at = 0; at < bytes.Length; number++)
        {
            int length = System.Math.Min(data.Length, MaxDataLength);
            Wire.Write16(bytes, at, 1 + (int)(number % (SequenceIds - 1)));
            Wire.Write16(bytes, at + 2, length);
            data[..length].CopyTo(new System.Span<byte>(bytes, at + HeaderLength, length));
            data = data[length..];
            at += HeaderLength + length;
        }

        return bytes;
    }
#endif
}

using System.Text.Json.Nodes;

namespace VdeSat.Earlier;

/// <summary>Whom a datagram is for and from, which is what its segments have in common. The destination is in hexadecimal.</summary>
public sealed record DatagramKey(string Destination, uint TransactionId, ulong SourceId);

/// <summary>One segment of a datagram (M.2092-0 §3.1 of Annexes 4 and 5, and the draft's §4.1), with every optional field present.</summary>
/// <param name="Key">Its datagram.</param>
/// <param name="Sequence">Its number, from zero.</param>
/// <param name="Data">Its part of the content.</param>
/// <param name="Crc">On the last segment, the check of the whole content.</param>
public sealed record DatagramSegment(DatagramKey Key, int Sequence, byte[] Data, uint? Crc)
{
    /// <summary>The type of an uplink packet whose payload is datagram segments.</summary>
    internal const byte UplinkPacketType = 48;

    private const byte MoreFollows = 32;
    private const byte Last = 33;
    private const int SizeBytes = 3;
    private const int ShipBytes = 4;
    private const int TransactionBytes = 4;
    private const int SequenceBytes = 2;

    /// <summary>The most content that fits in each burst. It is not positive where the fields alone fill the burst.</summary>
    public static int RoomIn(EarlierWaveform waveform) => waveform.PayloadBytes - EarlierWaveform.CrcBytes
        - HeaderBytes(waveform.IsUplink, waveform.IsUplink ? 1 + ShipBytes : ShipBytes)
        - (waveform.IsUplink ? PacketReader.UplinkHeaderBytes(waveform) : 0);

    /// <summary>The payloads of the bursts that carry some content to destination 0 from source 0. Its CRC serves as transaction ID.</summary>
    public static IEnumerable<byte[]> Payloads(EarlierWaveform waveform, byte[] content)
    {
        byte[][] parts = content.Length == 0 ? [[]] : [.. content.Chunk(RoomIn(waveform))];
        byte[] crc = BigEndian(CrcOf(content), EarlierWaveform.CrcBytes);
        byte[] packet = waveform.IsUplink ? [UplinkPacketType, .. new byte[PacketReader.UplinkHeaderBytes(waveform) - 1]] : [];
        byte[] destination = waveform.IsUplink ? [ShipBytes, .. new byte[ShipBytes]] : new byte[ShipBytes];
        foreach ((int sequence, byte[] part) in parts.Index())
        {
            bool isLast = sequence == parts.Length - 1;
            byte[] data = isLast ? [.. part, .. crc] : part;
            yield return
            [
                .. packet, isLast ? Last : MoreFollows, .. BigEndian(HeaderBytes(waveform.IsUplink, destination.Length) + data.Length, SizeBytes),
                .. destination, .. crc, .. BigEndian(sequence, SequenceBytes), .. new byte[SourceBytes(waveform.IsUplink)], .. data,
            ];
        }
    }

    /// <summary>The CRC of Annex 1 §3.6 over bytes sent lowest bit first, as the number that its four bytes spell.</summary>
    internal static uint CrcOf(byte[] content)
    {
        int crc = Codec.Crc.Crc32(FrameEncoder.Mirror(content), 0, content.Length);
        return (uint)PacketReader.Number(FrameEncoder.Mirror(BigEndian(crc, EarlierWaveform.CrcBytes)));
    }

    /// <summary>The segment at the start of some bytes and its size, or null if there is none.</summary>
    internal static DatagramSegment? TryRead(ReadOnlySpan<byte> bytes, bool isUplink, out int size)
    {
        const int Destination = 1 + SizeBytes;
        size = 0;
        if (bytes.Length <= Destination || bytes[0] is not (MoreFollows or Last))
        {
            return null;
        }

        // On the uplink a destination has any length, so a byte before it gives that.
        int destinationBytes = isUplink ? 1 + bytes[Destination] : ShipBytes;
        int header = HeaderBytes(isUplink, destinationBytes);
        size = (int)PacketReader.Number(bytes.Slice(1, SizeBytes));
        int end = bytes[0] == Last ? size - EarlierWaveform.CrcBytes : size;
        if (size > bytes.Length || end < header)
        {
            return null;
        }

        ReadOnlySpan<byte> fields = bytes[(Destination + destinationBytes)..header];
        var key = new DatagramKey(
            Convert.ToHexStringLower(bytes.Slice(Destination, destinationBytes)[(isUplink ? 1 : 0)..]),
            (uint)PacketReader.Number(fields[..TransactionBytes]),
            PacketReader.Number(fields[(TransactionBytes + SequenceBytes)..]));
        uint? crc = bytes[0] == Last ? (uint)PacketReader.Number(bytes[end..size]) : null;
        return new(key, (int)PacketReader.Number(fields.Slice(TransactionBytes, SequenceBytes)), bytes[header..end].ToArray(), crc);
    }

    internal JsonObject Describe() => new()
    {
        ["type"] = Crc is null ? MoreFollows : Last,
        ["name"] = Crc is null ? "datagram_segment" : "datagram_last_segment",
        ["destination_hex"] = Key.Destination,
        ["transaction_id"] = Key.TransactionId,
        ["sequence"] = Sequence,
        ["source_id"] = Key.SourceId,
        ["data_hex"] = Convert.ToHexStringLower(Data),
    };

    private static int SourceBytes(bool isUplink) => isUplink ? 6 : 8;

    private static int HeaderBytes(bool isUplink, int destinationBytes) =>
        1 + SizeBytes + destinationBytes + TransactionBytes + SequenceBytes + SourceBytes(isUplink);

    private static byte[] BigEndian(long value, int count) => [.. Enumerable.Range(1, count).Select(n => (byte)(value >> (8 * (count - n))))];
}

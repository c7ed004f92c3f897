namespace VdeSat.Conformance.Tests.Peers;

/// <summary>The messages of Annex 5 §3.10, field by field.</summary>
internal static class Wire
{
    /// <summary>The padding byte of Table 62.</summary>
    public const byte Padding = 34;

    /// <summary>The four high bits of a capabilities field name the edition: 1 is M.2092-1.</summary>
    public const byte Edition1 = 0x10;

    public const int MaskBits = 200;

    private const byte Cqi = 90;

    public static byte[] U16(int value) => [(byte)(value >> 8), (byte)value];

    public static byte[] U32(long value) => [.. U16((int)(value >> 16)), .. U16((int)value)];

    public static int U16(byte[] bytes, int at) => (bytes[at] << 8) | bytes[at + 1];

    public static uint U32(byte[] bytes, int at) => ((uint)U16(bytes, at) << 16) | (uint)U16(bytes, at + 2);

    public static byte[] Sized(byte type, byte[] fields) => [type, .. U16(fields.Length), .. fields];

    /// <summary>Tables 63 to 68, with the default pairs. The signature is left as zeros.</summary>
    public static byte[][] Board(byte satellite, long startS, int totalSize = 191, byte capabilities = Edition1, byte reserved = 0)
    {
        static byte[] Pair(int down, int up, byte bandwidths, byte firstFunctions) =>
            [.. U16(down), .. U16(up), bandwidths, 0x66, 0x26, 0x66, 0x62, 0x2C, 0x00, firstFunctions, 0x44, 0x44, 0x44, 0x23, 0x55];

        return
        [
            [1, satellite, 1, 0, .. U16(1), .. U32(startS), .. U16(1440), capabilities, .. U16(1226), .. U16(100), reserved, .. U16(totalSize)],
            [2, .. Pair(2226, 1226, 0x11, 0x01), .. Pair(1226, 2226, 0x11, 0x01)],
            [3, .. Pair(2284, 1225, 0x21, 0x55), .. Pair(1284, 2225, 0x21, 0x55)],
            [4, .. Pair(2225, 1224, 0x31, 0x55), .. Pair(1225, 2224, 0x31, 0x55)],
            [5, .. new byte[32]],
            [6, .. new byte[32]],
        ];
    }

    /// <summary>Table 69 with its defaults, but for the limit on RAC messages.</summary>
    public static byte[] AccessControl(byte satellite, byte reservedTimeout = 0) =>
        Sized(10, [satellite, 1, 0, 0, 12, 30, 0, (byte)(0x30 | reservedTimeout), .. U16(1)]);

    /// <summary>Table 70.</summary>
    public static byte[] Page(uint ship) => Sized(11, [.. U32(ship), .. new byte[28]]);

    public static bool Pages(byte[] message, uint ship) => Enumerable.Range(0, 8).Any(entry => U32(message, 3 + (4 * entry)) == ship);

    /// <summary>Table 71.</summary>
    public static byte[] PagingResponse(uint ship) => [21, .. U32(ship), Edition1, Cqi];

    /// <summary>Table 72, for a message of up to a fifteenth of the largest.</summary>
    public static byte[] Request(uint ship, byte satellite) => [20, .. U32(ship), satellite, 1, Edition1, Cqi, 0];

    /// <summary>Table 73.</summary>
    public static byte[] Allocation(params Grant[] grants) => Sized(
        12,
        [
            .. grants.Concat(Enumerable.Repeat(new Grant(0, Grant.NoChannel, 0, 0), 4 - grants.Length))
                .SelectMany(grant => (byte[])[.. U32(grant.Ship), (byte)grant.Channel, (byte)grant.Link, (byte)grant.Session, Cqi]),
        ]);

    public static IEnumerable<Grant> Grants(byte[] message) => Enumerable.Range(0, 4).Select(entry => 3 + (8 * entry))
        .Select(at => new Grant(U32(message, at), message[at + 4], message[at + 5], message[at + 6]))
        .Where(grant => grant.Channel != Grant.NoChannel);

    /// <summary>Table 79. The masks go oldest first.</summary>
    public static byte[] DownlinkAck(byte satellite, uint ship, byte mask0, byte mask1, byte mask2) =>
        [29, satellite, .. U32(ship), Cqi, mask0, mask1, mask2];

    /// <summary>Table 80. The text gives no order for the mask, so this is decision L2: the last bit is the latest burst.</summary>
    public static byte[] UplinkAck(byte satellite, uint ship, int session, int furtherSubframes, IEnumerable<bool> lostLatestFirst)
    {
        byte[] mask = new byte[MaskBits / 8];
        foreach ((int age, _) in lostLatestFirst.Take(MaskBits).Index().Where(burst => burst.Item))
        {
            mask[^(1 + (age / 8))] |= (byte)(1 << (age % 8));
        }

        return [13, satellite, .. U32(ship), (byte)session, (byte)furtherSubframes, Cqi, 0, .. mask];
    }

    /// <summary>Reads the mask of a type 13, where the latest burst has age 0.</summary>
    public static bool IsLost(byte[] uplinkAck, int age) => ((uplinkAck[34 - (age / 8)] >> (age % 8)) & 1) == 1;

    /// <summary>Annex 4 Table 52.</summary>
    public static byte[] Segment(int sequence, byte[] data) => [.. U16(sequence), .. U16(data.Length), .. data];

    /// <summary>The data of each segment, or null if the content is not a whole number of segments.</summary>
    public static List<byte[]>? Segments(byte[] content)
    {
        var segments = new List<byte[]>();
        for (int at = 0; at < content.Length; at += 4 + segments[^1].Length)
        {
            if (at + 4 > content.Length || at + 4 + U16(content, at + 2) > content.Length)
            {
                return null;
            }

            segments.Add(content[(at + 4)..(at + 4 + U16(content, at + 2))]);
        }

        return segments;
    }

    /// <summary>The messages of a downlink signalling burst, up to its padding.</summary>
    public static IEnumerable<byte[]> Messages(byte[] payload)
    {
        for (int at = 0; at + 3 <= payload.Length && payload[at] != 0;)
        {
            int length = payload[at] switch
            {
                1 => 20,
                2 or 3 or 4 or 13 => 35,
                5 or 6 => 33,
                _ => 3 + U16(payload, at + 1),
            };
            if (at + length > payload.Length)
            {
                yield break;
            }

            yield return payload[at..(at + length)];
            at += length;
        }
    }
}

/// <summary>An entry of a resource allocation.</summary>
internal sealed record Grant(uint Ship, int Channel, int Link, int Session)
{
    public const int NoChannel = 255;

    public bool IsUplink => Link <= 24;
}

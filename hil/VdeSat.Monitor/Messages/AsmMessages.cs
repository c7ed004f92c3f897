using System.Text.Json.Nodes;

namespace VdeSat.Monitor;

/// <summary>Application specific messages 0 to 6 (Annex 3 §7). A burst holds one.</summary>
internal static class AsmMessages
{
    private const int IdentifierBits = 16;

    // Table 20's 38 bits and two spare ones end the burst, however short the data is.
    private const int CommunicationStateBits = 40;

    private static readonly string[] Names =
    [
        "ais_broadcast", "scheduled_broadcast", "broadcast", "scheduled_addressed", "addressed", "acknowledgement", "geographical_multicast",
    ];

    public static JsonObject Parse(byte[] payload)
    {
        var bits = new BitFields(payload);
        int type = (int)bits.Read(4);
        var message = new JsonObject { ["type"] = type, ["name"] = type < Names.Length ? Names[type] : "unknown" };
        if (type >= Names.Length)
        {
            return message;
        }

        bits.Into(message, ("retransmit", 1), ("repeat", 2), ("session", 6), ("source", 32));
        if (type is 3 or 4 or 5)
        {
            bits.Into(message, ("destination", 32));
        }

        if (type == 5)
        {
            return bits.Into(message, ("nack_mask", 16), ("rate_request", 2), ("cqi", 8));
        }

        if (type == 6)
        {
            message["area"] = bits.ReadArea();
        }

        int count = (int)bits.Read(11);
        message["data_count"] = count;
        bits.Position += type == 6 ? 2 : 0;
        if (type == 0)
        {
            return WithAis(message, bits, Math.Min(count, bits.Remaining));
        }

        bits.Into(message, ("dac", 10), ("function_id", 6));
        int room = Math.Max(0, bits.Remaining - (type is 1 or 3 ? CommunicationStateBits : 0));
        int end = bits.Position + room;
        BitFields.WithData(message, bits.ReadBytes(DataBits(bits, count, room)));
        if (type is 1 or 3)
        {
            bits.Position = end;
            message["communication_state"] = bits.Into(
                [],
                ("block_counter", 4),
                ("block_id", 4),
                ("increment_1", 8),
                ("slots_1", 2),
                ("increment_2", 8),
                ("slots_2", 2),
                ("increment_3", 8),
                ("slots_3", 2));
        }

        return message;
    }

    // Table 25 counts the identifier in, and the other tables do not say. The fill is zero, so ones beyond that count show
    // that the sender left the identifier out of it.
    private static int DataBits(BitFields bits, int count, int room)
    {
        int shorter = Math.Clamp(count - IdentifierBits, 0, room);
        int longer = Math.Min(count, room);
        int start = bits.Position;
        bits.Position += shorter;
        bool goesOn = bits.Read(longer - shorter) != 0;
        bits.Position = start;
        return goesOn ? longer : shorter;
    }

    private static JsonObject WithAis(JsonObject message, BitFields bits, int count)
    {
        byte[] ais = bits.ReadBytes(Math.Max(0, count));
        message["data_hex"] = Convert.ToHexStringLower(ais);

        // Every AIS message starts with these (ITU-R M.1371).
        if (count >= 38)
        {
            message["ais"] = new BitFields(ais).Into([], ("type", 6), ("repeat", 2), ("mmsi", 30));
        }

        return message;
    }
}

using System.Text.Json.Nodes;

namespace VdeSat.Monitor;

/// <summary>The VDE-TER messages of a burst (Annex 4 §4.9).</summary>
internal static class TerrestrialMessages
{
    private const byte Padding = 81;
    private const int HeaderBytes = 3;

    /// <summary>Type 0 has eight bytes in Table 34. Equipment that follows M.2092-2 puts a source ID before its fields.</summary>
    private const int AccessWithSourceBytes = 12;

    private static readonly (string, int)[] Board = [("source", 32), ("control_station", 8), ("version", 16)];
    private static readonly (string, int)[] Address = [("source", 32), ("session", 8), ("destination", 32)];

    private static readonly (string, int)[] Access =
        [("access_priority", 8), ("selection_interval", 16), ("short_message_limit", 8), ("status", 8)];

    // Tables 34 to 49, after the type and the length.
    private static readonly Dictionary<int, (string Name, bool HasData, (string, int)[] Fields)> Layouts = new()
    {
        [0] = ("media_access_control", false, Access),
        [4] = ("resource_allocation", false,
        [
            ("source", 32), ("destination", 32), ("transmit_channel", 8), ("receive_channel", 8), ("link_id", 8), ("frame_delay", 8),
            ("session", 8), ("cqi", 8),
        ]),
        [13] = ("acknowledgement", false,
        [
            ("source", 32), ("destination", 32), ("session", 8), ("nack_mask_0", 16), ("nack_mask_1", 16), ("nack_mask_2", 16), ("cqi", 8),
            ("rate_or_delivery", 8), ("power", 8),
        ]),
        [20] = ("board_start", true, [.. Board, ("fragments", 8)]),
        [21] = ("board_continuation", true, [.. Board, ("fragment", 8)]),
        [22] = ("board_end", true, [.. Board, ("fragment", 8)]),
        [74] = ("start_fragment", true, [.. Address, ("fragments", 8), ("fragment", 8), ("continues", 8)]),
        [75] = ("continuation_fragment", true, [.. Address, ("fragments", 8), ("fragment_in_session", 8), ("fragment", 8)]),
        [76] = ("end_fragment", true, [.. Address, ("fragments", 8), ("fragment", 8), ("continues", 8)]),
        [90] = ("resource_request", false,
            [("source", 32), ("node_source", 32), ("node_destination", 32), ("destination", 32), ("priority", 8), ("capabilities", 32)]),
        [92] = ("short_message_acknowledged", true, [.. Address, ("retransmission", 8)]),
        [93] = ("short_message", true, Address),
    };

    /// <summary>Each message with the data that it carries.</summary>
    public static IEnumerable<(JsonObject Message, byte[] Data)> Parse(byte[] payload)
    {
        for (int at = 0; payload.AsSpan(at).ContainsAnyExcept((byte)0, Padding);)
        {
            if (payload[at] == Padding)
            {
                at++;
                continue;
            }

            int length = at + HeaderBytes <= payload.Length ? (payload[at + 1] << 8) | payload[at + 2] : 0;
            bool known = Layouts.TryGetValue(payload[at], out var layout);
            if (payload[at] == 0 && length == AccessWithSourceBytes)
            {
                layout.Fields = [("source", 32), .. Access];
            }

            var message = new JsonObject { ["type"] = (int)payload[at], ["name"] = known ? layout.Name : "unknown" };
            int fixedBytes = HeaderBytes + (known ? layout.Fields.Sum(field => field.Item2) / 8 : 0);
            if (length < fixedBytes || length > payload.Length - at)
            {
                yield return (new JsonObject { ["type"] = (int)payload[at], ["name"] = "malformed", ["offset"] = at }, []);
                yield break;
            }

            byte[] data = payload[(at + fixedBytes)..(at + length)];
            new BitFields(payload.AsMemory(at + HeaderBytes)).Into(message, layout.Fields);
            yield return (layout.HasData || !known ? BitFields.WithData(message, data) : message, data);
            at += length;
        }
    }
}

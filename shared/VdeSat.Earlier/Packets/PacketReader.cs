using System.Text;
using System.Text.Json.Nodes;

namespace VdeSat.Earlier;

/// <summary>
/// Reads the packets of a payload. The fields and their sizes are M.2092-0's (Tables A4-15 to A4-20 and A5-6 to A5-10). The type numbers
/// and the big-endian order are ours, and the draft, which has no layouts, borrows them.
/// </summary>
public static class PacketReader
{
    private const int Fill = 0;
    private const int TypeAndSizeBytes = 2;
    private const int Rest = 0;

    private static readonly Field Ship = new("ship_id", 4);
    private static readonly Field SubAddress = new("ship_sub_address", 2);
    private static readonly Field Logical = new("logical_channel", 1);
    private static readonly Field Transaction = new("transaction_id", 2);
    private static readonly Field StartSlot = new("start_slot", 1, Unit: 10);
    private static readonly Field Network = new("network_id", 16, IsText: true);
    private static readonly Field Satellite = new("satellite_id", 1);
    private static readonly Field Cn0 = new("received_cn0_dbhz", 1);
    private static readonly Field Frequency = new("frequency_hz", 1, Unit: 25_000, Zero: 156_000_000);
    private static readonly Field[] Channel = [Frequency, StartSlot, new("format", 1), Logical];
    private static readonly Field[] ShortUplink = [Ship, new("destination", 2), new("repeat_offset", 2), Cn0];
    private static readonly Field[] LongUplink = [Ship, Cn0, new("transaction_id", 4)];

    private static readonly Dictionary<int, (string Name, Field[] Fields)> Downlink = new()
    {
        [1] = ("network_id", [Network]),
        [2] = ("satellite_id", [Satellite]),
        [3] = ("board_version", [new("version", 1)]),
        [4] = ("board_validity", [new("frames", 2)]),
        [5] = ("status_change", [new("from_day", 2), new("from_frame", 2), new("to_day", 2), new("to_frame", 2), new("status", 3)]),
        [6] = ("backup_board_frequency", [Frequency]),
        [7] = ("protocol_capability", [new("index", 1)]),
        [8] = ("announcement_channel", Channel),
        [9] = ("downlink_data_channel", Channel),
        [10] = ("random_access_channel", Channel),
        [11] = ("assigned_uplink_channel", Channel),
        [12] = ("ephemeris", []),
        [13] = ("other_ephemeris", [Network, Satellite, new("status", 1)]),
        [14] = ("free_text", [new("text", Rest, IsText: true)]),
        [16] = ("media_access_control",
        [
            new("frame", 2), new("network_version", 1), new("network_status", 1), new("access_priority", 1),
            new("retry_slots", 1, Unit: 10), new("max_message_size_index", 1),
        ]),
        [17] = ("multicast_announcement", [Logical, Transaction]),
        [18] = ("assigned_announcement", [Ship, SubAddress, Logical, Transaction]),
        [19] = ("uplink_assignment", [Ship, SubAddress, Logical, StartSlot, Transaction]),
        [20] = ("uplink_ack", [Ship, SubAddress, Logical, new("receive_slot", 1), StartSlot, Transaction]),
    };

    /// <summary>The fields of each packet, and the segment if it is part of a datagram. What cannot be read is kept as hexadecimal.</summary>
    public static List<(JsonObject Fields, DatagramSegment? Segment)> Read(EarlierWaveform waveform, ReadOnlySpan<byte> payload)
    {
        var packets = new List<(JsonObject, DatagramSegment?)>();
        if (waveform.IsUplink)
        {
            int header = UplinkHeaderBytes(waveform);
            bool hasDatagram = payload[0] == DatagramSegment.UplinkPacketType;
            JsonObject packet = Describe(payload[0], "uplink_packet", UplinkFields(waveform), payload[1..(hasDatagram ? header : payload.Length)]);
            packets.Add((packet, null));
            payload = hasDatagram ? payload[header..] : [];
        }

        while (payload.ContainsAnyExcept((byte)Fill))
        {
            if (DatagramSegment.TryRead(payload, waveform.IsUplink, out int size) is { } segment)
            {
                packets.Add((segment.Describe(), segment));
            }
            else if (!waveform.IsUplink && TryDescribe(payload) is { } packet)
            {
                packets.Add((packet, null));
                size = payload[1];
            }
            else
            {
                packets.Add((Describe(payload[0], "unknown", [], payload[1..].TrimEnd((byte)Fill)), null));
                break;
            }

            payload = payload[size..];
        }

        return packets;
    }

    internal static int UplinkHeaderBytes(EarlierWaveform waveform) => 1 + UplinkFields(waveform).Sum(field => field.Bytes);

    internal static ulong Number(ReadOnlySpan<byte> bytes)
    {
        ulong value = 0;
        foreach (byte next in bytes)
        {
            value = (value << 8) | next;
        }

        return value;
    }

    private static Field[] UplinkFields(EarlierWaveform waveform) => waveform.Header == 0x45 ? LongUplink : ShortUplink;

    private static JsonObject? TryDescribe(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < TypeAndSizeBytes || !Downlink.TryGetValue(bytes[0], out (string Name, Field[] Fields) layout))
        {
            return null;
        }

        bool fits = bytes[1] <= bytes.Length && bytes[1] >= TypeAndSizeBytes + layout.Fields.Sum(field => field.Bytes);
        return fits ? Describe(bytes[0], layout.Name, layout.Fields, bytes[TypeAndSizeBytes..bytes[1]]) : null;
    }

    private static JsonObject Describe(int type, string name, Field[] fields, ReadOnlySpan<byte> bytes)
    {
        var json = new JsonObject { ["type"] = type, ["name"] = name };
        foreach (Field field in fields)
        {
            ReadOnlySpan<byte> part = field.Bytes == Rest ? bytes : bytes[..field.Bytes];
            if (field.IsText)
            {
                json[field.Name] = Encoding.ASCII.GetString(part.TrimEnd((byte)Fill));
            }
            else
            {
                json[field.Name] = field.Zero + (field.Unit * (long)Number(part));
            }

            bytes = bytes[part.Length..];
        }

        if (!bytes.IsEmpty)
        {
            json["data_hex"] = Convert.ToHexStringLower(bytes);
        }

        return json;
    }

    private sealed record Field(string Name, int Bytes, int Unit = 1, int Zero = 0, bool IsText = false);
}

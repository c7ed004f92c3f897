using System.Text.Json.Nodes;

namespace VdeSat.Monitor;

/// <summary>Puts together and describes the bulletin boards of shore stations (Annex 4 §4.9.7 to 4.9.9).</summary>
internal sealed class TerrestrialBoards
{
    private const int MaxOpen = 256;
    private const int TdmaChannels = 6;

    private readonly Dictionary<(long Source, long Station, long Version), (long Count, SortedList<long, byte[]> Parts)> _open = [];

    /// <summary>Takes a message of type 20 to 22, and returns the board if that completes it.</summary>
    public JsonObject? Add(JsonObject message, byte[] data)
    {
        var key = (Source: (long)message["source"]!, Station: (long)message["control_station"]!, Version: (long)message["version"]!);
        if (!_open.TryGetValue(key, out var board))
        {
            if (_open.Count == MaxOpen)
            {
                _open.Clear();
            }

            board = (long.MaxValue, []);
        }

        // The text does not say whether fragments count from 0 or 1, so only their order is used.
        board.Parts[(long?)message["fragment"] ?? -1] = data;
        _open[key] = board = ((long?)message["fragments"] ?? board.Count, board.Parts);
        if (board.Parts.Count < board.Count)
        {
            return null;
        }

        _open.Remove(key);
        return Describe(
            new JsonObject { ["source"] = key.Source, ["control_station"] = key.Station, ["version"] = key.Version },
            new BitFields(board.Parts.Values.SelectMany(part => part).ToArray()));
    }

    // Table 41.
    private static JsonObject Describe(JsonObject board, BitFields bits)
    {
        board["start"] = SatelliteMessages.StartTime(bits.Read(32));
        bits.Into(board, ("validity_min", 16), ("tdma_frame_size", 8));
        var channels = new JsonArray();
        for (long left = bits.Read(8); left > 0 && !bits.Overran; left--)
        {
            channels.Add(PhysicalChannel(bits));
        }

        board["physical_channels"] = channels;
        bits.Into(board, ("protocol_versions", 8));
        board["service_area"] = bits.ReadArea();
        board["malformed"] = bits.Overran;
        return board;
    }

    // Tables 45 and 46.
    private static JsonObject PhysicalChannel(BitFields bits)
    {
        JsonObject channel = bits.Into([], ("number", 8), ("channel", 12));
        bits.Position++;
        channel["bandwidth_khz"] = 25 << (int)bits.Read(2);
        bits.Into(channel, ("may_transmit", 1), ("selection_interval", 9), ("short_message_limit", 7));
        int[] counts = [.. Enumerable.Range(0, TdmaChannels).Select(_ => (int)bits.Read(6))];
        channel["tdma_channels"] = new JsonArray(
            [.. counts.Select(
                count => new JsonArray([.. Enumerable.Range(0, count).Select(_ => bits.Into([], ("function", 3), ("repeat", 9)))]))]);
        bits.Position = (bits.Position + 7) / 8 * 8;
        return channel;
    }
}

using System.Text.Json.Nodes;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;

namespace VdeSat.Monitor;

/// <summary>Describes VDE-SAT messages (Annex 5 §3.10), which the codec reads.</summary>
internal static class SatelliteMessages
{
    private static readonly Instant Epoch = Instant.FromUtc(2000, 1, 1, 0, 0);

    /// <summary>The message at which a reader stands.</summary>
    public static JsonObject Describe(byte[] bytes, in MessageReader reader, NotificationLayout notification)
    {
        int at = reader.Offset;
        ReadOnlySpan<byte> whole = bytes.AsSpan(at, reader.Length);
        JsonObject message = reader.Type switch
        {
            MessageType.BoardNetwork => Network(BoardWith(bytes, at)),
            <= MessageType.BoardPairsEF => new() { ["pairs"] = Pairs(BoardWith(bytes, at), 2 * (bytes[at] - 2), 2) },
            <= MessageType.BoardSignatureS => new() { ["signature_hex"] = Convert.ToHexStringLower(whole[1..]) },
            MessageType.MediaAccessControl => Describe(MediaAccessControl.Read(bytes, at)),
            MessageType.Paging => new()
            {
                ["stations"] = List(Enumerable.Range(0, Paging.Entries).Select(i => Paging.Station(bytes, at, i).Value).Where(id => id != 0)),
            },
            MessageType.ResourceAllocation => Allocations(bytes, at),
            MessageType.UplinkAck => Describe(UplinkAck.Read(bytes, at), bytes, at),
            MessageType.DownlinkShortAcknowledged or MessageType.DownlinkShort =>
                BitFields.WithData(Describe(DownlinkShortMessage.Read(bytes, at)), whole[DownlinkShortMessage.HeaderLength..]),
            MessageType.DeliveryNotification => Stations(bytes, at, "session"),
            MessageType.ShortMessageAck => Stations(bytes, at, "nack"),
            MessageType.ResourceRequest => Describe(ResourceRequest.Read(bytes, at)),
            MessageType.PagingResponse => Describe(PagingResponse.Read(bytes, at)),
            MessageType.ShipNotification => Describe(ShipNotification.Read(bytes, at, notification)),
            MessageType.UplinkShort or MessageType.UplinkShortAcknowledged => Describe(UplinkShortMessage.Read(bytes, at)),
            MessageType.DownlinkAck => Describe(DownlinkAck.Read(bytes, at)),
            >= MessageType.StartFragment => Describe(Fragment.Read(bytes, at)),
            _ => BitFields.WithData(new() { ["station"] = PresetMessage.Station(bytes, at).Value }, whole[PresetMessage.HeaderLength..]),
        };
        message.Insert(0, "type", (int)reader.Type);
        message.Insert(1, "name", Names.Of(reader.Type));
        return message;
    }

    /// <summary>A board's start time, which counts seconds from 2000.</summary>
    public static string StartTime(long seconds) => TimeText.Format(Epoch + Duration.FromSeconds(seconds));

    public static JsonObject Network(BulletinBoard board) => new()
    {
        ["satellite"] = board.Satellite,
        ["network"] = board.Network,
        ["roaming_network"] = board.RoamingNetwork,
        ["version"] = board.Version,
        ["start"] = StartTime(board.StartSeconds),
        ["validity_min"] = board.ValidityMinutes,
        ["capabilities"] = board.Capabilities,
        ["backup_channel"] = board.BackupChannel,
        ["max_uplink_kb"] = board.MaxUplinkKilobytes,
    };

    public static JsonArray Pairs(BulletinBoard board, int first, int count) => [.. Enumerable.Range(first, count).Select(index =>
    {
        ChannelPair pair = board.Pair(index);
        IEnumerable<int> places = Enumerable.Range(0, ChannelPair.LogicalChannels);
        return new JsonObject
        {
            ["pair"] = $"{(char)('A' + index)}",
            ["downlink_channel"] = pair.DownlinkChannel,
            ["uplink_channel"] = pair.UplinkChannel,
            ["downlink_khz"] = pair.DownlinkBandwidthKhz,
            ["uplink_khz"] = pair.UplinkBandwidthKhz,
            ["slots"] = List(places.Select(pair.Slots)),
            ["functions"] = List(places.Select(place => Names.Of(pair.Function(place)))),
        };
    })];

    private static JsonArray List<T>(IEnumerable<T> values) => [.. values.Select(value => JsonValue.Create(value))];

    private static BulletinBoard BoardWith(byte[] bytes, int at)
    {
        var board = new BulletinBoard();
        board.ReadFragment(bytes, at);
        return board;
    }

    private static JsonObject Allocations(byte[] bytes, int at) => new()
    {
        ["allocations"] = new JsonArray(
        [
            .. Enumerable.Range(0, ResourceAllocation.Entries).Select(entry => ResourceAllocation.Read(bytes, at, entry))

                // Makers mark an empty entry with no channel or with zeros; a broadcast has station 0 too, but a link.
                .Where(entry => !entry.Station.IsBroadcast || (entry.Channel != ResourceAllocation.NoChannel && entry.Link.Value != 0))
                .Select(entry => new JsonObject
                {
                    ["station"] = entry.Station.Value,
                    ["logical_channel"] = entry.Channel,
                    ["link_id"] = entry.Link.Value,
                    ["session"] = entry.Session,
                    ["cqi"] = entry.Cqi,
                }),
        ]),
    };

    private static JsonObject Stations(byte[] bytes, int at, string valueName) => new()
    {
        ["satellite"] = StationList.Satellite(bytes, at),
        ["stations"] = new JsonArray(
        [
            .. Enumerable.Range(0, StationList.Count(bytes, at)).Select(entry => new JsonObject
            {
                ["station"] = StationList.Station(bytes, at, entry).Value,
                [valueName] = StationList.Value(bytes, at, entry),
            }),
        ]),
    };

    private static JsonObject Describe(MediaAccessControl control) => new()
    {
        ["satellite"] = control.Satellite,
        ["network"] = control.Network,
        ["roaming_network"] = control.RoamingNetwork,
        ["access_priority"] = (int)control.Access,
        ["selection_interval"] = control.SelectionInterval,
        ["access_limit"] = control.AccessLimit,
        ["status"] = control.Status,
        ["retries"] = control.Retries,
        ["timeout"] = control.Timeout,
        ["board_version"] = control.BoardVersion,
    };

    private static JsonObject Describe(UplinkAck ack, byte[] bytes, int at) => new()
    {
        ["satellite"] = ack.Satellite,
        ["station"] = ack.Station.Value,
        ["session"] = ack.Session,
        ["further_subframes"] = ack.FurtherSubframes,
        ["cqi"] = ack.Cqi,
        ["rate"] = (int)ack.Rate,
        ["power"] = (int)ack.Power,
        ["nacks"] = List(Enumerable.Range(0, UplinkAck.MaskBits).Where(bit => UplinkAck.IsNack(bytes, at, bit))),
    };

    private static JsonObject Describe(DownlinkShortMessage message) =>
        new() { ["satellite"] = message.Satellite, ["source"] = message.Source.Value, ["station"] = message.Station.Value };

    private static JsonObject Describe(ResourceRequest request) => new()
    {
        ["station"] = request.Station.Value,
        ["satellite"] = request.Satellite,
        ["priority"] = request.Priority,
        ["size"] = request.Size,
        ["capabilities"] = request.Capabilities,
        ["cqi"] = request.Cqi,
    };

    private static JsonObject Describe(PagingResponse response) =>
        new() { ["station"] = response.Station.Value, ["capabilities"] = response.Capabilities, ["cqi"] = response.Cqi };

    private static JsonObject Describe(ShipNotification notice) => notice.Session == ShipNotification.Unstated
        ? new() { ["station"] = notice.Station.Value, ["satellite"] = notice.Satellite, ["destination"] = notice.Destination.Value }
        : new() { ["station"] = notice.Station.Value, ["destination"] = notice.Destination.Value, ["session"] = notice.Session };

    private static JsonObject Describe(UplinkShortMessage message) =>
        new() { ["station"] = message.Station.Value, ["destination"] = message.Destination.Value, ["data_hex"] = $"{message.Data:x2}" };

    private static JsonObject Describe(DownlinkAck ack) => new()
    {
        ["satellite"] = ack.Satellite,
        ["station"] = ack.Station.Value,
        ["cqi"] = ack.Cqi,
        ["nack_masks"] = List([ack.Mask0, ack.Mask1, ack.Mask2]),
    };

    private static JsonObject Describe(Fragment fragment) => new()
    {
        ["source"] = fragment.Source.Value,
        ["satellite"] = fragment.Satellite,
        ["session"] = fragment.Session,
        ["destination"] = fragment.Destination.Value,
        ["fragment"] = fragment.Number,
        ["data_bytes"] = fragment.DataLength,
    };
}

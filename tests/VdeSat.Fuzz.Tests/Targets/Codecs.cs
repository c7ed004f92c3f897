using System.Buffers.Binary;
using VdeSat.Codec;

namespace VdeSat.Fuzz.Tests.Targets;

/// <summary>The codec's readers, each by itself.</summary>
internal static class Codecs
{
    private const int CrcBytes = 4;

    /// <summary>Whatever message the reader stops at can be read from its own bytes alone.</summary>
    public static void ReadMessages(byte[] input)
    {
        foreach (bool skipsUnknown in new[] { false, true })
        {
            for (var reader = new MessageReader(input) { SkipsUnknown = skipsUnknown }; reader.Next();)
            {
                ReadMessage(reader.Type, input[reader.Offset..(reader.Offset + reader.Length)]);
            }
        }
    }

    public static IEnumerable<byte[]> Bursts()
    {
        using Satellite satellite = Satellite.AfterAPass();
        return satellite.Downlink.Concat(satellite.Uplink).Select(burst => burst.Payload).DistinctBy(payload => payload[0]);
    }

    /// <summary>A board that is accepted must also work, so a payload and a ship live by it for a while.</summary>
    public static void ReadBoard(byte[] input)
    {
        Array.Resize(ref input, BulletinBoard.Length);
        var board = BulletinBoard.FromBytes(input);
        if (new SlotMap().Load(board) == BoardFault.None)
        {
            using var satellite = new Satellite();
            satellite.Send([Satellite.Stage(board), .. Satellite.Traffic()[1..]]);
            satellite.Run(2 * Slot.PerFrame, Satellite.BusyShip());
        }
    }

    public static IEnumerable<byte[]> Boards() => [Satellite.Board().Bytes];

    public static void ReadDatagram(byte[] input)
    {
        Datagram.TryPeek(input, new StationId(Satellite.Ship), out _, out _);
        Datagram.TryRead(input, out _);

        // A sender can compute the size and the CRC, which a fuzzer cannot guess.
        if (input.Length >= Datagram.Overhead)
        {
            BinaryPrimitives.WriteInt32BigEndian(input, (input[0] << 24) | input.Length);
            BinaryPrimitives.WriteInt32BigEndian(input.AsSpan(^CrcBytes), Crc.Crc32(input, 0, input.Length - CrcBytes));
        }

        if (Datagram.TryRead(input, out Datagram? datagram))
        {
            Assert.True(input.AsSpan(..^CrcBytes).EndsWith(datagram.Content));
        }
    }

    public static void ReadSession(byte[] input)
    {
        SessionContent content = SessionContent.Read(input);
        Assert.NotEmpty(content.Items);
        Assert.InRange(content.Items.Sum(item => item.Bytes.Length), 0, input.Length);
        Waveform waveform = Waveform.For(LinkId.DownlinkSignalling);
        StartFragment.Read(input, 0, Math.Min(input.Length, LinkRules.FragmentBytes(waveform)), waveform);
    }

    public static IEnumerable<byte[]> Sessions() =>
    [
        .. Enum.GetValues<SessionForm>().Select(form => SessionContent.Write(Satellite.File(300), form)),
        [.. Segments.Pack([1, 2, 3], 1), .. Segments.Pack(Satellite.File(5).ToBytes(), 2)],
        SessionContent.Write(Satellite.File(Segments.MaxDataLength), SessionForm.DatagramInSegments),
    ];

    private static void ReadMessage(MessageType type, byte[] bytes)
    {
        switch (type)
        {
            case <= MessageType.BoardSignatureS:
                new BulletinBoard().ReadFragment(bytes, 0);
                break;
            case MessageType.Paging:
                Each(Paging.Entries, entry => Paging.Station(bytes, 0, entry));
                break;
            case MessageType.ResourceAllocation:
                Each(ResourceAllocation.Entries, entry => ResourceAllocation.Read(bytes, 0, entry));
                break;
            case MessageType.DeliveryNotification or MessageType.ShortMessageAck:
                Each(StationList.Count(bytes, 0), entry => (StationList.Station(bytes, 0, entry), StationList.Value(bytes, 0, entry)));
                break;
            default:
                ReadFields(type, bytes);
                break;
        }
    }

    private static object ReadFields(MessageType type, byte[] bytes) => type switch
    {
        MessageType.MediaAccessControl => MediaAccessControl.Read(bytes, 0),
        MessageType.UplinkAck => UplinkAck.Read(bytes, 0),
        MessageType.DownlinkShort or MessageType.DownlinkShortAcknowledged => DownlinkShortMessage.Read(bytes, 0),
        MessageType.ResourceRequest => ResourceRequest.Read(bytes, 0),
        MessageType.PagingResponse => PagingResponse.Read(bytes, 0),
        MessageType.ShipNotification => Enum.GetValues<NotificationLayout>().Select(layout => ShipNotification.Read(bytes, 0, layout)).ToList(),
        MessageType.DownlinkAck => DownlinkAck.Read(bytes, 0),
        >= MessageType.Preset0 and < MessageType.DownlinkAck => PresetMessage.Station(bytes, 0),
        >= MessageType.StartFragment and <= MessageType.EndFragment => Fragment.Read(bytes, 0),
        _ => UplinkShortMessage.Read(bytes, 0),
    };

    private static void Each<T>(int entries, Func<int, T> read) => _ = Enumerable.Range(0, entries).Select(read).ToList();
}

using System.Text;

namespace VdeSat.Codec.Tests;

/// <summary>The expected bytes are payloads from an independent transmitter.</summary>
public sealed class MessageTests
{
    private static readonly StationId Ship = new(257_000_001);
    private static readonly StationId Coast = new(2_570_000);

    private readonly byte[] _bytes = new byte[35];

    [Fact]
    public void Media_access_control()
    {
        MediaAccessControl message = MediaAccessControl.Default with { Satellite = 1, Network = 7, BoardVersion = 3 };
        Expect("0a000a010700000c0300300003", message.Write(_bytes, 0), MessageType.MediaAccessControl);
        Assert.Equal(message, MediaAccessControl.Read(_bytes, 0));
    }

    [Fact]
    public void Paging_fills_its_empty_entries_with_station_0()
    {
        Array.Fill(_bytes, (byte)0xEE);
        int length = Paging.Write(_bytes, 0);
        Paging.Set(_bytes, 0, 0, Ship);
        Expect("0b00200f518241" + new string('0', 56), length, MessageType.Paging);
        Assert.Equal((Ship, StationId.Broadcast), (Paging.Station(_bytes, 0, 0), Paging.Station(_bytes, 0, 7)));
    }

    [Fact]
    public void Resource_allocation_gives_its_empty_entries_no_channel()
    {
        ResourceAllocation entry = new() { Station = Ship, Channel = 3, Link = new(26), Session = 9 };
        int length = ResourceAllocation.WriteEmpty(_bytes, 0);
        entry.Write(_bytes, 0, 0);
        Expect("0c00200f518241031a090000000000ff00000000000000ff00000000000000ff000000", length, MessageType.ResourceAllocation);
        Assert.Equal(entry, ResourceAllocation.Read(_bytes, 0, 0));
    }

    [Fact]
    public void Uplink_acknowledgement()
    {
        UplinkAck message = new() { Satellite = 1, Station = Ship, Session = 4, FurtherSubframes = 1, Cqi = 120 };
        Expect("0d010f518241040178" + new string('0', 52), message.Write(_bytes, 0), MessageType.UplinkAck);
        Assert.Equal(message, UplinkAck.Read(_bytes, 0));

        (message with { Rate = RateControl.Slower, Power = PowerControl.Up3Db }).Write(_bytes, 0);
        UplinkAck.SetNack(_bytes, 0, 0);
        UplinkAck.SetNack(_bytes, 0, 199);
        Assert.Equal((0x23, 0x80, 0x01), (_bytes[9], _bytes[10], _bytes[34]));
    }

    [Fact]
    public void Short_message_to_all_ships()
    {
        DownlinkShortMessage message = new() { Type = MessageType.DownlinkShort, Satellite = 1, Source = Coast, DataLength = 20 };
        Encoding.ASCII.GetBytes("GALE WARNING AREA 12", _bytes.AsSpan(DownlinkShortMessage.HeaderLength));
        Expect("10001d01002737100000000047414c45205741524e494e472041524541203132", message.Write(_bytes, 0), MessageType.DownlinkShort);
        Assert.Equal(message, DownlinkShortMessage.Read(_bytes, 0));
    }

    [Fact]
    public void Two_lists_share_a_burst()
    {
        int first = StationList.Write(_bytes, 0, MessageType.ShortMessageAck, 1, 1);
        StationList.Set(_bytes, 0, 0, Ship, 0);
        int second = StationList.Write(_bytes, first, MessageType.DeliveryNotification, 1, 1);
        StationList.Set(_bytes, first, 0, Ship, 4);
        Expect("220006010f51824100120006010f51824104", first + second, MessageType.ShortMessageAck, MessageType.DeliveryNotification);
        Assert.Equal((1, Ship, 4),
            (StationList.Count(_bytes, first), StationList.Station(_bytes, first, 0), StationList.Value(_bytes, first, 0)));
    }

    [Fact]
    public void Messages_of_the_RAC_and_DSCH()
    {
        ResourceRequest request = new() { Station = Ship, Satellite = 1, Size = 3, Capabilities = 0x10, Cqi = 70 };
        Expect("140f5182410103104600", request.Write(_bytes, 0), MessageType.ResourceRequest);
        Assert.Equal(request, ResourceRequest.Read(_bytes, 0));

        PagingResponse response = new() { Station = new(257_000_002), Capabilities = 0x10, Cqi = 64 };
        Expect("150f5182421040", response.Write(_bytes, 0), MessageType.PagingResponse);
        Assert.Equal(response, PagingResponse.Read(_bytes, 0));

        UplinkShortMessage note = new()
        {
            Type = MessageType.UplinkShortAcknowledged,
            Station = new(257_000_003),
            Destination = Coast,
            Data = 42,
        };
        Expect("210f518243002737102a", note.Write(_bytes, 0), MessageType.UplinkShortAcknowledged);
        Assert.Equal(note, UplinkShortMessage.Read(_bytes, 0));

        DownlinkAck ack = new() { Satellite = 1, Station = Ship, Cqi = 66, Mask2 = 4 };
        Expect("1d010f51824142000004", ack.Write(_bytes, 0), MessageType.DownlinkAck);
        Assert.Equal(ack, DownlinkAck.Read(_bytes, 0));
    }

    [Fact]
    public void Messages_with_no_outside_example_follow_tables_78_and_86()
    {
        ShipNotification notification = new() { Station = Ship, Destination = Coast, Session = 9 };
        Expect("160f5182410027371009", notification.Write(_bytes, 0), MessageType.ShipNotification);
        Expect("1a0f5182410102030405", PresetMessage.Write(_bytes, 0, 2, Ship, [1, 2, 3, 4, 5]), MessageType.Preset2);
    }

    [Theory]
    [InlineData("1e129f0027371001090f5182410000", MessageType.StartFragment, 0, 4755)]
    [InlineData("1f04090027371001090f5182410001", MessageType.ContinuationFragment, 1, 1021)]
    [InlineData("2000ec0027371001090f5182410002", MessageType.EndFragment, 2, 224)]
    public void Fragment_headers(string hex, MessageType type, int number, int length)
    {
        Fragment fragment = new()
        {
            Type = type,
            Source = Coast,
            Satellite = 1,
            Session = 9,
            Destination = Ship,
            Number = number,
            DataLength = length,
        };

        Assert.Equal(length + 15, fragment.Write(_bytes, 0));
        Assert.Equal(hex, Convert.ToHexStringLower(_bytes, 0, 15));
        Assert.Equal(fragment, Fragment.Read(_bytes, 0));
    }

    [Theory]
    [InlineData("150f5182421040222222", 1, false)]
    [InlineData("2222150f518242104000", 1, false)]
    [InlineData("00150f51824210400000", 0, false)]
    [InlineData("150f5182421040630000", 1, true)]
    [InlineData("140f5182410103", 0, true)]
    [InlineData("1e00ff00273710010900", 0, true)]
    public void Padding_of_either_kind_is_accepted_and_anything_else_is_malformed_D8(string hex, int messages, bool isMalformed)
    {
        MessageReader reader = new(Convert.FromHexString(hex));
        int count = 0;
        while (reader.Next())
        {
            count++;
        }

        Assert.Equal((messages, isMalformed), (count, reader.IsMalformed));
    }

    [Fact]
    public void Whatever_the_reader_finds_in_random_bytes_can_be_read_from_those_bytes_alone()
    {
        Random random = new(1);
        HashSet<MessageType> found = [];
        for (int round = 0; round < 200_000; round++)
        {
            byte[] bytes = new byte[random.Next(3, 45)];
            random.NextBytes(bytes);
            (bytes[0], bytes[1], bytes[2]) = ((byte)random.Next(37), (byte)(random.Next(8) / 7), (byte)random.Next(36));
            for (MessageReader reader = new(bytes); reader.Next();)
            {
                found.Add(reader.Type);
                ReadAll(reader.Type, bytes[reader.Offset..(reader.Offset + reader.Length)]);
            }
        }

        Assert.Equal(Enum.GetValues<MessageType>()[1..], found.Order());
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(2_570_000, true)]
    [InlineData(257_000_001, false)]
    [InlineData(4_294_967_295, false)]
    public void A_station_ID_has_32_bits(long value, bool isShore)
    {
        Paging.Set(_bytes, 0, 0, new StationId(value));

        Assert.Equal((value, isShore), (Paging.Station(_bytes, 0, 0).Value, new StationId(value).IsShore));
        Assert.Throws<ArgumentOutOfRangeException>(() => new StationId(value + 4_294_967_296));
    }

    [Fact]
    public void A_version_1_datagram_keeps_its_bytes_and_any_damage_is_caught()
    {
        Datagram datagram = new()
        {
            Source = Coast,
            Destination = Ship,
            TransactionId = 0xFEDC_BA98,
            SubAddress = 258,
            Name = "ø.t",
            Content = [1, 2, 3],
        };
        byte[] bytes = datagram.ToBytes();

        Assert.Equal("d100001e0f518241fedcba9800273710010204c3b82e740102031f0dc76b", Convert.ToHexStringLower(bytes));
        Assert.True(Datagram.TryRead(bytes, out Datagram? read));
        Assert.Equivalent(datagram, read, strict: true);
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            byte[] damaged = [.. bytes];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.False(Datagram.TryRead(damaged, out _) || Datagram.TryRead(bytes.AsSpan(0, bit / 8), out _));
        }
    }

    private static void ReadAll(MessageType type, byte[] bytes)
    {
        _ = (int)type switch
        {
            <= 6 => bytes[BulletinBoard.FragmentLength((int)type - 1) - 1],
            10 => MediaAccessControl.Read(bytes, 0),
            11 => Paging.Station(bytes, 0, Paging.Entries - 1),
            12 => ResourceAllocation.Read(bytes, 0, ResourceAllocation.Entries - 1),
            13 => (UplinkAck.Read(bytes, 0), UplinkAck.IsNack(bytes, 0, 0)),
            14 or 16 => bytes[DownlinkShortMessage.HeaderLength + DownlinkShortMessage.Read(bytes, 0).DataLength - 1],
            18 or 34 => StationList.Value(bytes, 0, StationList.Count(bytes, 0) - 1),
            20 => ResourceRequest.Read(bytes, 0),
            21 => PagingResponse.Read(bytes, 0),
            22 => ShipNotification.Read(bytes, 0),
            23 or 33 => UplinkShortMessage.Read(bytes, 0),
            29 => DownlinkAck.Read(bytes, 0),
            >= 30 => bytes[Fragment.HeaderLength + Fragment.Read(bytes, 0).DataLength - 1],
            _ => (object)bytes[PresetMessage.Length - 1],
        };
    }

    private void Expect(string hex, int length, params MessageType[] types)
    {
        Assert.Equal(hex, Convert.ToHexStringLower(_bytes, 0, length));
        MessageReader reader = new(_bytes, length);
        foreach (MessageType type in types)
        {
            Assert.True(reader.Next());
            Assert.Equal(type, reader.Type);
        }

        Assert.False(reader.Next() || reader.IsMalformed);
    }
}

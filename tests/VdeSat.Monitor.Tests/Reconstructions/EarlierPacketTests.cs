using VdeSat.Earlier;

namespace VdeSat.Monitor.Tests.Reconstructions;

public sealed class EarlierPacketTests
{
    [Theory]
    [InlineData("m0-01", "020307" + "0806ec090204", "#2 satellite_id satellite_id=7|"
        + "#8 announcement_channel frequency_hz=161900000 start_slot=90 format=2 logical_channel=4")]
    [InlineData("sf1", "130c000001020003040500060e046869",
        "#19 uplink_assignment ship_id=258 ship_sub_address=3 logical_channel=4 start_slot=50 transaction_id=6|#14 free_text text=\"hi\"")]
    [InlineData("m0-02", "1303ff", "#19 unknown data_hex=03ff")]
    [InlineData("m0-41", "0500000102000300042daabbccdd",
        "#5 uplink_packet ship_id=258 destination=3 repeat_offset=4 received_cn0_dbhz=45 data_hex=aabbccdd")]
    public void Packets_written_by_hand_show_their_fields(string name, string hex, string fields)
    {
        EarlierWaveform waveform = EarlierWaveform.Find(name)!;
        byte[] payload = Convert.FromHexString(hex.PadRight(2 * waveform.PayloadBytes, '0'));
        Assert.Equal(fields, string.Join('|', PacketReader.Read(waveform, payload).Select(packet => DecodedBurst.Summary(packet.Fields))));
    }

    [Theory]
    [InlineData("m0-01", 0)]
    [InlineData("sf0", 1000)]
    [InlineData("m0-44", 100)]
    [InlineData("m0-45", 20_000)]
    public void A_datagram_is_joined_from_segments_in_any_order(string name, int bytes)
    {
        byte[] content = new byte[bytes];
        new Random(1).NextBytes(content);
        var assembler = new DatagramAssembler(Assert.Fail);
        List<byte[]?> results = [.. Segments(name, content).Reverse().Select(assembler.Add)];
        Assert.Equal(content, Assert.Single(results, result => result is not null));
    }

    [Fact]
    public void A_damaged_or_incomplete_datagram_is_reported_and_not_given_out()
    {
        var warnings = new List<string>();
        var assembler = new DatagramAssembler(warnings.Add);
        DatagramSegment[] segments = [.. Segments("sf0", new byte[400])];
        segments[0].Data[0] ^= 1;
        Assert.All([segments[0], segments[1], segments[1]], segment => Assert.Null(assembler.Add(segment)));
        assembler.Finish();
        Assert.Collection(warnings, first => Assert.Contains("fails its CRC", first), second => Assert.Contains("incomplete", second));
    }

    [Fact]
    public void Any_payload_can_be_read()
    {
        var random = new Random(1);
        byte[] likely = [0, 0, 0, 1, 4, 5, 13, 14, 20, 30, 32, 33, 48, 255];
        foreach (EarlierWaveform waveform in EarlierWaveform.All)
        {
            for (int trial = 0; trial < 300; trial++)
            {
                byte[] payload = random.GetItems(likely, waveform.PayloadBytes);
                Assert.NotEmpty(PacketReader.Read(waveform, payload));
            }
        }
    }

    private static IEnumerable<DatagramSegment> Segments(string name, byte[] content)
    {
        EarlierWaveform waveform = EarlierWaveform.Find(name)!;
        return DatagramSegment.Payloads(waveform, content)
            .Select(payload => PacketReader.Read(waveform, [.. payload, .. new byte[waveform.PayloadBytes - payload.Length]])[^1].Segment!);
    }
}

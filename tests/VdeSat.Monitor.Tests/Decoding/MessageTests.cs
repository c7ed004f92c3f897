using VdeSat.Codec;
using static VdeSat.Monitor.Tests.Bursts;

namespace VdeSat.Monitor.Tests;

public class MessageTests
{
    private const string AsmHeader = "0:1 2:2 17:6 257000001:32";
    private const string Asm = "retransmit=0 repeat=2 session=17 source=257000001";

    [Fact]
    public void The_standards_own_ASM_example_reads() => Assert.Equal(
        "#5 acknowledgement retransmit=0 repeat=0 session=56 source=123456789 destination=987654321 nack_mask=0 rate_request=0 cqi=100",
        Read(5, Convert.FromHexString("51c03ade68a9d6f345880000c8")));

    [Theory]
    [InlineData(1, $"0:4 {AsmHeader} 40:11 8:6 1:2 2570000:30 3:2",
        $"#0 ais_broadcast {Asm} data_count=40 data_hex=21009cdc43 ais=(type=8 repeat=1 mmsi=2570000)")]
    [InlineData(
        5,
        $"1:4 {AsmHeader} 32:11 1:10 31:6 20299:16 0:128 2:4 3:4 40:8 1:2 50:8 2:2 60:8 3:2",
        $"#1 scheduled_broadcast {Asm} data_count=32 dac=1 function_id=31 text=\"OK\" communication_state=(block_counter=2 block_id=3 " +
        "increment_1=40 slots_1=1 increment_2=50 slots_2=2 increment_3=60 slots_3=3)")]
    [InlineData(4, $"2:4 {AsmHeader} 28:11 257:10 2:6 4095:12", $"#2 broadcast {Asm} data_count=28 dac=257 function_id=2 data_hex=fff0")]
    [InlineData(4, $"2:4 {AsmHeader} 16:11 257:10 2:6 20299:16", $"#2 broadcast {Asm} data_count=16 dac=257 function_id=2 text=\"OK\"")]
    [InlineData(
        1,
        $"3:4 {AsmHeader} 7:32 24:11 1:10 0:6 1:8 0:200 1:4 0:4 0:8 0:2 0:8 0:2 20:8 1:2",
        $"#3 scheduled_addressed {Asm} destination=7 data_count=24 dac=1 function_id=0 data_hex=01 communication_state=(block_counter=1 " +
        "block_id=0 increment_1=0 slots_1=0 increment_2=0 slots_2=0 increment_3=20 slots_3=1)")]
    [InlineData(6, $"4:4 {AsmHeader} 7:32 24:11 1:10 0:6 1:8",
        $"#4 addressed {Asm} destination=7 data_count=24 dac=1 function_id=0 data_hex=01")]
    [InlineData(
        7,
        $"6:4 {AsmHeader} 12000:18 43500:17 -3300:18 -600:17 24:11 0:2 1:10 22:6 1:8",
        $"#6 geographical_multicast {Asm} area=(east_deg=20 north_deg=72.5 west_deg=-5.5 south_deg=-1) data_count=24 dac=1 function_id=22 data_hex=01")]
    public void ASM_messages_follow_Tables_25_to_31(int link, string fields, string expected) =>
        Assert.Equal(expected, Read(link, Pack(fields)));

    [Theory]
    [InlineData("0:8 8:16 0:8 300:16 5:8 10:8",
        "#0 media_access_control access_priority=0 selection_interval=300 short_message_limit=5 status=10")]
    [InlineData("0:8 12:16 16909060:32 0:8 257:16 127:8 20:8 81:8",
        "#0 media_access_control source=16909060 access_priority=0 selection_interval=257 short_message_limit=127 status=20")]
    [InlineData(
        "4:8 17:16 1:32 2:32 3:8 4:8 17:8 1:8 0:8 90:8 81:8 81:8 93:8 14:16 1:32 0:8 0:32 20299:16 81:8",
        "#4 resource_allocation source=1 destination=2 transmit_channel=3 receive_channel=4 link_id=17 frame_delay=1 session=0 cqi=90; " +
        "#93 short_message source=1 session=0 destination=0 text=\"OK\"")]
    [InlineData(
        "13:8 21:16 1:32 2:32 0:8 512:16 2:16 3:16 80:8 3:8 0:8",
        "#13 acknowledgement source=1 destination=2 session=0 nack_mask_0=512 nack_mask_1=2 nack_mask_2=3 cqi=80 rate_or_delivery=3 power=0")]
    [InlineData(
        "90:8 24:16 1:32 2:32 3:32 4294967295:32 0:8 3:32",
        "#90 resource_request source=1 node_source=2 node_destination=3 destination=4294967295 priority=0 capabilities=3")]
    [InlineData("92:8 14:16 1:32 0:8 2:32 255:8 7:8",
        "#92 short_message_acknowledged source=1 session=0 destination=2 retransmission=255 data_hex=07")]
    [InlineData("55:8 4:16 9:8 4:8 900:16", "#55 unknown data_hex=09; #4 malformed offset=4")]
    public void Terrestrial_messages_follow_Tables_34_to_39(string fields, string expected) => Assert.Equal(expected, Read(11, Pack(fields)));

    [Theory]
    [InlineData(32, "010107000003321ba30027601004ca00640000bf", "#1 board_network satellite=1 network=7 roaming_network=0 version=3 " +
        "start=2026-08-22T00:00:00Z validity_min=10080 capabilities=16 backup_channel=1226 max_uplink_kb=100")]
    [InlineData(32, "0208b204ca11662666622c0001444444235504ca08b211662666622c00014444442355",
        "#2 board_pairs_ab pairs=[A:2226/1226 B:1226/2226]")]
    [InlineData(32, "0b00200f518241", "#11 paging stations=[257000001]")]
    [InlineData(32, "0c00200f518241031a090000000000ff",
        "#12 resource_allocation allocations=[(station=257000001 logical_channel=3 link_id=26 session=9 cqi=0)]")]
    [InlineData(32, "220006010f51824100120006010f51824104", "#34 short_message_ack satellite=1 stations=[(station=257000001 nack=0)]; " +
        "#18 delivery_notification satellite=1 stations=[(station=257000001 session=4)]")]
    [InlineData(20, "140f5182410103104600", "#20 resource_request station=257000001 satellite=1 priority=0 size=3 capabilities=16 cqi=70")]
    [InlineData(20, "210f518243002737102a", "#33 uplink_short_acknowledged station=257000003 destination=2570000 data_hex=2a")]
    [InlineData(20, "1a0f5182430102030405", "#26 preset2 station=257000003 data_hex=0102030405")]
    [InlineData(20, "1d010f51824142000004", "#29 downlink_ack satellite=1 station=257000001 cqi=66 nack_masks=[0 0 4]")]
    public void Satellite_messages_are_described(int link, string hex, string expected) =>
        Assert.Equal(expected, Read(link, Convert.FromHexString(hex)));

    [Fact]
    public void Any_payload_on_any_link_can_be_printed()
    {
        var random = new Random(1);
        var interpreter = new BurstInterpreter([], null, _ => { });
        for (int trial = 0; trial < 6000; trial++)
        {
            Waveform waveform = Waveform.At(random.Next(Waveform.Count));
            byte[] start = RandomBytes(Math.Min(waveform.PayloadBytes, 60), trial);
            (start[0], start[1], start[2]) = ((byte)random.Next(trial % 2 == 0 ? 35 : 112), 0, (byte)random.Next(50));
            DecodedBurst decoded = interpreter.Interpret(Of(waveform.Link.Value, start, trial));

            Assert.Contains("\"messages\":[", decoded.ToJson().ToJsonString(), StringComparison.Ordinal);
            Assert.Equal(1 + decoded.Messages.Count + decoded.Boards.Count + decoded.Sessions.Count, decoded.ToLines().Count());
        }
    }

    private static string Read(int link, byte[] start) =>
        string.Join("; ", new BurstInterpreter([], null, _ => { }).Interpret(Of(link, start)).Messages.Select(DecodedBurst.Summary));
}

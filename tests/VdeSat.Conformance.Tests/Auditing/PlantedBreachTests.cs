using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Referee;
using static VdeSat.Conformance.Tests.Auditing.Script;

namespace VdeSat.Conformance.Tests.Auditing;

/// <summary>Each test plants one breach in a correct exchange, and the referee must name that one alone.</summary>
public sealed class PlantedBreachTests
{
    private static readonly AuditOptions Lossless = new() { Losses = Losses.Nobody };
    private static readonly byte[] Small = Wire.Segment(1, [1, 2, 3]);

    private readonly Script _script = new();

    [Fact]
    public void The_correct_exchange_has_no_breach_under_the_strictest_options()
    {
        Verdict verdict = _script.Check(Lossless with { IsHalfDuplex = true });
        Assert.Empty(verdict.Breaches);
        Assert.Equal((_script.Packets.Count, 2), (verdict.Mapped, verdict.WholeSessions));
    }

    [Fact]
    public void A_page_in_a_data_channel() => Finds(Subject.SlotFunction, "§3.5.5", 300, _script.Put(300, 32, Wire.Page(Addressee)));

    [Fact]
    public void A_request_in_the_DSCH() => Finds(Subject.SlotFunction, "§3.5.3", 605, _script.Put(605, 20, Wire.Request(Sender, Satellite)));

    [Fact]
    public void A_ship_that_sends_in_the_ASC() => Finds(Subject.SlotFunction, "§3.5.2", 150, _script.Put(150, 20, Wire.PagingResponse(Sender)));

    [Fact]
    public void A_fragment_in_the_RAC() =>
        Finds(Subject.SlotFunction, "§3.5.4", 720, _script.Put(720, 33, [Down with { Session = 9, Data = Small }]));

    [Fact]
    public void A_page_in_the_BBSC() => Finds(Subject.SlotFunction, "§3.5.1", 75, _script.Put(2250 + 75, 32, Wire.Page(Addressee)));

    [Fact]
    public void An_announcement_on_a_data_link() => Finds(Subject.SlotFunction, "§3.5.2", 120, _script.Put(120, 33, Wire.Page(Addressee)));

    [Fact]
    public void A_burst_that_ends_in_the_guard_slot() => Finds(Subject.Guard, "§3.6", 805, _script.Put(805, 20, Wire.PagingResponse(Sender)));

    [Fact]
    public void A_half_duplex_satellite_that_puts_an_uplink_before_a_downlink()
    {
        _script.Put(825, 32, Wire.Allocation(Downlink, Uplink, Uplink with { Channel = 2 }));
        Assert.Empty(_script.Check().Breaches);
        Finds(Subject.Guard, "§3.6", 825, _script, new AuditOptions { IsHalfDuplex = true });
    }

    [Fact]
    public void A_burst_in_a_guard_slot_that_another_board_puts_before_its_ASC()
    {
        // With a DC before the ASC, slot 180 is a guard, and the RAC pays for it: it runs from 631 to 808.
        byte[][] board = Wire.Board(Satellite, 0);
        foreach (byte[] pairs in board[1..4])
        {
            (pairs[12], pairs[13], pairs[29], pairs[30]) = (0x04, 0x14, 0x04, 0x14);
        }

        _script.Remove(90, 4000).Put(0, 32, board).Put(196, 32, Mac).Put(804, 20, Wire.PagingResponse(Sender));
        Assert.Empty(_script.Check().Breaches);
        Finds(Subject.Guard, "§3.6", 180, _script.Put(180, 32, Mac));
    }

    [Fact]
    public void An_allocation_of_the_RAC() =>
        Finds(Subject.Allocation, "§3.10.6", 840, _script.Put(840, 32, Wire.Allocation(Downlink with { Channel = 9 })));

    [Fact]
    public void An_allocation_of_a_terrestrial_link() =>
        Finds(Subject.Allocation, "§3.10.6", 840, _script.Put(840, 32, Wire.Allocation(Downlink with { Channel = 4, Link = 17 })));

    [Fact]
    public void A_channel_that_is_given_to_two_ships() =>
        Finds(Subject.Allocation, "§3.2", 840, _script.Put(840, 32, Wire.Allocation(Downlink with { Ship = Sender })));

    [Fact]
    public void A_fragment_in_a_channel_that_nobody_was_given() =>
        Finds(Subject.Allocation, "§3.2", 1020, _script.FillAsc(810).Put(1020, 33, [Down with { Session = 9, Data = Small }]));

    [Fact]
    public void A_fragment_in_the_channel_of_another_ship() =>
        Finds(Subject.Allocation, "§3.2", 1305, _script.Put(1305, 22, [Up with { Source = Addressee, Data = Small }]));

    [Fact]
    public void A_fragment_on_another_link_than_was_allocated() =>
        Finds(Subject.Allocation, "§3.2", DownlinkStart, _script.Remove(DownlinkStart, 90).Put(DownlinkStart, 34, [Down with { Data = Small }]));

    [Fact]
    public void A_ship_that_sends_after_its_allocation_has_ended()
    {
        _script.Put(UplinkStart + 720, 22, [Piece.Read(_script.Packets.First(packet => packet.Link == 22))!]).FillAsc(1530);
        Finds(Subject.Allocation, "§3.2", UplinkStart + 720, _script);
        Assert.Empty(_script.Put(1545, 32, UplinkAck(furtherSubframes: 1)).Check().Breaches);
    }

    [Fact]
    public void A_ship_that_goes_on_in_an_extension_after_its_channel_was_given_away()
    {
        _script.Put(1545, 32, UplinkAck(furtherSubframes: 3), Wire.Allocation(Uplink with { Ship = Addressee, Session = 8 }));
        _script.Put(UplinkStart + 720, 22, [Piece.Read(_script.Packets.First(packet => packet.Link == 22))!]);
        Finds(Subject.Allocation, "§3.2", UplinkStart + 720, _script);
    }

    [Fact]
    public void An_uplink_that_is_not_acknowledged() => Finds(Subject.Acknowledgement, "§3.12", 1530, _script.Put(1545, 32, Mac).FillAsc(1530));

    [Fact]
    public void A_downlink_that_is_not_acknowledged_where_nothing_is_lost()
    {
        Assert.Empty(_script.Remove(AckSlot).Check().Breaches);
        Finds(Subject.Acknowledgement, "§3.11", AckSlot, _script, Lossless);
    }

    [Fact]
    public void An_acknowledgement_in_the_sub_channel_of_another_data_channel() =>
        Finds(Subject.Acknowledgement, "§3.8", AckSlot + 5, _script.FillAsc(810).Remove(AckSlot).Put(AckSlot + 5, 20, Ack(0, 0)));

    [Fact]
    public void An_acknowledgement_across_two_sub_channels() =>
        Finds(Subject.Acknowledgement, "§3.8", AckSlot + 2, _script.Remove(AckSlot).Put(AckSlot + 2, 20, Ack(0, 0)));

    [Fact]
    public void A_mask_that_takes_back_an_acknowledgement()
    {
        _script.Put(1560, 32, Wire.Allocation(Downlink));
        Assert.Empty(_script.Put(AckSlot + 720, 20, Ack(0x30, 0x3F)).Check().Breaches);
        Finds(Subject.Acknowledgement, "§3.10.12", AckSlot + 720, _script.Put(AckSlot + 720, 20, Ack(0x32, 0x3F)));
    }

    [Fact]
    public void A_start_fragment_that_is_not_number_0() =>
        Finds(Subject.FragmentNumber, "§3.10.7", DownlinkStart, _script.Change(DownlinkStart, piece => piece with { Number = 1 }));

    [Fact]
    public void A_session_that_opens_with_a_continuation_fragment() =>
        Finds(Subject.FragmentNumber, "§3.10.7", UplinkStart, _script.Change(UplinkStart, piece => piece with { Type = Piece.Continuation }));

    [Fact]
    public void A_fragment_number_that_is_skipped() =>
        Finds(Subject.FragmentNumber, "§3.10.8", DownlinkStart + 45, _script.Change(DownlinkStart + 45, piece => piece with { Number = 4 }));

    [Fact]
    public void A_fragment_number_that_is_used_twice() =>
        Finds(Subject.FragmentNumber, "§3.10.9", UplinkStart + 6, _script.Change(UplinkStart + 6, piece => piece with { Number = 1 }));

    [Fact]
    public void A_fragment_beyond_the_end() => Finds(
        Subject.FragmentNumber, "§3.10.8", DownlinkStart + 60,
        _script.Put(DownlinkStart + 60, 33, [Down with { Type = Piece.Continuation, Number = 4, Data = Small }]));

    [Fact]
    public void An_empty_end_fragment_after_a_full_start_fragment() => Finds(
        Subject.FragmentNumber, "§3.10.7 a", DownlinkStart + 15,
        _script.Remove(DownlinkStart, 90)
            .Put(DownlinkStart, 33, [Down with { Data = Wire.Segment(1, Air.Bytes(512)) }, Down with { Type = Piece.End, Number = 1 }]));

    [Theory]
    [InlineData(1990)]
    [InlineData(1998)]
    [InlineData(2001)]
    public void A_segment_whose_size_is_not_that_of_its_data(int stated) => Finds(
        Subject.Segment, "§4, Annex 4 §4.30", DownlinkStart + 45,
        _script.Put(DownlinkStart, 33, Down.Cut([0, 1, .. Wire.U16(stated), .. Air.Bytes(2000)], 33)));

    [Fact]
    public void Bare_bytes_in_a_lone_start_fragment()
    {
        _script.Remove(DownlinkStart, 90).Put(DownlinkStart, 33, [Down with { Data = Air.Bytes(100) }]);
        Assert.Empty(_script.Check().Breaches);
        Finds(Subject.Segment, "§4, Annex 4 §4.30", DownlinkStart, _script, Lossless);
    }

    [Fact]
    public void A_message_that_is_longer_than_its_burst() => Finds(Subject.Format, "§3.10, Table 70", 105, _script.Put(105, 32, [11, 0, 40]));

    [Fact]
    public void Silence_in_the_ASC_counts_only_where_the_signal_was_strong_and_the_channel_quiet()
    {
        List<Packet> packets = _script.Put(1020, 33, [Down with { Session = 9, Data = Small }]).Packets;
        Capture strong = Record(packets, cn0DbHz: 50);

        Assert.Equal(1020, Assert.Single(Audit.Check([strong]).Breaches).Place.Slot);
        Assert.Empty(Audit.Check([Record(packets, cn0DbHz: 40)]).Breaches);
        Assert.Empty(Audit.Check([strong with { IsQuiet = (_, _) => false }]).Breaches);
        Assert.Empty(Audit.Check([Record(_script.Remove(DownlinkStart + 15).Packets, cn0DbHz: 50)]).Breaches);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_breach_in_a_separate_recording_of_the_uplink(bool hasTimes)
    {
        List<Packet> packets =
            _script.Put(805, 20, Wire.PagingResponse(Sender)).Put(UplinkStart, 22, Up.Cut(Wire.Segment(1, Air.Bytes(3600)), 22)).Packets;
        Capture Side(bool isUplink, double fromS) => Record(packets.Where(packet => packet.IsUplink == isUplink), fromS) with
        {
            Name = $"{isUplink}",
            Start = hasTimes ? Start.AddSeconds(fromS) : null,
        };

        Breach breach = Assert.Single(Audit.Check([Side(true, 3.21), Side(false, -7.654)]).Breaches);
        Assert.Equal((805, hasTimes ? Start : null), (breach.Place.Slot, breach.Place.FrameUtc));
    }

    private static void Finds(Subject subject, string clause, int slot, Script script, AuditOptions? options = null)
    {
        Breach breach = Assert.Single(script.Check(options).Breaches);
        Assert.Equal((subject, $"Annex 5 {clause}", slot), (breach.Subject, breach.Clause, breach.Place.Slot));
    }
}

using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;

namespace VdeSat.Conformance.Tests;

/// <summary>Our terminal, under a satellite that follows the standard's text and not our code.</summary>
public sealed class ForeignSatelliteTests
{
    private static readonly byte[] File = Air.Bytes(300);

    [Theory]
    [InlineData(1)]
    [InlineData(3000)]
    [InlineData(20_000)]
    public void A_segment_reaches_the_inbox_without_its_header(int bytes) =>
        Assert.Equal([Air.Bytes(bytes)], Receive(Wire.Segment(1, Air.Bytes(bytes))));

    [Fact]
    public void Two_segments_in_one_fragment_give_two_files() =>
        Assert.Equal([File, Air.Bytes(40, seed: 2)], Receive([.. Wire.Segment(1, File), .. Wire.Segment(2, Air.Bytes(40, seed: 2))]));

    [Fact]
    public void A_full_start_fragment_alone_is_whole()
    {
        byte[] file = Air.Bytes(Tables.FragmentBytes(ForeignSatellite.DownlinkLink) - 4);
        Assert.Equal([file], Receive(Wire.Segment(1, file)));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(100)]
    public void A_start_fragment_that_is_not_full_waits_for_its_end_fragment(int startBytes) =>
        Assert.Equal([File], Receive(Wire.Segment(1, File), startBytes));

    [Theory]
    [InlineData(1)]
    [InlineData(367)] // With its header, this fills a start fragment on Link 22.
    [InlineData(9000)]
    public void Our_ship_sends_a_file_once_as_a_bare_segment_and_with_no_empty_end_fragment(int bytes)
    {
        var satellite = new ForeignSatellite();
        var ship = new OurShip(satellite);
        ship.Send(Air.Bytes(bytes));
        ship.Air.RunUntil(() => satellite.Received.Files.Count > 0);
        ship.Air.Run(3);

        Assert.Equal([Air.Bytes(bytes)], satellite.Received.Files);
        Assert.Distinct(satellite.Received.Pieces.Select(piece => piece.Number));
        Assert.DoesNotContain(satellite.Received.Pieces, piece => piece.Data.Length == 0);
        ship.Air.AssertNoBreach();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Our_ship_stops_at_once_when_its_extended_channel_is_given_to_another(bool isGivenBeforeTheType13)
    {
        var satellite = new ForeignSatellite { ExtendsBy = 6 };
        var ship = new OurShip(satellite);
        ship.Send(Air.Bytes(50_000));
        ship.Air.RunUntil(() => ship.FragmentSlots.Select(Tables.AscOf).Distinct().Count() == 2);

        long givenAt = long.MaxValue;
        satellite.EditAsc = (asc, messages) =>
        {
            // The first turn still carries a type 13 for our ship, or has none at all. Later turns are silent about the channel.
            messages.RemoveAll(message => message[0] == 13 && (asc > givenAt || !isGivenBeforeTheType13));
            if (asc < givenAt)
            {
                givenAt = asc;
                messages.Insert(0, Wire.Allocation(new Grant(257_000_002, ForeignSatellite.UplinkChannel, ForeignSatellite.UplinkLink, 99)));
            }
        };
        ship.Air.Run(2);

        Assert.DoesNotContain(ship.FragmentSlots, slot => slot > givenAt);
    }

    [Fact]
    public void A_board_whose_total_size_counts_the_padding_is_used() =>
        AssertUsed(new ForeignSatellite { Board = startS => Wire.Board(ForeignSatellite.Id, startS, totalSize: 210) });

    [Fact]
    public void Reserved_bits_are_ignored() => AssertUsed(new ForeignSatellite
    {
        Board = startS => Wire.Board(ForeignSatellite.Id, startS, capabilities: Wire.Edition1 | 0x0F, reserved: 0xFF),
        AccessControl = Wire.AccessControl(ForeignSatellite.Id, reservedTimeout: 0x0F),
    });

    [Fact]
    public void A_board_and_a_longer_type_10_of_a_later_edition_are_used() => AssertUsed(new ForeignSatellite
    {
        Board = startS => Wire.Board(ForeignSatellite.Id, startS, capabilities: 0x20),
        AccessControl = Wire.Sized(10, [.. Wire.AccessControl(ForeignSatellite.Id)[3..], 1, 2, 3]),
    });

    [Fact]
    public void Messages_of_unknown_types_are_passed_over() =>
        AssertUsed(new ForeignSatellite { EditAsc = (_, messages) => messages.Insert(0, Wire.Sized(77, Air.Bytes(20))) });

    [Fact]
    public void Bursts_that_are_filled_with_the_padding_byte_are_read() => AssertUsed(new ForeignSatellite { Padding = Wire.Padding });

    private static List<byte[]> Receive(byte[] content, int? startBytes = null)
    {
        var satellite = new ForeignSatellite();
        var ship = new OurShip(satellite);
        satellite.Send(OurShip.Mmsi, content, startBytes);
        ship.Air.RunUntil(() => satellite.IsIdle);

        // Time for a second copy to show.
        ship.Air.Run(3);
        ship.Air.AssertNoBreach();
        return ship.Inbox;
    }

    private static void AssertUsed(ForeignSatellite satellite)
    {
        var ship = new OurShip(satellite);
        satellite.Send(OurShip.Mmsi, Wire.Segment(1, File));
        ship.Send(File);
        ship.Air.RunUntil(() => satellite.IsIdle && satellite.Received.Pieces.Count > 0 && ship.Inbox.Count > 0, minutes: 3);
        Assert.Equal([File], ship.Inbox);
    }
}

using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Gateway.Messages;

namespace VdeSat.Conformance.Tests;

/// <summary>Allocations and acknowledgements (Annex 5 §3.2, §3.11 and §3.12) between each of our stations and a foreign one.</summary>
public sealed class RetryTests
{
    [Fact]
    public void The_foreign_stations_use_nothing_of_the_product() => Assert.All(
        Directory.GetFiles(Path.Combine(Needs.Root, "tests", "VdeSat.Conformance.Tests", "Peers")),
        path => Assert.DoesNotMatch(@"VdeSat\.(?!Conformance\.Tests\.Peers;)", File.ReadAllText(path)));

    [Fact]
    public void Our_ship_answers_a_page_and_acknowledges_what_it_hears_so_that_only_the_lost_fragment_goes_again()
    {
        var satellite = new ForeignSatellite();
        var ship = new OurShip(satellite);
        int fragments = 0;
        ship.Air.Loses = packet => packet.Link == ForeignSatellite.DownlinkLink && ++fragments == 2;
        satellite.Send(OurShip.Mmsi, Wire.Segment(1, Air.Bytes(2000)));
        ship.Air.RunUntil(() => satellite.IsIdle);

        Assert.Equal([0, 1, 2, 3, 1], ship.Air.Log.Select(Piece.Read).OfType<Piece>().Select(piece => piece.Number));
        Assert.Single(ship.Inbox);
    }

    [Fact]
    public void Our_ship_sends_in_an_allocation_that_a_type_13_extends()
    {
        var satellite = new ForeignSatellite { ExtendsBy = 4 };
        var ship = new OurShip(satellite);
        ship.Send(Air.Bytes(10_000));
        ship.Air.RunUntil(() => satellite.Received.Pieces.Exists(piece => piece.Type == Piece.End));

        Assert.Single(ship.Air.Log, packet => packet.Type == 12);
        Assert.Equal(3, ship.FragmentSlots.Select(Tables.AscOf).Distinct().Count());
    }

    [Fact]
    public async Task Our_satellite_marks_a_lost_burst_so_that_only_that_fragment_goes_again()
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        int fragments = 0;
        network.Air.Loses = packet => packet.IsUplink && packet.Link != 20 && ++fragments == 2;
        network.Ship.Send(link => Wire.Segment(1, Air.Bytes(3 * Tables.FragmentBytes(link))));
        network.Air.RunUntil(() => network.Ship.IsUploadAcknowledged && network.Inbox.Count == 1);

        Assert.Equal([0, 1, 2, 3, 1], network.Air.Log.Select(Piece.Read).OfType<Piece>().Select(piece => piece.Number));
    }

    [Fact]
    public async Task Bytes_that_the_sender_has_packed_in_segments_are_delivered_on_the_acknowledgements()
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        long id = await network.SendAsync(MessageKind.Raw, Wire.Segment(1, Air.Bytes(20_000)));
        network.Air.RunUntil(() => network.StateOf(id) == MessageState.Delivered);

        Assert.Equal([Air.Bytes(20_000)], network.Ship.Received.Files);
    }
}

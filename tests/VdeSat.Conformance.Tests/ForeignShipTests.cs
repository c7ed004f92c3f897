using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Gateway.Messages;

namespace VdeSat.Conformance.Tests;

/// <summary>Our gateway and payload, above a ship that follows the standard's text and not our code.</summary>
public sealed class ForeignShipTests
{
    private static readonly byte[] File = Air.Bytes(300);

    [Fact]
    public async Task Each_segment_reaches_the_inbox_as_a_file_of_its_own_without_its_header()
    {
        byte[][] files = [File, Air.Bytes(40, seed: 2), Air.Bytes(9000, seed: 3)];
        Assert.Equal(files, await ReceiveAsync(_ => [.. files.SelectMany((file, index) => Wire.Segment(index, file))]));
    }

    [Fact]
    public async Task Two_segments_in_one_fragment_give_two_files() =>
        Assert.Equal([[1, 2, 3], [4, 5]], await ReceiveAsync(_ => [.. Wire.Segment(1, [1, 2, 3]), .. Wire.Segment(2, [4, 5])]));

    [Fact]
    public async Task A_full_start_fragment_alone_is_whole()
    {
        byte[] file = [];
        List<byte[]> inbox = await ReceiveAsync(link => Wire.Segment(1, file = Air.Bytes(Tables.FragmentBytes(link) - 4)));
        Assert.Equal([file], inbox);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(100)]
    public async Task A_start_fragment_that_is_not_full_waits_for_its_end_fragment(int startBytes) =>
        Assert.Equal([File], await ReceiveAsync(_ => Wire.Segment(1, File), startBytes));

    [Fact]
    public async Task A_file_goes_once_in_a_segment_and_is_delivered_with_no_type_22()
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        long id = await network.SendAsync(MessageKind.Segment, Air.Bytes(30_000));
        network.Air.RunUntil(() => network.StateOf(id) == MessageState.Delivered);
        network.Air.Run(5);

        Assert.Equal([Air.Bytes(30_000)], network.Ship.Received.Files);
        Assert.Distinct(network.Ship.Received.Pieces.Select(piece => piece.Number));
    }

    [Fact]
    public async Task A_normal_message_to_a_ship_that_has_shown_itself_foreign_goes_once_and_is_delivered()
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        network.Ship.Send(Wire.Segment(1, [1, 2, 3]));
        network.Air.RunUntil(() => network.Inbox.Count == 1);
        long id = await network.SendAsync(MessageKind.Datagram, File);
        network.Air.RunUntil(() => network.StateOf(id) == MessageState.Delivered);
        network.Air.Run(5);

        Assert.Equal([File], network.Ship.Received.Files);
        Assert.Distinct(network.Ship.Received.Pieces.Select(piece => piece.Number));
    }

    [Fact]
    public async Task Content_that_fills_the_start_fragment_is_followed_by_no_empty_end_fragment()
    {
        using OurNetwork network = await OurNetwork.StartAsync();

        // The link is the satellite's choice, so a file is made to fill each that it could choose.
        foreach (int link in new[] { 32, 33, 25, 34, 26, 27 })
        {
            long id = await network.SendAsync(MessageKind.Segment, Air.Bytes(Tables.FragmentBytes(link) - 4));
            network.Air.RunUntil(() => network.StateOf(id) == MessageState.Delivered);
        }

        Assert.Contains(network.Air.Log, packet => Piece.Read(packet) is { Type: Piece.Start } start
            && start.Data.Length == Tables.FragmentBytes(packet.Link) && Wire.Segments(start.Data) is not null);
        Assert.DoesNotContain(network.Ship.Received.Pieces, piece => piece.Data.Length == 0);
        Assert.Equal(6, network.Ship.Received.Files.Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task A_subframe_in_which_nothing_was_heard_gets_a_type_13_that_marks_every_burst_lost(int lostSubframe)
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        ForeignShip ship = network.Ship;
        List<long> Subframes() => [.. ship.Grants.Select(grant => grant.Asc).Distinct()];
        network.Air.Loses = packet => packet.IsUplink && Subframes().IndexOf(Tables.AscOf(packet.Slot)) == lostSubframe;
        ship.Send(Wire.Segment(1, Air.Bytes(60_000)));
        network.Air.RunUntil(() => ship.IsUploadAcknowledged && network.Inbox.Count > 0);

        Assert.Equal([Air.Bytes(60_000)], network.Inbox);
        network.Air.AssertNoBreach();
        byte[] AckOf(long asc) => ship.UplinkAcks.First(ack => ack.Asc == Tables.AscOf(asc + Tables.Subframe)).Message;
        Assert.All(Subframes(), asc => Assert.Equal(ship.Grants[0].Grant.Session, AckOf(asc)[6]));
        long lost = Subframes()[lostSubframe];
        int bursts =
            ship.Grants.Where(given => given.Asc == lost).Sum(given => Tables.Bursts(lost, given.Grant.Channel, given.Grant.Link).Count());
        Assert.All(Enumerable.Range(0, bursts), age => Assert.True(Wire.IsLost(AckOf(lost), age)));
    }

    [Fact]
    public async Task The_optional_Link_23_is_never_ordered_by_default()
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        for (int cn0DbHz = 54; cn0DbHz <= 72; cn0DbHz += 2)
        {
            network.Air.Cn0DbHz = cn0DbHz;
            network.Ship.Send(Wire.Segment(cn0DbHz, Air.Bytes(2000, cn0DbHz)));
            network.Air.RunUntil(() => network.Ship.IsUploadAcknowledged);
        }

        Assert.Equal([22, 24], network.Ship.Grants.Select(given => given.Grant.Link).Distinct().Order());
    }

    [Fact]
    public async Task Data_bursts_stay_on_the_carrier_unless_the_operator_turns_Doppler_tables_on()
    {
        const double OnePpmHz = 160;
        static async Task<double> LargestShiftHzAsync(bool turnOn)
        {
            using OurNetwork network =
                await OurNetwork.StartAsync(hasOrbit: true, turnOn ? options => options with { DopplerTables = true } : null);
            long id = await network.SendAsync(MessageKind.Raw, Wire.Segment(1, File));
            network.Air.RunUntil(() => network.StateOf(id) == MessageState.Delivered);
            return network.Air.Ours.Max(burst => Math.Abs(burst.ShiftHz));
        }

        Assert.Equal(0, await LargestShiftHzAsync(turnOn: false));
        Assert.True(await LargestShiftHzAsync(turnOn: true) > OnePpmHz);
    }

    private static async Task<List<byte[]>> ReceiveAsync(Func<int, byte[]> contentForLink, int? startBytes = null)
    {
        using OurNetwork network = await OurNetwork.StartAsync();
        network.Ship.Send(contentForLink, startBytes);
        network.Air.RunUntil(() => network.Ship.IsUploadAcknowledged);

        // Time for a second copy to show.
        network.Air.Run(3);
        network.Air.AssertNoBreach();
        return network.Inbox;
    }
}

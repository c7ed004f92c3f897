using VdeSat.Codec;
using VdeSat.Terminal;
using static VdeSat.Codec.SlotFunction;

namespace VdeSat.Flight.Tests;

public sealed class UnusualBoardTests
{
    private readonly Air _air = new();

    [Fact]
    public void A_served_pair_whose_turns_are_too_short_for_its_only_link_gives_way_to_the_pair_that_signals()
    {
        BulletinBoard board = BoardTests.With(
            Air.Board(), 2, [(Empty, 90), (Empty, 90), (Data, 75), (Empty, 195), (Empty, 150), (Dsch, 30), (Rac, 180)]);
        _air.AddSatellite(new() { Satellite = 1, Pairs = 0b100 }, board);

        BoardTests.Exchange(_air, ships: 1, minutes: 10);
    }

    [Fact]
    public void A_file_whose_last_fragment_arrives_during_the_ASC_goes_once()
    {
        TestSatellite satellite = _air.AddSatellite(board: Board((Asc, 90), (Dsch, 15), (Rac, 225), (Data, 30)));
        satellite.NotifiesShips = false;
        TestShip ship = _air.AddShip();
        ship.SendFile(_air.Bytes(7000));
        _air.Run(20);

        Assert.Single(satellite.Stored);
        Assert.Equal([MessageStage.Requested, MessageStage.Allocated, MessageStage.Accepted], ship.Reports.Select(report => report.Stage));
    }

    [Fact]
    public void A_ship_reads_an_acknowledgement_that_comes_a_turn_of_the_ASC_late()
    {
        _air.AddSatellite(board: Board((Rac, 90), (Dsch, 30), (Data, 15), (Asc, 45), (Dsch, 30), (Asc, 60)));
        TestShip ship = _air.AddShip();
        _air.DropFirst(1, burst => burst.Has(31));
        uint id = ship.SendFile(_air.Bytes(50_000));
        _air.Run(10);

        Assert.Equal(MessageStage.Delivered, ship.Outcome(id)?.Stage);
        Assert.InRange(_air.Log.Count(burst => burst.Sent.IsRetransmission), 1, 10);
    }

    [Fact]
    public void Raw_bytes_pass_through_a_channel_whose_one_burst_ends_at_the_DSCH()
    {
        TestSatellite satellite = _air.AddSatellite(board: Board((Asc, 45), (Data, 15), (Dsch, 15), (Rac, 60)));
        TestShip ship = _air.AddShip();
        long id = satellite.Submit(new() { Destination = ship.Id }, _air.Bytes(5000));
        _air.Run(10);

        Assert.Equal((EventCode.Delivered, 1), (satellite.Outcome(id)?.Code, ship.Inbox.Count));
    }

    [Fact]
    public void An_acknowledgement_is_heard_however_many_turns_of_the_ASC_come_before_it()
    {
        TestSatellite satellite = _air.AddSatellite(board: Board(
            (Asc, 30), (Data, 90), (Asc, 30), (Rac, 60), (Asc, 30), (Rac, 60), (Asc, 30), (Rac, 60), (Asc, 30), (Dsch, 15), (Rac, 105)));

        BoardTests.Exchange(_air, ships: 1, minutes: 20);

        Assert.Equal(0, satellite.Core.Count(Counter.AcksMissed));
    }

    [Fact]
    public void A_board_staged_at_the_last_moment_ends_the_allocations_that_reach_into_its_first_frame()
    {
        Air air = new() { ChecksDuplex = false };
        TestSatellite satellite = air.AddSatellite(board: Board((Data, 225), (Data, 195), (Dsch, 30), (Rac, 180), (Asc, 90)));
        satellite.SendFile(air.AddShip().Id, air.Bytes(300_000));
        air.Run(2, () => air.Now > Air.At(2) - 80);
        BulletinBoard next = Air.Board(version: 2, startMinute: 2);
        satellite.Core.StageBoard(BoardTests.With(next, 0, [(Bbsc, 210), (Asc, 90), (Data, 210), (Dsch, 30), (Rac, 180)]).Bytes);
        air.Run(1);

        Burst[] sent = [.. air.Log.Where(burst => burst.Ship is null)];
        Assert.All(sent.Zip(sent.Skip(1)), pair => Assert.True(pair.First.End <= pair.Second.Start));
    }

    [Fact]
    public void A_ship_that_missed_a_new_board_finds_it_though_the_BBSC_has_moved()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        BulletinBoard next = Air.Board(version: 2, startMinute: 2);
        satellite.Core.StageBoard(
            BoardTests.With(next, 0, [(Empty, 90), (Asc, 90), (Bbsc, 90), (Data, 210), (Data, 120), (Dsch, 30), (Rac, 180)]).Bytes);
        _air.Drops = burst => burst.Has(2) && burst.Sent.Slot >= Air.At(1) && burst.Sent.Slot < Air.At(2);
        _air.Run(2.1);
        uint id = ship.SendFile([1]);
        _air.Run(5);

        Assert.Equal(MessageStage.Delivered, ship.Outcome(id)?.Stage);
    }

    [Fact]
    public void Cycles_that_offer_channels_of_different_widths_do_not_change_the_link_before_every_acknowledgement()
    {
        TestSatellite satellite = _air.AddSatellite(
            new() { Satellite = 1, Pairs = 0b11001 }, Board((Asc, 75), (Dsch, 210), (Data, 15), (Rac, 60)));
        long id = satellite.SendFile(_air.AddShip().Id, _air.Bytes(30_000));
        _air.Run(10);

        Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
    }

    private static BulletinBoard Board(params (SlotFunction, int)[] subframe) => BoardTests.With(Air.Board(), 0, [(Bbsc, 90), .. subframe]);
}

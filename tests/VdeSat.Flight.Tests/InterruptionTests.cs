using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

/// <summary>Transfers that stop half way. Raw bytes show most, since no CRC would catch a mistake in them.</summary>
public sealed class InterruptionTests
{
    private readonly Air _air = new();

    [Fact]
    public void Raw_bytes_start_again_after_a_pause_in_which_the_ship_drops_their_first_part()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        byte[] content = _air.Bytes(100_000);
        long id = satellite.Submit(new() { Destination = ship.Id }, content);
        _air.Run(1);
        satellite.Core.SetSilence(SilenceCause.Command, true);
        _air.Run(20);
        satellite.Core.SetSilence(SilenceCause.Command, false);
        _air.Run(5);

        Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
        Assert.Equal(content, Assert.Single(ship.Inbox).Content);
    }

    [Fact]
    public void Raw_bytes_that_are_cancelled_and_submitted_again_do_not_mix_two_cuts()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        ship.DownlinkDbHz = (_, minutes) => minutes < 0.3 ? 46 : 50;
        byte[] content = _air.Bytes(22_000);
        long id = satellite.Submit(new() { Destination = ship.Id }, content);
        _air.Run(0.64);
        satellite.Core.Cancel(id);
        satellite.Core.Submit(satellite.Submitted[id]);
        _air.DropFirst(1, burst => burst.Has(30));
        _air.Run(5);

        Assert.True(_air.Log.Where(burst => burst.Has(30)).DistinctBy(burst => burst.Sent.Link).Count() > 1);
        Assert.Equal(content, Assert.Single(ship.Inbox).Content);
    }

    [Fact]
    public void A_datagram_that_is_cancelled_and_submitted_again_resumes()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        long id = satellite.SendFile(ship.Id, _air.Bytes(100_000));
        _air.Run(1);
        satellite.Core.Cancel(id);
        satellite.Core.Submit(satellite.Submitted[id]);
        _air.Run(4);

        Assert.Single(ship.Inbox);
        Assert.Single(_air.Log, burst => burst.Has(30));
    }

    [Fact]
    public void The_same_raw_bytes_in_a_session_with_the_same_ID_are_a_new_message_the_next_day()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        satellite.Submit(new() { Destination = ship.Id }, [1]);
        _air.Run(2);
        satellite.Core.SetSilence(SilenceCause.Command, true);
        _air.Run(24 * 60);

        // With its first start slot, the core chooses the same ID again.
        satellite.Restart(Air.Start);
        satellite.Submit(new() { Destination = ship.Id }, [1]);
        _air.Run(3);

        Assert.Single(_air.Log.Where(burst => burst.IsFragment).DistinctBy(burst => Fragment.Read(burst.Sent.Payload, 0).Session));
        Assert.Equal(2, ship.Inbox.Count);
    }

    [Fact]
    public void A_ship_that_restarts_does_not_put_another_file_in_its_old_session()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip(options => options with { IsRaw = true });
        ship.UplinkGainDb = 4;
        ship.SendFile(_air.Bytes(102_400));
        _air.Run(0.98);
        ship.Restart();
        byte[] content = _air.Bytes(2000);
        ship.SendFile(content);
        _air.DropFirst(1, burst => burst.Has(31));
        _air.Run(5);

        Assert.Equal(content, Assert.Single(satellite.Stored).Bytes);
    }

    [Fact]
    public void A_file_that_was_given_up_during_a_long_silence_does_not_end_the_next()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip(options => options with { IsRaw = true });
        _air.DropFirst(1, burst => burst.Has(31));
        uint first = ship.SendFile(_air.Bytes(3000));
        _air.Run(0.66);
        satellite.Core.SetSilence(SilenceCause.Command, true);
        ship.Terminal.Cancel(first);
        _air.Run(20);
        byte[] content = _air.Bytes(9000);
        ship.SendFile(content);
        satellite.Core.SetSilence(SilenceCause.Command, false);
        _air.Run(5);

        Assert.Equal(content, Assert.Single(satellite.Stored).Bytes);
    }

    [Theory]
    [InlineData(30_000)]
    [InlineData(100_000)]
    public void A_file_that_the_board_allows_and_the_payload_cannot_hold_fails_and_lets_the_next_go(int bytes)
    {
        TestSatellite satellite = _air.AddSatellite(new() { Satellite = 1, MaxUplinkBytes = 20_000 });
        TestShip ship = _air.AddShip();
        uint large = ship.SendFile(_air.Bytes(bytes));
        uint small = ship.SendFile([1]);
        _air.Run(60);

        Assert.Equal((MessageStage.Failed, MessageStage.Delivered), (ship.Outcome(large)?.Stage, ship.Outcome(small)?.Stage));
        Assert.Contains(satellite.Events, e => e is { Code: EventCode.UplinkRefused, Reason: Reason.TooLarge });
    }

    [Fact]
    public void A_file_that_is_turned_away_after_some_progress_each_time_fails_in_the_end()
    {
        _air.AddSatellite(new() { Satellite = 1, MaxUplinkBytes = 60_000 });
        TestShip ship = _air.AddShip();
        ship.UplinkGainDb = 4;
        uint id = ship.SendFile(_air.Bytes(100_000));
        _air.Run(60);

        Assert.Equal(MessageStage.Failed, ship.Outcome(id)?.Stage);
    }

    [Fact]
    public void Notices_for_ships_that_have_left_do_not_crowd_out_the_ground()
    {
        TestSatellite satellite = _air.AddSatellite(new() { Satellite = 1, Messages = 4 });
        TestShip addressee = _air.AddShip();
        for (int index = 0; index < 4; index++)
        {
            // Each source leaves before its addressee is in view.
            double from = _air.Minutes;
            addressee.DownlinkDbHz = (_, minutes) => minutes < from + 7 ? double.NaN : 49;
            TestShip source = _air.AddShip();
            source.DownlinkDbHz = (_, minutes) => minutes < from + 3 ? 49 : double.NaN;
            source.SendFile([1], addressee.Id);
            _air.Run(13);
        }

        Assert.Equal(2, satellite.Core.QueuedMessages);
    }
}

using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public sealed class UplinkTests
{
    private readonly Air _air = new();
    private readonly TestSatellite _satellite;
    private readonly TestShip _ship;

    public UplinkTests()
    {
        _satellite = _air.AddSatellite();
        _ship = _air.AddShip();
    }

    [Fact]
    public void A_file_from_a_ship_follows_the_sequence_of_clause_3_13_6()
    {
        _satellite.NotifiesShips = false;
        byte[] content = _air.Bytes(20_000);
        uint id = _ship.SendFile(content);
        _air.Run(2);
        Assert.Null(_ship.Outcome(id));

        _satellite.Submit(new() { Kind = MessageKind.Notice, Destination = _ship.Id, Session = _satellite.Stored[0].Record.Session }, []);
        _air.Run(2);

        Assert.Equal([20, 12, 30, 31, 32, 13, 18], _air.Sequence());
        Assert.Equal([MessageStage.Requested, MessageStage.Allocated, MessageStage.Accepted, MessageStage.Delivered],
            _ship.Reports.Select(r => r.Stage));
        Assert.Equal(content, Content(Assert.Single(_satellite.Stored).Bytes));
    }

    [Theory]
    [InlineData(20)]
    [InlineData(12)]
    [InlineData(30)]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(13)]
    [InlineData(18)]
    public void The_largest_file_arrives_once_whichever_message_is_lost_twice(int type)
    {
        _air.DropFirst(2, burst => burst.Has(type));

        Deliver(_air.Bytes(102_400));
    }

    [Fact]
    public void The_mask_names_the_lost_bursts_latest_first_and_only_they_go_again()
    {
        _air.DropFirst(2, burst => burst.IsFragment && Fragment.Read(burst.Sent.Payload, 0).Number is 2 or 5);

        Deliver(_air.Bytes(6000));

        // Ten bursts were allocated and seven used, so fragment n is bit 9 - n.
        byte[] ack = _air.Log.First(burst => burst.Has(13)).Sent.Payload;
        Assert.Equal([0, 1, 2, 4, 7], Enumerable.Range(0, 10).Where(bit => UplinkAck.IsNack(ack, 0, bit)));
        Assert.Equal([2, 5],
            _air.Log.Where(burst => burst.Sent.IsRetransmission).Select(burst => Fragment.Read(burst.Sent.Payload, 0).Number));
    }

    [Fact]
    public void The_next_mask_makes_up_for_a_lost_acknowledgement_clause_3_12()
    {
        _ship.UplinkGainDb = 4;
        _air.DropFirst(2, burst => burst.Has(13));

        Deliver(_air.Bytes(102_400));

        Assert.Equal([0], _air.Log.Where(burst => burst.Sent.IsRetransmission).Select(burst => Fragment.Read(burst.Sent.Payload, 0).Number));
    }

    [Theory]
    [InlineData(2, 22, 3)]
    [InlineData(11, 23, 0)]
    [InlineData(25, 24, -3)]
    [InlineData(32, 24, -10)]
    public void The_link_and_the_power_follow_the_level(double gainDb, int link, double powerDb)
    {
        _satellite.Options = new FlightOptions { Satellite = 1, UsesLink23 = true };
        _satellite.Restart(_air.Now);
        _ship.UplinkGainDb = gainDb;

        Deliver(_air.Bytes(102_400));

        Burst[] fragments = [.. _air.Log.Where(burst => burst.IsFragment)];
        Assert.Equal((link, 0), (fragments[0].Sent.Link.Value, fragments[0].Sent.PowerDb));
        Assert.Equal((link, powerDb), (fragments[^1].Sent.Link.Value, fragments[^1].Sent.PowerDb));
    }

    [Fact]
    public void Raw_bytes_stay_intact_through_losses_and_changes_of_link()
    {
        HashSet<int> links = [];
        for (int seed = 0; seed < 25; seed++)
        {
            Air air = new(seed) { Loss = 0.25 };
            TestSatellite satellite = air.AddSatellite(new FlightOptions { Satellite = 1, Seed = seed, UsesLink23 = true });
            TestShip ship = air.AddShip(options => options with { IsRaw = true });
            double[] levels = [55, 47, 42, 50, 41, 58];
            ship.DownlinkDbHz = (_, minutes) => levels[(int)(minutes * 3) % levels.Length];
            ship.UplinkGainDb = 11;
            byte[] content = air.Bytes(100_000);
            ship.SendFile(content);

            air.Run(60, () => satellite.Stored.Count > 0);

            Assert.Equal(content, Assert.Single(satellite.Stored).Bytes);
            links.UnionWith(air.Log.Where(burst => burst.IsFragment).Select(burst => burst.Sent.Link.Value));
        }

        Assert.Equal([22, 23, 24], links.Order());
    }

    [Fact]
    public void A_transfer_cut_by_the_horizon_resumes_on_the_next_pass()
    {
        _ship.DownlinkDbHz = (_, minutes) => minutes is < 0.75 or > 96 ? 49 : double.NaN;

        Deliver(_air.Bytes(102_400), minutes: 105);

        Assert.Equal(111 - 100, _air.Log.Count(burst => burst.IsFragment && burst.Start > Air.At(96).Index));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(30)]
    public void Fragments_of_a_file_that_was_given_up_never_enter_the_next(double minutesAway)
    {
        TestShip ship = _air.AddShip(options => options with { IsRaw = true });
        ship.DownlinkDbHz = (_, minutes) => minutes < 0.66 || minutes > 0.66 + minutesAway ? 49 : double.NaN;
        _air.DropFirst(1, burst => burst.IsFragment && Fragment.Read(burst.Sent.Payload, 0).Number == 4);
        uint first = ship.SendFile(_air.Bytes(8000));
        _air.Run(0.7);

        ship.Terminal.Cancel(first);
        _air.DropFirst(1, burst => burst.Has(30));
        byte[] content = _air.Bytes(8000);
        ship.SendFile(content);
        _air.Run(45);

        Assert.Equal(content, Assert.Single(_satellite.Stored).Bytes);
        Assert.Equal(0, _satellite.OpenSpaces);
    }

    [Fact]
    public void A_payload_that_restarts_in_mid_transfer_gets_the_file_from_its_beginning()
    {
        byte[] content = _air.Bytes(102_400);
        uint id = _ship.SendFile(content);
        _air.Run(0.72);

        _satellite.Restart(_air.Now);
        _air.Run(8);

        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
        Assert.Equal(content, Content(Assert.Single(_satellite.Stored).Bytes));
    }

    [Fact]
    public void Nothing_is_acknowledged_that_the_store_did_not_keep()
    {
        _satellite.IsStoreFull = true;
        uint id = _ship.SendFile(_air.Bytes(500));
        List<MessageStage> stages = [];
        _ship.Terminal.Reported += report => stages.Add(report.Stage);
        _air.Run(3);
        Assert.Contains(13, _air.Sequence());
        Assert.DoesNotContain(MessageStage.Accepted, stages);
        Assert.Contains(_satellite.Events, e => e is { Code: EventCode.UplinkRefused, Reason: Reason.StoreFull });

        _satellite.IsStoreFull = false;
        _air.Run(5);

        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
    }

    [Fact]
    public void A_file_whose_notification_never_comes_is_sent_again_under_the_same_transaction()
    {
        _satellite.NotifiesShips = false;
        uint id = _ship.SendFile(_air.Bytes(500));
        _air.Run(30);

        _satellite.NotifiesShips = true;
        _air.Run(40);

        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
        Assert.Equal(2, _satellite.Stored.Count);
        Assert.Equal(_satellite.Stored[0].Bytes, _satellite.Stored[1].Bytes);
    }

    [Fact]
    public void A_file_over_the_boards_limit_fails_without_using_the_air()
    {
        uint id = _ship.SendFile(new byte[102_401]);

        _air.Run(2);

        Assert.Equal((MessageStage.Failed, Hindrance.TooLarge), (_ship.Outcome(id)!.Value.Stage, _ship.Outcome(id)!.Value.Reason));
        Assert.Empty(_air.Sequence());
    }

    [Fact]
    public void A_ship_that_hears_no_satellite_stays_silent_until_its_message_expires()
    {
        _ship.DownlinkDbHz = (_, _) => double.NaN;
        uint id = _ship.Terminal.Send(new(StationId.Shore, [1]) { Expiry = Air.At(5) });

        _air.Run(6);

        Assert.Equal((MessageStage.Expired, Hindrance.NoSatellite), (_ship.Outcome(id)!.Value.Stage, _ship.Outcome(id)!.Value.Reason));
        Assert.DoesNotContain(_air.Log, burst => burst.Ship is not null);
        Assert.Equal(Slot.Never, _ship.Terminal.NextStep);
    }

    [Fact]
    public void A_terminal_follows_a_satellite_that_extends_its_allocation_in_type_13()
    {
        _ship.UplinkGainDb = 4;
        _air.Drops = burst => burst.Has(12) && burst.Start > Air.At(0.66).Index;
        _air.Alters = burst => burst.Has(13) ? [.. burst.Sent.Payload[..7], 1, .. burst.Sent.Payload[8..]] : burst.Sent.Payload;
        _ship.SendFile(_air.Bytes(102_400));

        _air.Run(1);

        long[] slots = [.. _air.Log.Where(burst => burst.IsFragment).Select(burst => burst.Start)];
        Assert.Equal(200, slots.Length);
        Assert.Equal(slots[..100].Select(slot => slot + 720), slots[100..]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.2)]
    public void Ship_to_ship_is_an_uplink_then_a_downlink_with_a_copy_for_the_ground(double loss)
    {
        _air.Loss = loss;
        TestShip other = _air.AddShip();
        byte[] content = _air.Bytes(5000);
        uint id = _ship.SendFile(content, other.Id);

        _air.Run(20);

        Assert.Equal(content, Assert.Single(other.Inbox, message => message.Source == _ship.Id && message.Name == "report.txt").Content);
        Assert.Equal(content, Content(_satellite.Stored[0].Bytes));
        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
        Assert.True(_ship.Outcome(id)!.Value.Slot > other.Inbox[0].Slot);
        Assert.True(loss > 0 || _air.Sequence() is [20, 12, 30, 31, 32, 13, 11, 13, 21, 12, 30, 31, 32, 29, 22, 18],
            string.Join(' ', _air.Sequence()));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(11)]
    [InlineData(21)]
    [InlineData(12)]
    public void A_poll_fetches_the_file_that_waits_for_it(int lostType)
    {
        uint id = _ship.Terminal.Send(new(StationId.Shore, _air.Bytes(300)) { WaitsForPoll = true });
        _air.Run(3);
        Assert.Empty(_air.Sequence());

        _air.DropFirst(1, burst => burst.Has(lostType));
        long poll = _satellite.Submit(new() { Kind = MessageKind.Poll, Destination = _ship.Id }, []);
        _air.Run(4);

        Assert.Equal(EventCode.Delivered, _satellite.Outcome(poll)?.Code);
        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
        Assert.Equal([11, 21, 12, 30], _air.Sequence().Where(type => type != 13).Distinct().Take(4));
    }

    private static byte[] Content(byte[] bytes)
    {
        Datagram? datagram = TestSatellite.FileIn(bytes);
        Assert.NotNull(datagram);
        return datagram.Content;
    }

    private void Deliver(byte[] content, double minutes = 10)
    {
        uint id = _ship.SendFile(content);
        _air.Run(minutes);
        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
        Assert.Equal(content, Content(Assert.Single(_satellite.Stored).Bytes));
    }
}

using VdeSat.Codec;

namespace VdeSat.Flight.Tests;

public sealed class DownlinkTests
{
    private readonly Air _air = new();
    private readonly TestSatellite _satellite;
    private readonly TestShip _ship;

    public DownlinkTests()
    {
        _satellite = _air.AddSatellite();
        _ship = _air.AddShip();
    }

    [Fact]
    public void An_addressed_file_follows_the_sequence_of_clause_3_13_5()
    {
        long id = Deliver(_air.Bytes(5000));

        Assert.Equal([11, 21, 12, 30, 31, 32, 29, 22], _air.Sequence());
        Assert.Equal([EventCode.Paged, EventCode.Answered, EventCode.Allocated, EventCode.Acknowledged, EventCode.Delivered],
            _satellite.Journey(id));
        Assert.Equal(("a.bin", 7, StationId.Shore), (_ship.Inbox[0].Name, _ship.Inbox[0].SubAddress, _ship.Inbox[0].Source));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(11)]
    [InlineData(21)]
    [InlineData(12)]
    [InlineData(30)]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(29)]
    [InlineData(22)]
    public void A_file_arrives_once_whichever_message_is_lost_twice(int type)
    {
        _air.DropFirst(2, burst => burst.Has(type));

        Deliver(_air.Bytes(40_000));
    }

    [Fact]
    public void Only_the_lost_fragment_is_sent_again_clause_3_11()
    {
        _air.DropFirst(1, burst => burst.IsFragment && Fragment.Read(burst.Sent.Payload, 0).Number == 3);

        Deliver(_air.Bytes(20_000));

        Burst repeat = Assert.Single(_air.Log, burst => burst.Sent.IsRetransmission);
        Assert.Equal(3, Fragment.Read(repeat.Sent.Payload, 0).Number);
    }

    [Fact]
    public void The_older_masks_make_up_for_two_subframes_of_lost_acknowledgements()
    {
        _air.DropFirst(12, burst => burst.Has(29));

        Deliver(_air.Bytes(100_000));

        Assert.DoesNotContain(_air.Log, burst => burst.Sent.IsRetransmission);
    }

    [Fact]
    public void A_subframe_whose_allocation_was_missed_reads_as_lost()
    {
        _air.Drops = burst => burst.Has(12) && burst.Start >= Air.At(0.66).Index && burst.Start < Air.At(1).Index;

        Deliver(_air.Bytes(100_000));

        Burst[] acks = [.. _air.Log.Where(burst => burst.Has(29) && burst.Start > Air.At(1).Index && burst.Start < Air.At(1.34).Index)];
        Assert.Equal(6, acks.Length);
        Assert.All(acks, burst => Assert.Equal([0x00, 0xFF, 0x00], burst.Sent.Payload[7..]));
    }

    [Fact]
    public void A_terminal_that_clears_the_masks_of_missed_subframes_still_gets_the_whole_file()
    {
        _air.Drops = burst => burst.Has(12) && burst.Start >= Air.At(0.66).Index && burst.Start < Air.At(1).Index;
        _air.Alters = burst => burst.Has(29) ? [.. burst.Sent.Payload[..7], 0, 0, burst.Sent.Payload[9]] : burst.Sent.Payload;

        Deliver(_air.Bytes(100_000), minutes: 15);
    }

    [Theory]
    [InlineData(33, 32)]
    [InlineData(39, 25)]
    [InlineData(46, 26)]
    [InlineData(49, 34)]
    [InlineData(55, 27)]
    public void The_link_follows_the_CQI(double cn0DbHz, int link)
    {
        _ship.DownlinkDbHz = (_, _) => cn0DbHz;
        _satellite.SendFile(_ship.Id, _air.Bytes(200_000));

        _air.Run(1);

        Assert.All(_air.Log.Where(burst => burst.IsFragment), burst => Assert.Equal(link, burst.Sent.Link.Value));
        Assert.Contains(_air.Log, burst => burst.IsFragment);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_message_is_cut_again_whenever_the_link_changes_Annex_4_clause_4_7(bool isRaw)
    {
        for (int seed = 0; seed < 12; seed++)
        {
            Air air = new(seed) { Loss = 0.1 };
            TestSatellite satellite = air.AddSatellite();
            TestShip ship = air.AddShip(options => options with { IsRaw = isRaw });
            double[] levels = [49, 43.5, 55, 46, 39, 49];
            ship.DownlinkDbHz = (_, minutes) => levels[(int)(minutes * 1.5) % levels.Length];
            byte[] content = air.Bytes(150_000);
            long id = isRaw ? satellite.Submit(new() { Destination = ship.Id }, content) : satellite.SendFile(ship.Id, content);

            air.Run(60, () => satellite.Outcome(id) is not null);

            Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
            Assert.Equal(content, Assert.Single(ship.Inbox).Content);
            Assert.Contains(EventCode.LinkChanged, satellite.Journey(id));
        }
    }

    [Theory]
    [InlineData(0, new[] { 30 })]
    [InlineData(1020, new[] { 30 })]
    [InlineData(1021, new[] { 30, 32 })]
    [InlineData(1022, new[] { 30, 32 })]
    [InlineData(2042, new[] { 30, 32 })]
    [InlineData(2043, new[] { 30, 31, 32 })]
    public void A_start_fragment_that_fills_its_burst_is_followed_by_an_end_D10(int length, int[] types)
    {
        byte[] content = _air.Bytes(length);
        _satellite.Submit(new() { Destination = StationId.Broadcast, Link = new LinkId(34) }, content);

        _air.Run(1);

        Assert.Equal(types, _air.Log.Where(burst => burst.IsFragment).Select(burst => (int)burst.Sent.Payload[0]));
        Assert.Equal(content, Assert.Single(_ship.Inbox).Content);
    }

    [Fact]
    public void A_transfer_cut_by_the_horizon_resumes_on_the_next_pass()
    {
        _ship.DownlinkDbHz = (_, minutes) => minutes % 96 < 1 || minutes > 96 ? 49 : double.NaN;

        long id = Deliver(_air.Bytes(100_000), minutes: 110);

        Assert.Contains(EventCode.Suspended, _satellite.Journey(id));
        Assert.InRange(_air.Log.Count(burst => burst.IsFragment && burst.Start > Air.At(96).Index), 1, 98 - 56);
    }

    [Fact]
    public void A_message_that_ran_out_of_windows_resumes_when_it_is_submitted_again()
    {
        _ship.DownlinkDbHz = (_, minutes) => minutes is < 1 or > 20 ? 49 : double.NaN;
        long id = _satellite.SendFile(_ship.Id, _air.Bytes(100_000), message => message.Windows = [new(Air.At(0), Air.At(1))]);
        _air.Run(20);
        Assert.Equal((EventCode.Failed, Reason.ContactLost), (_satellite.Outcome(id)!.Value.Code, _satellite.Outcome(id)!.Value.Reason));

        _satellite.Submitted[id].Windows = null;
        Assert.Equal(Reason.None, _satellite.Core.Submit(_satellite.Submitted[id]));
        _air.Run(5);

        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
        Assert.InRange(_air.Log.Count(burst => burst.IsFragment && burst.Start > Air.At(20).Index), 1, 98 - 56);
    }

    [Fact]
    public void A_ship_that_restarts_in_mid_transfer_gets_the_file_from_its_beginning()
    {
        byte[] content = _air.Bytes(100_000);
        long id = _satellite.SendFile(_ship.Id, content);
        _air.Run(1);

        _ship.Restart();
        _air.Run(15);

        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
        Assert.Equal(content, Assert.Single(_ship.Inbox).Content);
    }

    [Fact]
    public void A_restarted_payload_does_not_deliver_a_second_time()
    {
        _air.DropFirst(1, burst => burst.Has(22));
        long id = _satellite.SendFile(_ship.Id, _air.Bytes(5000));
        _air.Run(2, () => _air.Log.Exists(burst => burst.Has(22) && burst.End + 20 < _air.Now.Index));

        _satellite.Restart(_air.Now);
        _air.Run(3);

        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
        Assert.Single(_ship.Inbox);
    }

    [Fact]
    public void A_session_ID_used_again_after_a_restart_does_not_mix_two_messages()
    {
        // On the air every session is number 9, as if each restart drew the same ID.
        int actual = 0;
        _air.Alters = burst =>
        {
            byte[] bytes = [.. burst.Sent.Payload];
            int[] places = burst.IsFragment ? [8] : burst.Has(12) ? [9, 17, 25, 33] : burst.Has(22) ? [9] : [];
            actual = burst.IsFragment ? bytes[8] : actual;
            Array.ForEach(places, at => bytes[at] = (byte)(burst.Has(22) ? actual : 9));
            return bytes;
        };
        _air.DropFirst(1, burst => burst.Has(30));
        long first = _satellite.SendFile(_ship.Id, _air.Bytes(20_000));
        _air.Run(0.6);
        _satellite.Core.Cancel(first);
        _satellite.Restart(_air.Now);

        Deliver(_air.Bytes(20_000));
    }

    [Fact]
    public void A_ship_below_the_horizon_is_only_paged_and_its_message_expires_undelivered()
    {
        _ship.DownlinkDbHz = (_, _) => double.NaN;
        long id = _satellite.SendFile(_ship.Id, _air.Bytes(1000), message => message.Expiry = Air.At(60));

        _air.Run(62);

        Assert.Equal([11], _air.Sequence());
        Assert.InRange(_satellite.Core.Count(Counter.Pages), 20, 45);
        Assert.Equal((EventCode.Expired, Reason.NoAnswer), (_satellite.Outcome(id)!.Value.Code, _satellite.Outcome(id)!.Value.Reason));
    }

    [Fact]
    public void A_message_is_not_delivered_until_the_ship_says_so()
    {
        _air.Drops = burst => burst.Has(22);
        long id = _satellite.SendFile(_ship.Id, _air.Bytes(3000));

        _air.Run(30);

        Assert.Equal((EventCode.Failed, Reason.NoNotification), (_satellite.Outcome(id)!.Value.Code, _satellite.Outcome(id)!.Value.Reason));
        Assert.Single(_ship.Inbox);
    }

    [Fact]
    public void Raw_bytes_are_delivered_by_their_last_acknowledgement_clause_3_13_4()
    {
        _air.Drops = burst => burst.Has(22);
        byte[] text = System.Text.Encoding.UTF8.GetBytes("сильный шторм в районе двенадцать");
        long id = _satellite.Submit(new() { Destination = _ship.Id }, text);

        _air.Run(2);

        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
        Assert.Equal(text, Assert.Single(_ship.Inbox).Content);
    }

    [Fact]
    public void A_cancelled_message_leaves_the_air_at_once()
    {
        long id = _satellite.SendFile(_ship.Id, _air.Bytes(100_000));
        _air.Run(0.45);

        Assert.Equal(Reason.None, _satellite.Core.Cancel(id));
        Slot cancelledAt = _air.Now;
        _air.Run(3);

        Assert.Equal(EventCode.Cancelled, _satellite.Outcome(id)?.Code);
        Assert.Equal(Reason.UnknownMessage, _satellite.Core.Cancel(id));
        Assert.DoesNotContain(_air.Log, burst => burst.IsFragment && burst.Sent.Slot >= cancelledAt);
    }

    [Fact]
    public void A_broadcast_follows_clause_3_13_2_and_reaches_the_weakest_ship()
    {
        TestShip weak = _air.AddShip();
        weak.DownlinkDbHz = (_, _) => 36;
        byte[] content = _air.Bytes(1500);
        long id = _satellite.SendFile(StationId.Broadcast, content);

        _air.Run(2);

        Assert.Equal([12, 30, 31, 32], _air.Sequence());
        Assert.Equal(EventCode.Sent, _satellite.Outcome(id)?.Code);
        Assert.All(_air.Ships, ship => Assert.Equal(content, Assert.Single(ship.Inbox, message => message.IsBroadcast).Content));
    }

    [Fact]
    public void A_ship_joins_the_fragments_of_a_broadcasts_repeats_and_takes_it_once()
    {
        int fragments = 0;
        _air.Drops = burst => burst.IsFragment && fragments++ is 0 or 4 or 5;
        _satellite.SendFile(StationId.Broadcast, _air.Bytes(1500),
            message => (message.Repeats, message.Windows) = (4, [new(Air.At(2), Air.At(10))]));

        _air.Run(12);

        Assert.Equal([2, 4, 6, 8], _air.Log.Where(burst => burst.Has(30)).Select(burst => (burst.Sent.Slot - Air.Start) / Slot.PerFrame));
        Assert.InRange(Assert.Single(_ship.Inbox).Slot.Index, Air.At(4).Index, Air.At(5).Index);
    }

    private long Deliver(byte[] content, double minutes = 8)
    {
        long id = _satellite.SendFile(_ship.Id, content);
        _air.Run(minutes);
        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
        Assert.Equal(content, Assert.Single(_ship.Inbox).Content);
        return id;
    }
}

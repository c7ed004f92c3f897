using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public sealed class SignallingTests
{
    private static readonly FlightOptions Large = new() { Satellite = 1, Messages = 4096 };

    private readonly Air _air = new();

    [Fact]
    public void Pages_go_eight_to_a_burst_and_once_for_each_ship()
    {
        TestSatellite satellite = _air.AddSatellite();
        for (int index = 0; index < 32; index++)
        {
            satellite.SendFile(new StationId(300_000_000 + (index % 16)), [1]);
        }

        _air.Run(0.3);

        Assert.Equal(2, _air.Log.Count(burst => burst.Has(11)));
        Assert.Equal(16, satellite.Core.Count(Counter.Pages));
    }

    [Fact]
    public void Small_announcements_share_a_burst()
    {
        TestSatellite satellite = _air.AddSatellite();
        satellite.Submit(new() { Kind = MessageKind.UnacknowledgedShort }, new byte[10]);

        _air.Run(0.3);

        Assert.Equal([10, 16], Assert.Single(_air.Log, burst => burst.Sent.Slot.InFrame >= 90).Messages().Select(message => message.Type));
    }

    [Fact]
    public void A_ship_is_paged_only_in_its_windows()
    {
        TestSatellite satellite = _air.AddSatellite();
        long id = satellite.SendFile(new StationId(300_000_000), [1],
            message => message.Windows = [new(Air.At(5), Air.At(8)), new(Air.At(20), Air.At(22))]);

        _air.Run(30);

        double[] minutes = [.. _air.Log.Where(burst => burst.Has(11))
            .Select(burst => (double)(burst.Sent.Slot - Air.Start) / Slot.PerFrame)];
        Assert.All(minutes, minute => Assert.True(minute is (>= 5 and < 8) or (>= 20 and < 22)));
        Assert.Contains(minutes, minute => minute is > 20 and < 20.4);
        Assert.Equal((EventCode.Failed, Reason.NoAnswer), (satellite.Outcome(id)!.Value.Code, satellite.Outcome(id)!.Value.Reason));
    }

    [Fact]
    public void Thousands_of_absent_ships_do_not_hold_up_one_in_view()
    {
        TestSatellite satellite = _air.AddSatellite(Large);
        for (int index = 0; index < 3000; index++)
        {
            satellite.SendFile(new StationId(300_000_000 + index), [1]);
        }

        TestShip ship = _air.AddShip();
        long id = satellite.SendFile(ship.Id, _air.Bytes(100_000), message => message.Windows = [new(Air.At(1), Air.At(10))]);
        uint report = ship.SendFile(_air.Bytes(20_000));

        _air.Run(3);

        Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
        Assert.Equal(MessageStage.Delivered, ship.Outcome(report)?.Stage);
    }

    [Fact]
    public void No_kind_of_announcement_starves_under_a_flood_of_urgent_ones()
    {
        TestSatellite satellite = _air.AddSatellite(Large);
        for (int index = 0; index < 1000; index++)
        {
            satellite.Submit(new() { Kind = MessageKind.UnacknowledgedShort, Priority = 15 }, _air.Bytes(23));
        }

        TestShip ship = _air.AddShip();
        long file = satellite.SendFile(ship.Id, _air.Bytes(5000));
        uint report = ship.SendFile(_air.Bytes(5000));
        uint note = ship.Terminal.Send(new(StationId.Shore, [1]) { Service = UplinkService.AcknowledgedShort });

        _air.Run(15);

        Assert.True(satellite.Core.QueuedMessages > 500);
        Assert.Equal(EventCode.Delivered, satellite.Outcome(file)?.Code);
        Assert.Equal((MessageStage.Delivered, MessageStage.Delivered), (ship.Outcome(report)?.Stage, ship.Outcome(note)?.Stage));
        Assert.True(_air.Log.Count(burst => burst.Has(10)) >= 14);
    }

    [Fact]
    public void An_urgent_message_overtakes_and_a_routine_one_still_moves()
    {
        TestSatellite satellite = _air.AddSatellite(new() { Satellite = 1, Sessions = 2 });
        TestShip[] ships = [_air.AddShip(), _air.AddShip(), _air.AddShip()];
        long[] routine = [satellite.SendFile(ships[0].Id, _air.Bytes(100_000)), satellite.SendFile(ships[1].Id, _air.Bytes(100_000))];
        _air.Run(0.6);

        long urgent = satellite.SendFile(ships[2].Id, _air.Bytes(50_000), message => message.Priority = 9);
        _air.Run(10);

        Assert.Contains(satellite.Events, e => e.Reason == Reason.Preempted);
        Assert.All(routine, id =>
            Assert.True(satellite.Outcome(id) is { Code: EventCode.Delivered } end && end.Slot > satellite.Outcome(urgent)!.Value.Slot));
    }

    [Fact]
    public void A_full_queue_refuses_with_a_reason_and_takes_more_once_it_has_room()
    {
        TestSatellite satellite = _air.AddSatellite(new() { Satellite = 1, Messages = 2 });
        StationId ship = new(300_000_000);
        long first = satellite.SendFile(ship, [1]);
        satellite.SendFile(ship, [2]);

        satellite.Submit(new() { Destination = ship }, [3], Reason.QueueFull);
        Assert.Equal(Reason.Duplicate, satellite.Core.Submit(satellite.Submitted[first]));
        satellite.Core.Cancel(first);
        satellite.Submit(new() { Destination = ship, Expiry = Air.At(-1) }, [3], Reason.Expired);
        satellite.Submit(new() { Destination = ship, Priority = 16 }, [3], Reason.BadArgument);
        satellite.Submit(new() { Destination = ship }, [3]);
    }

    [Fact]
    public void Message_10_tightens_under_a_rush_on_the_RAC_and_relaxes_after_it()
    {
        TestSatellite satellite = _air.AddSatellite();
        for (int index = 0; index < 300; index++)
        {
            _air.AddShip().Terminal.Send(new(StationId.Shore, [1]) { Service = UplinkService.UnacknowledgedShort });
        }

        _air.Run(6);

        MediaAccessControl[] rules = [.. _air.Log.Where(burst => burst.Sent.Payload[0] == 10)
            .Select(burst => MediaAccessControl.Read(burst.Sent.Payload, 0))];
        Assert.Equal((AccessPriority.NoShortMessages, 96, 3, 3),
            (rules[1].Access, rules[1].SelectionInterval, rules[1].AccessLimit, rules[1].Retries));
        Assert.Equal(rules[0], rules[^1]);
        Assert.Equal([3, 2, 1, 0], satellite.Events.Where(e => e.Code == EventCode.AccessChanged).Select(e => e.Value));
        Assert.Equal(300, satellite.Stored.Count);
    }

    [Fact]
    public void Two_hundred_ships_that_all_ask_at_once_are_all_served()
    {
        _air.AddSatellite();
        for (int index = 0; index < 200; index++)
        {
            _air.AddShip().SendFile(_air.Bytes(500));
        }

        _air.Run(45);

        Assert.Equal(200, _air.Satellites[0].Stored.Count);
        Assert.All(_air.Ships, ship => Assert.Equal(0, ship.Terminal.OutboxCount));
    }

    [Theory]
    [InlineData(12, 1)]
    [InlineData(48, 5)]
    public void Ships_spread_over_the_selection_interval_clause_3_14(int interval, int subframes)
    {
        Impose(new() { SelectionInterval = interval, AccessLimit = 3 });
        for (int index = 0; index < 300; index++)
        {
            _air.AddShip();
        }

        _air.Run(0.1);
        _air.Ships.ForEach(ship => ship.Terminal.Send(new(StationId.Shore, [1]) { Service = UplinkService.UnacknowledgedShort }));
        _air.Run(3);

        Slot[] slots = [.. _air.Log.Where(burst => burst.Ship is not null).Select(burst => burst.Sent.Slot)];
        Assert.All(slots, slot => Assert.True((slot.InFrame - 90) % 720 is >= 540 and <= 710 && slot.InFrame % 5 == 0));
        Assert.Equal(subframes, slots.Select(slot => (slot.Frame, (slot.InFrame - 90) / 720)).Distinct().Count());
        Assert.True(slots.Distinct().Count() >= 2.5 * interval);
    }

    [Fact]
    public void A_ship_keeps_to_three_messages_in_15_minutes_and_saves_one_for_the_satellite()
    {
        Impose(MediaAccessControl.Default);
        TestShip ship = _air.AddShip();
        for (int index = 0; index < 5; index++)
        {
            ship.Terminal.Send(new(StationId.Shore, [1]) { Service = UplinkService.UnacknowledgedShort });
        }

        _air.Run(3);
        long id = _air.Satellites[0].Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id }, [1]);
        _air.Run(1);
        Assert.Equal(EventCode.Delivered, _air.Satellites[0].Outcome(id)?.Code);
        _air.Run(60);

        long[] slots = [.. _air.Log.Where(burst => burst.Ship is not null).Select(burst => burst.Start)];
        Assert.Equal(6, slots.Length);
        Assert.All(slots.Zip(slots.Skip(3)), pair => Assert.True(pair.Second - pair.First >= 15 * Slot.PerFrame));
    }

    [Theory]
    [InlineData(AccessPriority.NoShortMessages, true)]
    [InlineData(AccessPriority.RequestsAndResponses, true)]
    [InlineData(AccessPriority.None, false)]
    public void A_ship_obeys_the_access_priority(AccessPriority priority, bool mayRequest)
    {
        Impose(MediaAccessControl.Default with { Access = priority });
        TestShip ship = _air.AddShip();
        _air.Run(0.1);

        ship.Terminal.Send(new(StationId.Shore, [1]) { Service = UplinkService.UnacknowledgedShort });
        ship.SendFile([1]);
        _air.Run(3);

        Assert.DoesNotContain(23, _air.Sequence());
        Assert.Equal(mayRequest, _air.Sequence().Contains(20));
    }

    [Theory]
    [InlineData(null, 2)]
    [InlineData(7, 1)]
    public void A_terminal_picks_a_satellite_by_network_and_then_by_quality_clause_3_1_9(int? network, int chosen)
    {
        BulletinBoard board = Air.Board();
        board.Network = 7;
        _air.AddSatellite(board: board);
        _air.AddSatellite();
        TestShip ship = _air.AddShip(options => options with { Network = network });
        ship.DownlinkDbHz = (satellite, _) => satellite == 1 ? 43 : 49;
        _air.Run(0.1);

        uint id = ship.SendFile(_air.Bytes(5000));
        _air.Run(3);

        Assert.Equal(chosen, ship.Terminal.Satellite);
        Assert.Equal((MessageStage.Delivered, chosen), (ship.Outcome(id)!.Value.Stage, ship.Outcome(id)!.Value.Satellite));
        Assert.Empty(_air.Satellites[2 - chosen].Stored);
    }

    [Fact]
    public void Two_satellites_in_view_both_deliver_without_confusion()
    {
        TestShip ship = _air.AddShip();
        byte[][] contents = [_air.Bytes(60_000), _air.Bytes(60_000)];
        long[] ids = [.. contents.Select(content => _air.AddSatellite().SendFile(ship.Id, content))];

        _air.Run(10);

        Assert.All(ids.Zip(_air.Satellites), pair => Assert.Equal(EventCode.Delivered, pair.Second.Outcome(pair.First)?.Code));
        Assert.Equal(contents, ship.Inbox.OrderBy(message => message.Satellite).Select(message => message.Content));
    }

    [Fact]
    public void A_terminal_confined_to_its_network_ignores_others()
    {
        TestShip ship = _air.AddShip(options => options with { Network = 7, IsConfinedToNetwork = true });
        _air.AddSatellite().SendFile(ship.Id, [1]);

        _air.Run(3);

        Assert.Equal([11], _air.Sequence());
    }

    private void Impose(MediaAccessControl rules)
    {
        _air.AddSatellite();
        _air.Alters = burst =>
        {
            byte[] bytes = [.. burst.Sent.Payload];
            foreach (var (_, at) in burst.Messages().Where(message => message.Type == 10))
            {
                (rules with { Satellite = 1, BoardVersion = 1 }).Write(bytes, at);
            }

            return bytes;
        };
    }
}

using VdeSat.Codec;
using VdeSat.Radio.Stations;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

public sealed class ShortMessageTests
{
    private readonly Air _air = new();
    private readonly TestSatellite _satellite;
    private readonly TestShip _ship;

    public ShortMessageTests()
    {
        _satellite = _air.AddSatellite();
        _ship = _air.AddShip();
    }

    [Theory]
    [InlineData(0, 0, new[] { 14, 29 })]
    [InlineData(14, 1, new[] { 14, 11, 21, 14, 29 })]
    [InlineData(29, 2, new[] { 14, 29, 11, 21, 14, 29, 11, 21, 14, 29 })]
    public void An_acknowledged_message_to_a_ship_arrives_once_clause_3_13_7(int lostType, int losses, int[] sequence)
    {
        _air.DropFirst(losses, burst => burst.Has(lostType));
        byte[] data = _air.Bytes(23);
        long id = _satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = _ship.Id }, data);

        _air.Run(6);

        Assert.Equal(sequence, _air.Sequence());
        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
        Assert.Equal(data, Assert.Single(_ship.Inbox, message => message.IsShort).Content);
    }

    [Fact]
    public void Type_22_also_acknowledges_a_short_message()
    {
        _air.Alters = burst =>
        {
            byte[] bytes = [.. burst.Sent.Payload];
            if (burst.Has(29))
            {
                new ShipNotification { Station = _ship.Id, Destination = StationId.Shore }.Write(bytes, 0);
            }

            return bytes;
        };
        long id = _satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = _ship.Id }, [1]);

        _air.Run(0.5);

        Assert.Equal(EventCode.Delivered, _satellite.Outcome(id)?.Code);
    }

    [Fact]
    public void Identical_messages_in_a_row_both_arrive_in_each_direction()
    {
        for (int count = 0; count < 2; count++)
        {
            _satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = _ship.Id }, [7]);
            _ship.Terminal.Send(new(StationId.Shore, [7]) { Service = UplinkService.AcknowledgedShort });
        }

        _air.Run(10);

        Assert.Equal((2, 2), (_ship.Inbox.Count, _satellite.Stored.Count));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 1)]
    public void An_unacknowledged_message_to_all_is_only_sent_clause_3_13_9(int repeats, int losses)
    {
        _air.AddShip();
        _air.DropFirst(losses, burst => burst.Has(16));
        long id = _satellite.Submit(new() { Kind = MessageKind.UnacknowledgedShort, Repeats = repeats }, "GALE WARNING"u8.ToArray());

        _air.Run(5);

        Assert.Equal([16], _air.Sequence());
        Assert.Equal(repeats, _air.Log.Count(burst => burst.Has(16)));
        Assert.Equal(EventCode.Sent, _satellite.Outcome(id)?.Code);
        Assert.All(_air.Ships, ship => Assert.Equal("GALE WARNING"u8.ToArray(), Assert.Single(ship.Inbox).Content));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(33)]
    [InlineData(34)]
    public void An_acknowledged_message_from_a_ship_is_stored_once_clause_3_13_8(int lostType)
    {
        _satellite.NotifiesShips = false;
        _air.DropFirst(2, burst => burst.Has(lostType));
        uint id = _ship.Terminal.Send(new(StationId.Shore, [42]) { Service = UplinkService.AcknowledgedShort });
        _air.Run(4);
        Assert.Equal(MessageStage.Accepted, _ship.Reports[^1].Stage);

        _satellite.Submit(new() { Kind = MessageKind.Notice, Destination = _ship.Id }, []);
        _air.Run(2);

        Assert.Equal([33, 34, 18], _air.Sequence().Where(type => type is not (11 or 21)).Distinct());
        Assert.Equal([42], Assert.Single(_satellite.Stored).Bytes);
        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
    }

    [Theory]
    [InlineData(23, 0)]
    [InlineData(24, 0)]
    [InlineData(28, 0)]
    [InlineData(23, 1)]
    [InlineData(26, 1)]
    public void An_unacknowledged_message_from_a_ship_goes_once_clause_3_13_10(int type, int losses)
    {
        _air.DropFirst(losses, burst => burst.Has(type));
        byte[] data = _air.Bytes(type == 23 ? 1 : 5);
        uint id = _ship.Terminal.Send(new(StationId.Shore, data)
        {
            Service = type == 23 ? UplinkService.UnacknowledgedShort : UplinkService.Preset,
            Preset = type - 24,
        });

        _air.Run(3);

        Assert.True(Assert.Single(_air.Log, burst => burst.Ship is not null).Has(type));
        Assert.Equal(MessageStage.Sent, _ship.Outcome(id)?.Stage);
        Assert.Equal(losses == 0 ? [data] : [], _satellite.Stored.Select(stored => stored.Bytes));
        Assert.All(_satellite.Stored,
            stored => Assert.Equal((_ship.Id, Math.Max(0, type - 24)), (stored.Record.Source, stored.Record.Session)));
    }

    [Fact]
    public void A_short_message_between_ships_is_relayed_and_its_source_is_told()
    {
        TestShip other = _air.AddShip();
        uint id = _ship.Terminal.Send(new(other.Id, [9]) { Service = UplinkService.AcknowledgedShort });

        _air.Run(3);

        Assert.Equal([33, 34, 14, 29, 18], _air.Sequence());
        Assert.Equal([9], Assert.Single(other.Inbox, message => message.Source == _ship.Id).Content);
        Assert.Equal(MessageStage.Delivered, _ship.Outcome(id)?.Stage);
        Assert.Single(_satellite.Stored);
    }

    [Fact]
    public void Messages_between_ships_leave_half_the_queue_to_the_ground()
    {
        for (int index = 0; index < 100; index++)
        {
            _ship.Terminal.Send(new(new StationId(300_000_000 + index), [1]) { Service = UplinkService.AcknowledgedShort });
        }

        _air.Run(60);

        Assert.Equal((100, 64), (_satellite.Stored.Count, _satellite.Core.QueuedMessages));
        Assert.Equal(36, _satellite.Events.Count(e => e is { Code: EventCode.Failed, Reason: Reason.QueueFull }));
    }

    [Fact]
    public void Messages_that_do_not_fit_their_service_are_refused()
    {
        _satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = _ship.Id }, new byte[24], Reason.TooLarge);
        _satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort }, [1], Reason.BadArgument);
        Assert.Throws<ArgumentException>(() =>
            _ship.Terminal.Send(new(StationId.Shore, [1, 2]) { Service = UplinkService.AcknowledgedShort }));
    }

    [Fact]
    public void ASM_is_listened_for_between_transmissions_and_forwarded_whole()
    {
        Air air = new();
        TestSatellite satellite = air.AddSatellite(new() { Satellite = 1, ReceivesAsm = true });
        air.Run(0.3);
        List<ReceiveWindow> duringBoard = [];
        List<ReceiveWindow> idle = [];
        satellite.Listen(Air.Start + 50, duringBoard);
        satellite.Listen(Air.Start + 300, idle);
        byte[] payload = air.Bytes(115);

        satellite.Receive(new(idle[0], payload, 10, 0, 0.005, GoldCode.Ss0));

        Assert.Empty(duringBoard);
        Assert.Equal([new(Air.Start + 297, 161_950_000, new(4)), new(Air.Start + 297, 162_000_000, new(4))], idle);
        Assert.Equal(payload, Assert.Single(satellite.Stored, stored => stored.Record.Kind == UplinkKind.Asm).Bytes);
    }
}

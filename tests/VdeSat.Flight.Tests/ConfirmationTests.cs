using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

/// <summary>Several of the standard's answers do not say what they answer. None may be taken for the wrong message.</summary>
public sealed class ConfirmationTests
{
    private readonly Air _air = new();

    [Fact]
    public void A_type_22_for_another_satellite_does_not_deliver_what_the_ship_never_got()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        long id = satellite.SendFile(ship.Id, [1]);
        _air.Drops = burst => burst.IsFragment;
        _air.Run(0.6);

        byte[] payload = new byte[ShipNotification.Length];
        int session = Fragment.Read(_air.Log.First(burst => burst.IsFragment).Sent.Payload, 0).Session;
        new ShipNotification { Station = ship.Id, Destination = StationId.Shore, Session = session }.Write(payload, 0);
        _air.Run(0.03);
        satellite.Core.Receive(Air.Start + 1350, 157_312_500, LinkId.UplinkSignalling, payload, 100);

        Assert.Null(satellite.Outcome(id));
        _air.Drops = _ => false;
        _air.Run(2);
        Assert.Equal((EventCode.Delivered, 1), (satellite.Outcome(id)?.Code, ship.Inbox.Count));
    }

    [Fact]
    public void Files_that_await_their_notifications_do_not_share_a_session_or_go_twice()
    {
        TestSatellite satellite = _air.AddSatellite();
        satellite.NotifiesShips = false;
        TestShip ship = _air.AddShip();
        for (int count = 0; count < 60; count++)
        {
            ship.SendFile([1]);
        }

        _air.Run(55);

        Assert.Equal((60, 60), (satellite.Stored.Count, satellite.Stored.DistinctBy(stored => stored.Record.Session).Count()));
    }

    [Fact]
    public void The_notification_of_a_file_that_was_given_up_does_not_confirm_another_in_a_session_with_its_ID()
    {
        TestSatellite satellite = _air.AddSatellite();
        satellite.NotifiesShips = false;
        TestShip ship = _air.AddShip();
        uint first = ship.SendFile([1]);
        _air.Run(2);
        ship.Terminal.Cancel(first);
        int session = satellite.Stored[0].Record.Session;

        // With its first start slot, the core chooses the same ID again.
        satellite.Restart(Air.Start);
        _air.Drops = burst => burst.IsFragment;
        uint second = ship.SendFile([2]);
        _air.Run(1);
        satellite.Submit(new() { Kind = MessageKind.Notice, Destination = ship.Id, Session = session }, []);
        _air.Run(1);

        Assert.Equal(2, satellite.Events.Count(e => e.Code == EventCode.UplinkRequested && e.Value == session));
        Assert.Contains(_air.Log, burst => burst.Has(18));
        Assert.Null(ship.Outcome(second));
    }

    [Fact]
    public void A_short_message_to_an_absent_ship_is_not_confirmed_by_the_delivery_of_one_to_the_shore()
    {
        _air.AddSatellite();
        TestShip ship = _air.AddShip();
        uint absent = ship.Terminal.Send(new(new StationId(300_000_000), [1]) { Service = UplinkService.AcknowledgedShort });
        _air.Run(2);
        ship.Terminal.Send(new(StationId.Shore, [2]) { Service = UplinkService.AcknowledgedShort });
        _air.Run(65);

        Assert.Contains(_air.Log, burst => burst.Has(18));
        Assert.Equal(MessageStage.Sent, ship.Outcome(absent)?.Stage);
    }

    [Fact]
    public void Short_messages_to_two_destinations_are_confirmed_once_both_have_arrived()
    {
        _air.AddSatellite();
        TestShip ship = _air.AddShip();
        TestShip other = _air.AddShip();
        other.DownlinkDbHz = (_, minutes) => minutes < 3 ? double.NaN : 49;
        uint first = ship.Terminal.Send(new(other.Id, [1]) { Service = UplinkService.AcknowledgedShort });
        uint second = ship.Terminal.Send(new(StationId.Shore, [2]) { Service = UplinkService.AcknowledgedShort });
        _air.Run(10);

        Assert.Equal((MessageStage.Delivered, MessageStage.Delivered), (ship.Outcome(first)?.Stage, ship.Outcome(second)?.Stage));
        Assert.True(ship.Outcome(first)!.Value.Slot > Assert.Single(other.Inbox).Slot);
    }

    [Fact]
    public void A_short_message_whose_answer_was_lost_arrives_once_though_a_more_urgent_one_comes_between()
    {
        TestSatellite satellite = _air.AddSatellite();
        TestShip ship = _air.AddShip();
        _air.DropFirst(1, burst => burst.Has(29));
        satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id }, [1]);
        _air.Run(0.2);
        satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id, Priority = 9 }, [2]);
        _air.Run(4);

        Assert.Equal([1, 2], ship.Inbox.Select(message => (int)message.Content[0]));
    }

    [Fact]
    public void The_answer_to_a_cancelled_short_message_does_not_confirm_the_next()
    {
        for (int seed = 0; seed < 5; seed++)
        {
            // On this board the selection interval spans three turns of the ASC.
            Air air = new(seed) { Drops = burst => burst.Messages().Any(m => m.Type == 14 && burst.Sent.Payload[m.At + 12] == 2) };
            TestSatellite satellite = air.AddSatellite(board: BoardTests.With(Air.Board(), 0, BoardTests.Layouts[1]));
            TestShip ship = air.AddShip();
            long first = satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id }, [1]);
            air.Run(2, () => ship.Inbox.Count == 1);
            satellite.Core.Cancel(first);
            long second = satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id }, [2]);
            air.Run(2);

            Assert.Null(satellite.Outcome(second));
        }
    }

    [Fact]
    public void Table_77_may_count_a_notification_without_its_satellite_ID()
    {
        _air.AddSatellite();
        TestShip ship = _air.AddShip();
        _air.Alters = burst =>
        {
            byte[] bytes = [.. burst.Sent.Payload];
            burst.Messages().Where(message => message.Type == 18).ToList().ForEach(message => bytes[message.At + 2]--);
            return bytes;
        };
        uint id = ship.SendFile([1]);
        _air.Run(3);

        Assert.Equal(MessageStage.Delivered, ship.Outcome(id)?.Stage);
    }
}

using VdeSat.Codec;
using VdeSat.Terminal;

namespace VdeSat.Flight.Tests;

/// <summary>Messages with no transaction ID are called delivered only where the air shows it.</summary>
public class ProofOfDeliveryTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Bare_content_is_never_called_delivered_to_a_ship_that_lost_it_in_a_restart(bool isSegment)
    {
        List<EventCode?> outcomes = [];
        for (double restartAt = 0.4; restartAt < 2; restartAt += 0.1)
        {
            Air air = new();
            TestSatellite satellite = air.AddSatellite();
            TestShip ship = air.AddShip();
            byte[] content = air.Bytes(60_000);
            long id = Submit(satellite, ship, content, isSegment);
            air.Run(restartAt);

            ship.Restart();
            air.Run(8, until: () => satellite.Outcome(id) is not null);

            outcomes.Add(satellite.Outcome(id)?.Code);
            Assert.All(ship.Inbox, message => Assert.Equal(content, message.Content));
            Assert.Equal(ship.Inbox.Count > 0 ? EventCode.Delivered : EventCode.Sent, outcomes[^1]);
        }

        Assert.Contains(EventCode.Sent, outcomes);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Bare_content_is_delivered_on_unbroken_acknowledgements_alone(bool isSegment)
    {
        Air air = new() { Drops = burst => burst.Has(22) };
        TestSatellite satellite = air.AddSatellite();
        TestShip ship = air.AddShip();

        long id = Submit(satellite, ship, air.Bytes(60_000), isSegment);
        air.Run(4);

        Assert.Single(ship.Inbox);
        Assert.Equal(EventCode.Delivered, satellite.Outcome(id)?.Code);
        Assert.DoesNotContain(EventCode.Retransmitted, satellite.Journey(id));
    }

    [Fact]
    public void An_answer_from_before_the_payload_restarted_confirms_no_short_message()
    {
        Air air = new();
        TestSatellite satellite = air.AddSatellite();
        TestShip ship = air.AddShip();
        air.Run(1);
        long first = satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id }, [1]);
        air.Run(1, until: () => ship.Inbox.Count == 1);
        satellite.Core.Cancel(first);

        // The second has the first one's bytes, so the ship would answer it as a repeat and not hand it on.
        satellite.Options = new FlightOptions { Satellite = 1, IsRestart = true };
        satellite.Restart(air.Now);
        long second = satellite.Submit(new() { Kind = MessageKind.AcknowledgedShort, Destination = ship.Id }, [1]);
        air.Run(10, until: () => satellite.Outcome(second) is not null);

        Assert.Equal(EventCode.Delivered, satellite.Outcome(second)?.Code);
        Assert.Equal(2, ship.Inbox.Count);
    }

    [Theory]
    [InlineData(1, MessageStage.Sent)]
    [InlineData(2, MessageStage.Delivered)]
    internal void A_notification_that_an_abandoned_short_message_could_claim_confirms_no_other(int notifications, MessageStage outcome)
    {
        Air air = new();
        TestSatellite satellite = air.AddSatellite();
        satellite.NotifiesShips = false;
        TestShip ship = air.AddShip();
        uint first = ship.Terminal.Send(new(StationId.Shore, [1]) { Service = UplinkService.AcknowledgedShort });
        air.Run(63);
        Assert.Equal(MessageStage.Sent, ship.Outcome(first)?.Stage);
        uint second = ship.Terminal.Send(new(StationId.Shore, [2]) { Service = UplinkService.AcknowledgedShort });
        air.Run(2);

        for (int count = 0; count < notifications; count++)
        {
            satellite.Submit(new() { Kind = MessageKind.Notice, Destination = ship.Id }, []);
        }

        air.Run(63);

        Assert.Equal(outcome, ship.Outcome(second)?.Stage);
    }

    private static long Submit(TestSatellite satellite, TestShip ship, byte[] content, bool isSegment) =>
        satellite.Submit(new() { Destination = ship.Id }, isSegment ? Segments.Pack(content, number: 1) : content);
}

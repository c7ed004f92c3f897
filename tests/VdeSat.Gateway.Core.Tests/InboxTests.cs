using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Tests;

public sealed class InboxTests : IDisposable
{
    private const uint OtherShip = 257_000_002;

    private readonly Rig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task A_report_arrives_once_and_its_ship_is_told_only_after_it_is_taken()
    {
        ScriptedPayload first = await _rig.AddSatelliteAsync(1);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2);
        first.Hear(Rig.Ship, Report(StationId.Shore), session: 5);
        first.Hear(Rig.Ship, Report(StationId.Shore), session: 6);
        _rig.Settle();

        InboxMessage message = Assert.Single(_rig.Core.Inbox.List());
        Assert.Equal(("noon .txt", 3, Rig.Ship), (message.Name, message.SubAddress, message.Source));
        Assert.Equal("72N 20E"u8.ToArray(), _rig.Core.Inbox.Content(message.Id));
        Assert.Empty(Notices(first));

        await _rig.Core.Inbox.TakeAsync(message.Id);
        await _rig.Core.Inbox.TakeAsync(message.Id);
        _rig.Settle();
        Assert.Equal([(Rig.Ship, 6u)], Notices(first));

        second.Hear(Rig.Ship, Report(StationId.Shore), session: 9);
        _rig.Settle();
        Assert.Single(_rig.Core.Inbox.List());
        Assert.Equal([(Rig.Ship, 9u)], Notices(second));
    }

    [Fact]
    public async Task A_short_message_is_one_when_two_satellites_hear_it_and_two_when_it_is_sent_twice()
    {
        ScriptedPayload first = await _rig.AddSatelliteAsync(1);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2);
        first.Hear(Rig.Ship, [42], session: 0, kind: Feeder.MessageKind.Short);
        second.Hear(Rig.Ship, [42], session: 0, kind: Feeder.MessageKind.Short);
        _rig.Run(1);
        Assert.Single(_rig.Core.Inbox.List());

        first.Hear(Rig.Ship, [42], session: 0, kind: Feeder.MessageKind.Short);
        _rig.Settle();
        Assert.Equal(2, _rig.Core.Inbox.CountUntaken());
    }

    [Fact]
    public async Task A_notification_for_a_ship_that_has_set_waits_for_its_next_pass()
    {
        await _rig.PlaceAsync();
        ScriptedPayload payload = await _rig.AddSatelliteAsync(1, Rig.NorSat2);
        payload.Hear(Rig.Ship, Report(StationId.Shore), session: 5);
        _rig.Run(30);

        await _rig.Core.Inbox.TakeAsync(_rig.Core.Inbox.List()[0].Id);
        _rig.Settle();

        Orbits.Pass next = new Orbits.Orbit(Rig.NorSat2).Passes(Rig.Barents, _rig.Now, _rig.Now + NodaTime.Duration.FromHours(3)).First();
        Assert.InRange(Rig.Time(payload.Commands[^1].NotifyShip.Windows[0].StartSlot), next.Aos, next.Culmination);
    }

    [Fact]
    public async Task A_relay_that_fails_on_board_is_moved_and_its_sender_is_told_when_it_arrives()
    {
        ScriptedPayload first = await _rig.AddSatelliteAsync(1);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2);
        byte[] datagram = Report(new StationId(OtherShip), "noon.txt");
        var relay = new Submit { MessageId = FeederLimits.FirstRelayId + 1 };
        first.Hear(Rig.Ship, datagram, session: 5, OtherShip, relay.MessageId);
        _rig.Settle();
        InboxMessage copy = Assert.Single(_rig.Core.Inbox.List());
        await _rig.Core.Inbox.TakeAsync(copy.Id);
        Assert.Equal(MessageState.OnBoard, _rig.Get(copy.RelayId!.Value).State);
        Assert.Empty(Notices(first));

        _rig.Restart();
        first.Say(relay, MessageStep.Failed);
        _rig.Run(2);
        Submit moved = Assert.Single(second.OnBoard);
        Assert.Equal((Rig.Ship, OtherShip), (moved.Source, moved.Destination));
        Assert.Equal(datagram, moved.Data.ToByteArray());

        second.Say(moved, MessageStep.Delivered);
        Assert.Equal(MessageState.Delivered, _rig.Get(copy.RelayId.Value).State);
        Assert.Equal([(Rig.Ship, 5u)], Notices(first));
    }

    [Fact]
    public async Task A_relay_that_was_moved_is_delivered_when_the_first_satellite_says_so_late()
    {
        ScriptedPayload first = await _rig.AddSatelliteAsync(1);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2);
        var relay = new Submit { MessageId = FeederLimits.FirstRelayId + 1 };
        first.Hear(Rig.Ship, Report(new StationId(OtherShip)), session: 5, OtherShip, relay.MessageId);
        _rig.Settle();
        first.Feeder.SetLink(false);
        _rig.Run(5);
        Assert.Single(second.OnBoard);

        _rig.Restart();
        first.Say(relay, MessageStep.Delivered);
        first.Feeder.SetLink(true);
        _rig.Run(1);

        Message message = _rig.Get(_rig.Core.Inbox.List()[0].RelayId!.Value);
        Assert.Equal((MessageState.Delivered, 1), (message.State, message.SatelliteId));
        Assert.Empty(second.OnBoard);
    }

    private static byte[] Report(StationId to, string name = "noon\0.txt") => new Datagram
    {
        Source = new StationId(Rig.Ship),
        Destination = to,
        TransactionId = 77,
        SubAddress = 3,
        Name = name,
        Content = "72N 20E"u8.ToArray(),
    }.ToBytes();

    private static IEnumerable<(uint, uint)> Notices(ScriptedPayload payload) =>
        payload.Commands.Where(c => c.NotifyShip is not null).Select(c => (c.NotifyShip.Station, c.NotifyShip.Session));
}

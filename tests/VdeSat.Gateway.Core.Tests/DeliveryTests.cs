using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Confirming;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Tests;

public sealed class DeliveryTests : IDisposable
{
    private readonly Rig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task A_message_is_delivered_only_when_the_ship_has_said_so()
    {
        Submission submission = Rig.Message() with { SubAddress = 0x1002, Priority = 9, NotifyAddress = "alice@example.org" };
        long id = await _rig.SendAsync(submission);
        Assert.Equal(MessageState.Queued, _rig.Get(id).State);
        Assert.Contains("no satellite", _rig.Get(id).Reason);

        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        Submit onBoard = Assert.Single(payload.OnBoard);
        Datagram datagram = Rig.Read(onBoard);
        Assert.Equal((Rig.Ship, 9u, 0), (onBoard.Destination, onBoard.Priority, onBoard.Windows.Count));
        Assert.Equal(("note.txt", 0x1002), (datagram.Name, datagram.SubAddress));
        Assert.Equal(submission.Content, datagram.Content);
        Assert.Equal(MessageState.OnBoard, _rig.Get(id).State);

        payload.Say(onBoard, MessageStep.Transmitting);
        Assert.Equal(MessageState.Transmitting, _rig.Get(id).State);
        Assert.Empty(_rig.Core.Messages.NotificationsOwed());
        payload.Say(onBoard, MessageStep.Delivered);
        Assert.Equal(
            [MessageState.Queued, MessageState.Queued, MessageState.OnBoard, MessageState.Transmitting, MessageState.Delivered],
            _rig.Core.Messages.Journey(_rig.Get(id)).Select(entry => entry.State));
        Assert.Equal(id, Assert.Single(_rig.Core.Messages.NotificationsOwed()).Id);
        await _rig.Core.Messages.MarkNotifiedAsync(id);
        Assert.Empty(_rig.Core.Messages.NotificationsOwed());
        Assert.Equal(0, _rig.Core.Satellites.List()[0].CommandsWaiting);
    }

    [Fact]
    public async Task Raw_and_short_messages_go_up_bare_and_a_poll_goes_up_empty()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.SendAsync(Rig.Message(bytes: 40) with { Kind = MessageKind.Raw });
        await _rig.SendAsync(Rig.Message(bytes: 23) with { Kind = MessageKind.Short });
        long unacknowledged = await _rig.SendAsync(Rig.Message(bytes: 5) with { Kind = MessageKind.ShortUnacknowledged });
        await _rig.SendAsync(Rig.Message(bytes: 0) with { Kind = MessageKind.Poll });

        Assert.Equal(
            [(Feeder.MessageKind.Data, 40), (Feeder.MessageKind.Short, 23), (Feeder.MessageKind.ShortUnacknowledged, 5)],
            payload.OnBoard.Take(3).Select(submit => (submit.Kind, submit.Data.Length)));
        Assert.Equal(Rig.Ship, payload.Commands[^1].PollShip.Station);
        payload.Say(payload.OnBoard[2], MessageStep.Sent);
        Assert.Equal(MessageState.Sent, _rig.Get(unacknowledged).State);
    }

    [Fact]
    public async Task What_one_satellite_fails_goes_to_another_under_the_same_transaction_id()
    {
        ScriptedPayload first = await _rig.AddSatelliteAsync(1);
        ScriptedPayload second = await _rig.AddSatelliteAsync(2);
        long id = await _rig.SendAsync(Rig.Message());
        Submit tried = Assert.Single(first.OnBoard);

        first.Say(tried, MessageStep.Failed, "no answer");

        Assert.Equal(2, _rig.Get(id).SatelliteId);
        Assert.Equal(tried.Data, Assert.Single(second.OnBoard).Data);
    }

    [Fact]
    public async Task A_message_that_keeps_failing_ends_failed_with_the_cause()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long id = await _rig.SendAsync(Rig.Message());

        _rig.Run(60, () => payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Failed, "no\0answer")));

        Message message = _rig.Get(id);
        Assert.Equal((MessageState.Failed, StatusHandler.MaxFailures), (message.State, message.Attempts));
        Assert.Equal("satellite 1 gave up: no answer", message.Reason);
    }

    [Fact]
    public async Task A_full_store_delays_a_message_and_a_lasting_refusal_fails_it()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        payload.Refuses = _ => Feeder.Refusal.StoreFull;
        long delayed = await _rig.SendAsync(Rig.Message());
        Assert.Equal(MessageState.Queued, _rig.Get(delayed).State);
        payload.Refuses = _ => Feeder.Refusal.None;
        _rig.Run(2);
        Assert.Equal(MessageState.OnBoard, _rig.Get(delayed).State);

        payload.Refuses = _ => Feeder.Refusal.TooLarge;
        Message refused = _rig.Get(await _rig.SendAsync(Rig.Message()));
        Assert.Equal((MessageState.Failed, "satellite 1 refused it: too large"), (refused.State, refused.Reason));
    }

    [Fact]
    public async Task A_queued_message_is_cancelled_at_once_and_never_goes_up()
    {
        long id = await _rig.SendAsync(Rig.Message());

        Assert.Equal(MessageState.Cancelled, (await _rig.Core.Messages.CancelAsync(id, "alice")).State);

        Assert.Empty((await _rig.AddSatelliteAsync()).OnBoard);
        Assert.Equal(MessageState.Cancelled, (await _rig.Core.Messages.CancelAsync(id, "alice")).State);
    }

    [Fact]
    public async Task A_message_on_board_is_cancelled_only_if_the_ship_does_not_have_it()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long early = await _rig.SendAsync(Rig.Message());
        long late = await _rig.SendAsync(Rig.Message());
        payload.Feeder.SetLink(false);
        _rig.Settle();
        payload.Say(payload.OnBoard[1], MessageStep.Delivered);
        await _rig.Core.Messages.CancelAsync(early, "alice");
        await _rig.Core.Messages.CancelAsync(late, "alice");
        Assert.Equal(MessageState.OnBoard, _rig.Get(early).State);

        payload.Feeder.SetLink(true);

        Assert.Equal((MessageState.Cancelled, MessageState.Delivered), (_rig.Get(early).State, _rig.Get(late).State));
        Assert.Empty(payload.OnBoard);
        Assert.Equal(
            Refusal.Conflict, (await Assert.ThrowsAsync<RefusedException>(() => _rig.Core.Messages.CancelAsync(late, "alice"))).Reason);
    }

    [Fact]
    public async Task A_message_expires_in_the_queue_or_on_board_and_a_late_acknowledgement_still_counts()
    {
        Submission brief = Rig.Message() with { ExpiresAt = Rig.Start + Duration.FromMinutes(5) };
        long queued = await _rig.SendAsync(brief);
        _rig.Run(5);
        Assert.Equal((MessageState.Expired, brief.ExpiresAt), (_rig.Get(queued).State, _rig.Get(queued).FinishedAt));

        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long held = await _rig.SendAsync(brief with { ExpiresAt = _rig.Now + Duration.FromMinutes(5) });
        payload.Feeder.SetLink(false);
        _rig.Settle();
        payload.Say(payload.OnBoard[0], MessageStep.Delivered);
        _rig.Run(7);
        Assert.Equal(MessageState.Expired, _rig.Get(held).State);
        payload.Feeder.SetLink(true);
        Assert.Equal(MessageState.Delivered, _rig.Get(held).State);
    }

    [Fact]
    public async Task Only_a_datagram_is_moved_from_a_satellite_that_has_gone_quiet()
    {
        ScriptedPayload lost = await _rig.AddSatelliteAsync(1);
        long datagram = await _rig.SendAsync(Rig.Message());
        long raw = await _rig.SendAsync(Rig.Message() with { Kind = MessageKind.Raw });
        ScriptedPayload other = await _rig.AddSatelliteAsync(2);

        lost.Feeder.SetLink(false);
        _rig.Run(30);

        Assert.Equal((2, 1), (_rig.Get(datagram).SatelliteId, _rig.Get(raw).SatelliteId));
        lost.Say(lost.OnBoard[0], MessageStep.Delivered);
        lost.Feeder.SetLink(true);
        Assert.Equal(MessageState.Delivered, _rig.Get(datagram).State);
        Assert.Empty(other.OnBoard);
    }

    [Fact]
    public async Task A_payload_that_lost_its_store_gets_its_board_and_messages_again()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.SendAsync(Rig.Message());
        payload.Feeder.SetLink(false);
        _rig.Settle();

        payload.Wipe();
        payload.Feeder.SetLink(true);
        _rig.Settle();

        Assert.Single(payload.OnBoard);
        Assert.NotNull(payload.Board);
    }

    [Fact]
    public async Task A_copy_that_survives_a_new_store_ID_is_recalled_before_another_goes_up()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.SendAsync(Rig.Message());
        Submit survivor = payload.OnBoard[0];
        payload.Feeder.SetLink(false);
        _rig.Settle();

        payload.Wipe();
        payload.OnBoard.Add(survivor);
        payload.Feeder.SetLink(true);
        _rig.Settle();

        Assert.NotEqual(survivor.MessageId, Assert.Single(payload.OnBoard).MessageId);
    }

    [Fact]
    public async Task A_payload_with_a_wrong_clock_cannot_expire_a_message()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        payload.Refuses = _ => Feeder.Refusal.Expired;
        long id = await _rig.SendAsync(Rig.Message());
        Assert.Equal(MessageState.Queued, _rig.Get(id).State);

        payload.Refuses = _ => Feeder.Refusal.None;
        _rig.Run(3);
        Assert.Equal(MessageState.OnBoard, _rig.Get(id).State);
    }

    [Fact]
    public async Task A_removed_satellite_gives_its_messages_back()
    {
        await _rig.AddSatelliteAsync(1);
        long id = await _rig.SendAsync(Rig.Message());
        ScriptedPayload other = await _rig.AddSatelliteAsync(2);

        await _rig.Core.Satellites.RemoveAsync(1);

        Assert.Equal(2, _rig.Get(id).SatelliteId);
        Assert.Single(other.OnBoard);
    }

    [Fact]
    public async Task A_silenced_satellite_is_told_once_and_given_nothing_until_it_resumes()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.Core.Satellites.SetSilenceAsync(1, silent: true, "olga");
        await _rig.SendAsync(Rig.Message());
        _rig.Restart();
        _rig.Run(2);
        Assert.Single(payload.Commands, command => command.Silence is not null);
        Assert.Empty(payload.OnBoard);

        await _rig.Core.Satellites.SetSilenceAsync(1, silent: false, "olga");
        _rig.Settle();

        Assert.Single(payload.Commands, command => command.Resume is not null);
        Assert.Single(payload.OnBoard);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Restarts_and_lost_frames_at_any_step_lose_nothing_and_repeat_nothing(int seed)
    {
        var random = new Random(seed);
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        _rig.Network.Loses = () => random.Next(6) == 0;
        List<long> ids = [];
        for (int i = 0; i < 40; i++)
        {
            ids.Add((await _rig.Core.Messages.SubmitAsync(Rig.Message())).Id);
            payload.Hear(Rig.Ship, [(byte)i], session: 1);
            for (int steps = random.Next(5); steps > 0; steps--)
            {
                _rig.Core.Step();
                payload.Step();
                payload.OnBoard.Where(_ => random.Next(3) == 0).ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered));
                _rig.Clock.AdvanceSeconds(random.Next(4));
            }

            if (random.Next(2) == 0)
            {
                _rig.Restart();
            }
        }

        _rig.Network.Loses = () => false;
        _rig.Run(5, () => payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered)));

        Assert.All(ids, id => Assert.Equal(MessageState.Delivered, _rig.Get(id).State));
        Assert.Equal(
            ids.Select(id => (uint)id),
            payload.Commands.Where(c => c.Submit is not null).Select(c => Rig.Read(c.Submit).TransactionId).Order());
        Assert.Equal(
            Enumerable.Range(0, 40), _rig.Core.Inbox.List(after: 0).Select(message => (int)_rig.Core.Inbox.Content(message.Id)![0]));
    }
}

using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;

namespace VdeSat.Gateway.Confirming;

/// <summary>Applies what a satellite says about the messages that it was given.</summary>
internal sealed class StatusHandler(Planner planner, Fleet fleet, OpenMessages messages, Reviewer reviewer)
{
    /// <summary>A message fails for good when satellites have given up on it this often.</summary>
    public const int MaxFailures = 6;

    private static readonly Duration RetryAfter = Duration.FromMinutes(1);

    public void HandedOver(Step step, Carrier carrier, long feederId, CommandResult result, Instant time)
    {
        if (!carrier.Held.TryGetValue(feederId, out Ticket? ticket))
        {
            return;
        }

        string refused = $"satellite {carrier.Id} refused it: {PayloadText.Clean(result.Reason, result.Refusal)}";
        switch (result.Refusal)
        {
            case Feeder.Refusal.None:
                MessageState state = ticket.Message.State == MessageState.Queued ? MessageState.OnBoard : ticket.Message.State;
                Advance(step, ticket, state, $"stored on satellite {carrier.Id}", time);
                break;
            case Feeder.Refusal.StoreFull:
                messages.Requeue(step, ticket, refused, time);
                ticket.RetryAt = carrier.FullUntil = step.Now + RetryAfter;
                break;
            case Feeder.Refusal.Expired when HasExpired(step, ticket):
                reviewer.Expire(step, ticket, time);
                break;
            case Feeder.Refusal.Expired:
                Fail(step, ticket, refused, time, ticket.Message.Failures + 1 >= MaxFailures);
                break;
            default:
                // Only a different satellite could give a different answer.
                Fail(step, ticket, refused, time, ticket.Message.Failures + 1 >= planner.Carriers.Count);
                break;
        }
    }

    public void Recalled(Step step, Carrier carrier, long feederId, CommandResult result, Instant time)
    {
        // A final status would have come first, so this satellite never had the message or has lost it.
        if (result.Refusal == Feeder.Refusal.UnknownMessage && carrier.Held.TryGetValue(feederId, out Ticket? ticket))
        {
            messages.Requeue(step, ticket, $"satellite {carrier.Id} no longer has it", time);
        }
    }

    public void Apply(Step step, Carrier carrier, MessageStatus status, Instant time)
    {
        if (!carrier.Held.TryGetValue((long)status.MessageId, out Ticket? ticket))
        {
            ApplyLate(step, carrier, status, time);
            return;
        }

        switch (status.Step)
        {
            case MessageStep.Paging:
                Advance(step, ticket, MessageState.OnBoard, "paging the ship", time);
                break;
            case MessageStep.Transmitting:
                ticket.MadeProgress = true;
                Advance(step, ticket, MessageState.Transmitting, "transmitting", time);
                break;
            case MessageStep.Waiting:
                Advance(step, ticket, MessageState.OnBoard, PayloadText.Clean(status.Reason, "waiting for its next turn"), time);
                break;
            case MessageStep.Delivered:
                messages.Finish(step, ticket, MessageState.Delivered, "the ship acknowledged it", time);
                break;
            case MessageStep.Sent when ticket.Message.IsMulticast:
                EndRound(step, ticket, time);
                break;
            case MessageStep.Sent when status.Reason.Length > 0:
                string doubt = "transmitted and acknowledged, but the ship may have restarted meanwhile, and it sent no notification";
                messages.Finish(step, ticket, MessageState.Sent, doubt, time);
                break;
            case MessageStep.Sent:
                messages.Finish(step, ticket, MessageState.Sent, "transmitted; nobody acknowledges this kind of message", time);
                break;
            case MessageStep.Expired when HasExpired(step, ticket):
                reviewer.Expire(step, ticket, time);
                break;
            case MessageStep.Failed or MessageStep.Expired:
                string detail = $"satellite {carrier.Id} gave up: {PayloadText.Clean(status.Reason, status.Step)}";
                Fail(step, ticket, detail, time, status.IsQuarantined || ticket.Message.Failures + 1 >= MaxFailures);
                break;
            case MessageStep.Cancelled:
                messages.Requeue(step, ticket, $"taken back: {ticket.RecallReason ?? "it is to be planned again"}", time);
                break;
        }
    }

    // By the gateway's clock, since a payload's may be wrong.
    private static bool HasExpired(Step step, Ticket ticket) => ticket.Message.ExpiresAt <= step.Now + RetryAfter;

    private static void Advance(Step step, Ticket ticket, MessageState state, string detail, Instant time)
    {
        // The later rounds of a multicast are recorded only as they start and end.
        if (!ticket.Message.IsFinal)
        {
            step.Edit(ticket).State = state;
            step.Record(ticket, detail, time);
        }
    }

    private void Fail(Step step, Ticket ticket, string detail, Instant time, bool forGood)
    {
        int failures = ++step.Edit(ticket).Failures;
        if (forGood && ticket.Message.CancelledBy is null)
        {
            messages.Finish(step, ticket, MessageState.Failed, detail, time);
        }
        else
        {
            ticket.RetryAt = step.Now + (RetryAfter * (1 << Math.Min(failures - 1, MaxFailures)));
            messages.Requeue(step, ticket, detail, time);
        }
    }

    private void EndRound(Step step, Ticket ticket, Instant time)
    {
        Message message = step.Edit(ticket);
        message.Coverage = Coverage.Complete(message.Coverage);
        message.State = MessageState.Sent;
        message.FinishedAt ??= time;
        message.Failures = 0;
        step.Progressed = true;
        if (new RoundSearch(ticket, fleet, planner, step.Now).IsComplete)
        {
            messages.Finish(step, ticket, MessageState.Sent, "transmitted; nobody acknowledges a multicast", time);
        }
        else
        {
            messages.Requeue(step, ticket, "transmitted; it will be repeated where it has not been heard", time);
        }
    }

    /// <summary>
    /// An attempt that the gateway had given up on may still have reached the ship, and the ship's word outranks all else.
    /// </summary>
    private void ApplyLate(Step step, Carrier carrier, MessageStatus status, Instant time)
    {
        if (status.Step != MessageStep.Delivered)
        {
            return;
        }

        long feederId = (long)status.MessageId;
        bool isRelay = status.MessageId >= FeederLimits.FirstRelayId;
        long id = isRelay
            ? step.Db.Messages.Where(m => m.Source != 0 && m.Fingerprint == feederId).Select(m => m.Id).FirstOrDefault()
            : OpenMessages.MessageId(feederId);
        string detail = $"the ship acknowledged it to satellite {carrier.Id}";
        if (messages.Find(id) is { } ticket && (isRelay || ticket.Message.Attempts > 0))
        {
            if (ticket.IsHeld)
            {
                messages.Recall(step, ticket, "it was delivered");
            }

            step.Edit(ticket).SatelliteId = carrier.Id;
            messages.Finish(step, ticket, MessageState.Delivered, detail, time);
        }
        else if (messages.Find(id) is null && step.Db.Messages.Find(id) is { State: > MessageState.Sent } message)
        {
            (message.SatelliteId, message.NotifiedAt) = (carrier.Id, null);
            step.Db.Finish(message, MessageState.Delivered, time, detail);
            step.Progressed = true;
        }
    }
}

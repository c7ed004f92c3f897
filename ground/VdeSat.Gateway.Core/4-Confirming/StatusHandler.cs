using Microsoft.EntityFrameworkCore;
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

    private const string OtherExpired = "taken back: another message in its bundle has expired";

    private static readonly Duration RetryAfter = Duration.FromMinutes(1);

    public void HandedOver(Step step, Carrier carrier, long feederId, CommandResult result, Instant time)
    {
        List<Ticket> tickets = Members(carrier, feederId);
        bool hasExpiredMember = tickets.Exists(ticket => HasExpired(step, ticket));
        tickets.ForEach(ticket => HandedOver(step, carrier, ticket, result, hasExpiredMember, time));
    }

    public void Recalled(Step step, Carrier carrier, long feederId, CommandResult result, Instant time)
    {
        // A final status would have come first, so this satellite never had the message or has lost it.
        if (result.Refusal == Feeder.Refusal.UnknownMessage)
        {
            Members(carrier, feederId).ForEach(ticket => messages.Requeue(step, ticket, $"satellite {carrier.Id} no longer has it", time));
        }
    }

    public void Apply(Step step, Carrier carrier, MessageStatus status, Instant time)
    {
        long feederId = (long)status.MessageId;
        List<Ticket> tickets = Members(carrier, feederId);
        bool hasLostMembers = carrier.Loads.GetValueOrDefault(feederId)?.HasLostMembers ?? true;

        // The gateway may have expired the member before the satellite's word came.
        bool hasExpiredMember = hasLostMembers || tickets.Exists(ticket => HasExpired(step, ticket));
        tickets.ForEach(ticket => Apply(step, carrier, ticket, status, hasExpiredMember, hasLostMembers || tickets.Count > 1, time));
        if (status.Step == MessageStep.Delivered && hasLostMembers)
        {
            LateIds(step, feederId).ForEach(id => DeliverLate(step, carrier, id, isRelay: status.MessageId >= FeederLimits.FirstRelayId, time));
        }
    }

    /// <summary>Takes a ship's word that it has its part of a shared bundle, which may come after the gateway has stopped waiting.</summary>
    public void Notified(Step step, Carrier carrier, SharedNotification notification, Instant time)
    {
        foreach (Ticket ticket in messages.FilesFor(notification.Station, priority: 0).ToList())
        {
            Message message = ticket.Message;
            if (message.SatelliteId == carrier.Id && Load.IsShared(message.FeederId)
                && Load.SharedSource(message.FeederId).Value == notification.Source)
            {
                messages.Finish(step, ticket, MessageState.Delivered, "the ship acknowledged it", time);
            }
        }
    }

    private static List<Ticket> Members(Carrier carrier, long feederId) => [.. carrier.Loads.GetValueOrDefault(feederId)?.Tickets ?? []];

    private void HandedOver(Step step, Carrier carrier, Ticket ticket, CommandResult result, bool hasExpiredMember, Instant time)
    {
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
            case Feeder.Refusal.Expired when hasExpiredMember:
                messages.Requeue(step, ticket, OtherExpired, time);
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

    private void Apply(Step step, Carrier carrier, Ticket ticket, MessageStatus status, bool hasExpiredMember, bool isBundled, Instant time)
    {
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
            case MessageStep.Sent when Load.IsShared(ticket.Message.FeederId):
                ticket.AwaitsNotification = true;
                messages.ReviewAt(step, ticket, step.Now + ReviewTimes.NotificationWait);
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
            case MessageStep.Expired when hasExpiredMember:
                messages.Requeue(step, ticket, OtherExpired, time);
                break;
            case MessageStep.Failed when Load.IsShared(ticket.Message.FeederId) && !status.IsQuarantined:
                messages.Requeue(step, ticket, $"satellite {carrier.Id} found no air time for its bundle", time);
                break;
            case MessageStep.Failed or MessageStep.Expired:
                string detail = $"satellite {carrier.Id} gave up: {PayloadText.Clean(status.Reason, status.Step)}";
                Fail(step, ticket, detail, time, status.IsQuarantined || ticket.Message.Failures + 1 >= MaxFailures);
                break;
            case MessageStep.Cancelled:
                string why = ticket.RecallReason ?? (isBundled ? "its bundle is to be made again" : "it is to be planned again");
                messages.Requeue(step, ticket, $"taken back: {why}", time);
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

    // The first message of a load is in its ID. The others are known by their rows, until they are handed over again.
    private List<long> LateIds(Step step, long feederId)
    {
        if ((ulong)feederId >= FeederLimits.FirstRelayId)
        {
            return [step.Db.Messages.Where(m => m.Source != 0 && m.Fingerprint == feederId).Select(m => m.Id).FirstOrDefault()];
        }

        long firstId = Load.FirstMessageId(feederId);
        if ((messages.Find(firstId)?.Message ?? step.Db.Messages.AsNoTracking().FirstOrDefault(m => m.Id == firstId)) is not { } first)
        {
            return [];
        }

        IEnumerable<long> open = messages.FilesFor(first.Destination, first.Priority)
            .Where(ticket => ticket.Message.FeederId == feederId).Select(ticket => ticket.Message.Id);
        IQueryable<long> ended = step.Db.Messages
            .Where(m => m.State > MessageState.Sent && m.Id > firstId && m.FeederId == feederId).Select(m => m.Id);
        IEnumerable<long> endedInStep = step.Db.Messages.Local.Where(m => m.FeederId == feederId).Select(m => m.Id);
        return [.. open.Concat(ended).Concat(endedInStep).Prepend(firstId).Distinct()];
    }

    /// <summary>
    /// An attempt that the gateway had given up on may still have reached the ship, and the ship's word outranks all else.
    /// </summary>
    private void DeliverLate(Step step, Carrier carrier, long id, bool isRelay, Instant time)
    {
        // Only a receipt proves a sealed message, and a late word on a large file may be of an earlier part.
        if ((messages.Find(id)?.Message ?? step.Db.Messages.AsNoTracking().FirstOrDefault(m => m.Id == id)) is { } late
            && (late.IsLarge || late.SealId is not null || messages.Keys.Has(late.Destination)))
        {
            return;
        }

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

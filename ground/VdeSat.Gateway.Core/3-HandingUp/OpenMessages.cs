using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.HandingUp;

/// <summary>The messages that are not finished, and their moves between the queue, a satellite and a final state.</summary>
internal sealed partial class OpenMessages(Planner planner, Outbox outbox)
{
    // A satellite that holds a message reports its expiry itself, unless it was delivered at the last moment.
    private static readonly Duration ExpiryGrace = Duration.FromMinutes(1);

    private readonly Dictionary<long, Ticket> _tickets = [];
    private readonly Dictionary<(uint Ship, int Priority), SortedSet<Ticket>> _companions = [];
    private readonly SortedSet<(Instant Time, long Id)> _alarms = [];

    /// <summary>The highest ID that has been read from the database.</summary>
    public long LastId { get; private set; }

    public IEnumerable<Ticket> All => _tickets.Values;

    /// <summary>The tickets that have yet to be added to the plan.</summary>
    public List<Ticket> Unplanned { get; } = [];

    public Instant NextAlarm => _alarms.Count > 0 ? _alarms.Min.Time : Instant.MaxValue;

    public int Count => _tickets.Count;

    /// <summary>The open files from the shore for a ship, at one priority.</summary>
    public IEnumerable<Ticket> FilesFor(uint ship, int priority) => _companions.GetValueOrDefault((ship, priority)) ?? [];

    public Ticket? Find(long id) => _tickets.GetValueOrDefault(id);

    public void Load(Step step)
    {
        LastId = Queries.For(step.Db).LastMessageId(step.Db) ?? 0;
        Dictionary<string, string> texts = [];
        foreach (Message message in step.Db.Messages.AsNoTracking().Where(m => m.Open).OrderBy(m => m.Id))
        {
            // A long queue repeats a few texts many times.
            (message.Sender, message.Via, message.Reason) = (Shared(message.Sender)!, Shared(message.Via)!, Shared(message.Reason));
            Admit(step, new Ticket(message));
        }

        string? Shared(string? text) => text is null || texts.TryAdd(text, text) ? text : texts[text];
    }

    /// <summary>Takes in what has been submitted since the last look.</summary>
    public void ReadNew(Step step)
    {
        foreach (Message message in Queries.For(step.Db).MessagesAfter(step.Db, LastId))
        {
            LastId = message.Id;
            if (message.Open)
            {
                Admit(step, new Ticket(message));
            }
        }
    }

    public void Admit(Step step, Ticket ticket)
    {
        Message message = ticket.Message;
        _tickets.Add(message.Id, ticket);
        Index(ticket);
        LastId = Math.Max(LastId, message.Id);
        if (Bundler.Suits(message))
        {
            (uint, int) key = (message.Destination, message.Priority);
            ticket.Companions = _companions[key] = _companions.GetValueOrDefault(key) ?? new(Ticket.ByAge);
            ticket.Companions.Add(ticket);
        }

        if (!ticket.IsHeld)
        {
            Unplanned.Add(ticket);
            SetAlarm(ticket, message.ExpiresAt);
        }
        else if (planner.Carriers.Find(c => c.Id == message.SatelliteId) is { } carrier)
        {
            // A gateway that has just started has yet to hear what its satellites did meanwhile.
            Hold(step, ticket, carrier, Instant.Max(message.ReviewAt!.Value, step.Now + ExpiryGrace));
        }
        else
        {
            Requeue(step, ticket, $"satellite {message.SatelliteId} was removed");
        }
    }

    /// <summary>Acts on a cancellation that the message service has written.</summary>
    public void Cancel(Step step, long id)
    {
        if (Find(id) is not { } ticket)
        {
            return;
        }

        if (!step.HasEdited(ticket))
        {
            ticket.Message = step.Db.Messages.AsNoTracking().First(m => m.Id == id);
        }

        if (ticket.IsHeld)
        {
            Recall(step, ticket, "it was cancelled");
        }
        else
        {
            Forget(ticket);
        }
    }

    /// <summary>Counts a message against a satellite's store.</summary>
    public void Hold(Step step, Ticket ticket, Carrier carrier, Instant reviewAt)
    {
        ticket.Placement++;
        ticket.Carrier = carrier;
        carrier.Held[ticket.Message.Id] = ticket;
        carrier.Loads.TryAdd(ticket.Message.FeederId, new Load());
        carrier.Loads[ticket.Message.FeederId].Tickets.Add(ticket);
        carrier.HeldBytes += ticket.StoredBytes;
        ReviewAt(step, ticket, reviewAt);
    }

    public void ReviewAt(Step step, Ticket ticket, Instant time)
    {
        Instant expiry = ticket.Message.ExpiresAt + ExpiryGrace;
        time = expiry > step.Now ? Instant.Min(time, expiry) : time;
        step.Edit(ticket).MoveTo(Custody.Satellite, time);
        SetAlarm(ticket, time);
    }

    /// <summary>Asks the satellite to give a message back. It stays held until the answer, which may be that it was delivered.</summary>
    public void Recall(Step step, Ticket ticket, string why)
    {
        if (ticket.RecallReason is not null)
        {
            return;
        }

        ticket.RecallReason = why;
        Load load = ticket.Carrier!.Loads[ticket.Message.FeederId];
        if (load.RecalledInStep != step.Number)
        {
            load.RecalledInStep = step.Number;
            var cancel = new Cancel { MessageId = (ulong)ticket.Message.FeederId };
            outbox.Send(step, ticket.Carrier!.Id, new Command { Cancel = cancel }, CommandPurpose.Recall, ticket.Message.FeederId);
        }
    }

    /// <summary>Puts a message that has left its satellite back in the queue, unless it has been cancelled meanwhile.</summary>
    public void Requeue(Step step, Ticket ticket, string why, Instant? time = null)
    {
        Message message = step.Edit(ticket);
        if (message.CancelledBy is { } who)
        {
            Finish(step, ticket, MessageState.Cancelled, $"cancelled by {who}", time);
            return;
        }

        Unhold(ticket);
        message.MoveTo(Custody.Gateway);
        (message.HeldUntil, message.ExpectedAt) = (null, null);
        message.State = message.State == MessageState.Sent ? MessageState.Sent : MessageState.Queued;
        step.Record(ticket, why, time);
        Unplanned.Add(ticket);
        SetAlarm(ticket, message.ExpiresAt);
    }

    /// <summary>Ends a message. One that is said to be delivered stays open if a receipt, or a further part, is still to come.</summary>
    public void Finish(Step step, Ticket ticket, MessageState state, string detail, Instant? time = null)
    {
        if (state == MessageState.Delivered)
        {
            Acknowledge(step, ticket, detail, time);
        }
        else
        {
            End(step, ticket, state, detail, time);
        }
    }

    /// <summary>The next message whose expiry or review has come. The caller must finish it or set its next review.</summary>
    public Ticket? NextAlarmed(Instant now) => NextAlarm <= now ? _tickets[_alarms.Min.Id] : null;

    private static void Unhold(Ticket ticket)
    {
        if (ticket.Carrier is { } carrier && ticket.IsHeld && carrier.Held.Remove(ticket.Message.Id))
        {
            Load load = carrier.Loads[ticket.Message.FeederId];
            load.Tickets.Remove(ticket);
            load.HasLostMembers = true;
            if (load.Tickets.Count == 0)
            {
                carrier.Loads.Remove(ticket.Message.FeederId);
            }

            carrier.HeldBytes -= ticket.StoredBytes;
            carrier.FullUntil = Instant.MinValue;
        }

        (ticket.Carrier, ticket.RecallReason, ticket.MadeProgress, ticket.AwaitsNotification) = (null, null, false, false);
        ticket.Placement++;
    }

    private void End(Step step, Ticket ticket, MessageState state, string detail, Instant? time)
    {
        Forget(ticket);
        step.Db.Finish(step.Edit(ticket), state, time ?? step.Now, detail);
        step.Progressed = true;
    }

    private void Forget(Ticket ticket)
    {
        Unhold(ticket);
        _tickets.Remove(ticket.Message.Id);
        Unindex(ticket);
        if (Bundler.Suits(ticket.Message) && ticket.Companions.Remove(ticket) && ticket.Companions.Count == 0)
        {
            _companions.Remove((ticket.Message.Destination, ticket.Message.Priority));
        }

        _alarms.Remove((ticket.AlarmAt, ticket.Message.Id));
    }

    private void SetAlarm(Ticket ticket, Instant time)
    {
        _alarms.Remove((ticket.AlarmAt, ticket.Message.Id));
        _alarms.Add((ticket.AlarmAt = time, ticket.Message.Id));
    }
}

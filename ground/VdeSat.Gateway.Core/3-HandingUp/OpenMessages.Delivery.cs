using NodaTime;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.HandingUp;

/// <summary>What a ship's confirmation is worth. The standard's own can be forged, and a large file's is for one part.</summary>
internal sealed partial class OpenMessages
{
    // A receipt goes twice on the RAC, whose selection interval is most of a minute under load.
    private static readonly Duration ReceiptWait = Duration.FromMinutes(2);

    private readonly Dictionary<uint, HashSet<Ticket>> _forShip = [];

    public ShipKeyRing Keys { get; } = new();

    /// <summary>The open messages for a ship.</summary>
    public List<Ticket> For(uint ship) => [.. (_forShip.GetValueOrDefault(ship) ?? []).Order(Ticket.ByAge)];

    /// <summary>Takes a confirmation that is to be believed.</summary>
    public void Confirm(Step step, Ticket ticket, string detail, Instant? time)
    {
        Message message = step.Edit(ticket);
        int done = message.BytesDone + message.BytesInHand;
        if (done < message.Bytes)
        {
            Requeue(step, ticket, $"the ship has {done} of {message.Bytes} bytes", time);
            (message.BytesDone, message.Failures, message.SealId) = (done, 0, null);
        }
        else
        {
            End(step, ticket, MessageState.Delivered, detail, time);
            message.BytesDone = done;
        }
    }

    // Takes a confirmation that anyone could have sent.
    private void Acknowledge(Step step, Ticket ticket, string detail, Instant? time)
    {
        Message message = ticket.Message;
        if (message.SealId is null && Keys.Has(message.Destination))
        {
            End(step, ticket, MessageState.Sent, "transmitted and acknowledged, but it was not sealed, so nothing proves that the ship has it", time);
        }
        else if (message.SealId is null)
        {
            Confirm(step, ticket, detail, time);
        }
        else if (ticket.IsHeld)
        {
            ticket.AwaitsNotification = true;
            step.Record(ticket, "acknowledged; waiting for the ship's receipt", time);
            ReviewAt(step, ticket, step.Now + ReceiptWait);
        }
    }

    private void Index(Ticket ticket)
    {
        _forShip.TryAdd(ticket.Message.Destination, []);
        _forShip[ticket.Message.Destination].Add(ticket);
    }

    private void Unindex(Ticket ticket)
    {
        if (_forShip.TryGetValue(ticket.Message.Destination, out HashSet<Ticket>? tickets) && tickets.Remove(ticket) && tickets.Count == 0)
        {
            _forShip.Remove(ticket.Message.Destination);
        }
    }
}

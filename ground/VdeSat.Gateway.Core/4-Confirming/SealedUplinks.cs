using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Envelopes;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Confirming;

/// <summary>The gateway's side of what enrolled ships send: it opens their seals, reads their receipts, and sends its own.</summary>
internal sealed class SealedUplinks(GatewayOptions options, OpenMessages messages, Outbox outbox)
{
    // A receipt's ID on the feeder link comes from the clock. It stays below any message's, and above the greetings'.
    private const long IdPeriodMs = 1L << 33;
    private const int IdShift = 16;

    private long _lastId;

    public bool IsReceipt(UplinkMessage uplink) => uplink.Preset == Receipts.PresetType && messages.Keys.Has(uplink.Source);

    /// <summary>Takes a ship's receipt, and returns the messages that it confirms. One that fits none is a second copy, or forged.</summary>
    public List<Message> TakeReceipt(Step step, UplinkMessage uplink, Instant time)
    {
        List<Ticket> confirmed = [];
        foreach (IGrouping<long?, Ticket> sealedTogether in messages.For(uplink.Source).GroupBy(ticket => ticket.Message.SealId))
        {
            if (sealedTogether.Key is { } sealId
                && messages.Keys.Verifies(step.Db, uplink.Source, step.Now, key => Receipts.IsFromShip(key, sealId, uplink.Data.Span)))
            {
                confirmed.AddRange(sealedTogether);
            }
        }

        confirmed.ForEach(ticket => messages.Confirm(step, ticket, "the ship's receipt proves that it has it", time));
        return confirmed.ConvertAll(ticket => ticket.Message);
    }

    /// <summary>What is in a ship's envelope, or null if it is refused.</summary>
    public Datagram? Open(Step step, Spacecraft satellite, uint ship, Datagram envelope)
    {
        Unsealed? opened = null;
        if (envelope.Source.Value != ship || !envelope.Destination.IsShore
            || !messages.Keys.Verifies(step.Db, ship, step.Now, key => (opened = key.Open(envelope)) is not null))
        {
            step.Event(satellite.Id, Severity.Warning, $"a sealed message from {ship} is refused: no valid key of that ship opens it");
            return null;
        }

        // The inbox knows a second copy only for as long as it keeps the first.
        if (opened!.Frame < Frames.Of(step.Now - options.Retention))
        {
            step.Event(satellite.Id, Severity.Warning, $"a sealed message from {ship} is refused: it is older than the inbox remembers");
            return null;
        }

        return opened.File;
    }

    /// <summary>Whether the settings refuse a message that has no seal.</summary>
    public bool Refuses(Step step, Spacecraft satellite, uint ship)
    {
        bool refuses = options.RefuseUnverified == RefuseUnverified.All
            || (options.RefuseUnverified == RefuseUnverified.Enrolled && messages.Keys.Has(ship));
        if (refuses)
        {
            step.Event(satellite.Id, Severity.Warning, $"a message in the name of {ship} is refused: it is not sealed");
        }

        return refuses;
    }

    /// <summary>Sends the receipts for a message's session, in place of its delivery notification.</summary>
    public void SendReceipts(Step step, Spacecraft satellite, InboxMessage message, NotifyShip notice)
    {
        if (messages.Keys.ForSending(message.Source) is not { } key)
        {
            return;
        }

        IEnumerable<uint> ids = step.Db.Inbox
            .Where(other => other.Id > message.Id - Container.MaxMessages && other.Id < message.Id + Container.MaxMessages
                && other.HeardAt == message.HeardAt && other.Source == message.Source && other.IsVerified && other.TakenAt != null)
            .Select(other => other.TransactionId!.Value).AsEnumerable().Append(message.TransactionId!.Value);
        foreach (byte[] receipt in Receipts.FromShore(key, ids))
        {
            _lastId = Math.Max(_lastId + 1, step.Now.ToUnixTimeMilliseconds());
            var submit = new Submit
            {
                MessageId = (ulong)(1 + (_lastId % IdPeriodMs)) << IdShift,
                Kind = Feeder.MessageKind.Short,
                Source = (uint)StationId.Shore.Value,
                Destination = message.Source,
                Data = UnsafeByteOperations.UnsafeWrap(receipt),
                ExpirySlot = notice.ExpirySlot,
                Windows = { notice.Windows },
            };
            outbox.Send(step, satellite.Id, new Command { Submit = submit });
        }
    }
}

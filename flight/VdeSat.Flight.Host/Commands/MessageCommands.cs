using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Commands;

/// <summary>Keeps the store and the flight core's queue in step as the ground adds and cancels messages.</summary>
/// <remarks>While parked, in safe mode, it keeps messages in the store and gives the core none.</remarks>
internal sealed class MessageCommands(FlightCore core, Cargo cargo, Outbox outbox, PayloadOptions options, bool isParked)
{
    // A notice that could wait for ever would keep its place for ever; the ship asks again if it misses one.
    private const long NoticeLifetimeSlots = 24L * 60 * Slot.PerFrame;

    private bool _isFull;

    /// <summary>Queues again what was on board before a restart.</summary>
    public void Restore()
    {
        if (isParked)
        {
            return;
        }

        foreach (ulong id in cargo.Ids)
        {
            cargo.InHand = id;
            if (!cargo.IsWhole(id))
            {
                cargo.Advance(id, MessageStep.Failed, "its bytes were lost to damage in the store");
            }
            else if (core.Submit(cargo.ToSubmission(id, cargo.Get(id))) is not Reason.None and Reason reason)
            {
                cargo.Advance(id, reason == Reason.Expired ? MessageStep.Expired : MessageStep.Failed, Wording.Of(reason));
            }
        }

        cargo.InHand = 0;
    }

    public Verdict Submit(Submit submit)
    {
        var message = new StoredMessage
        {
            Kind = (int)(submit.Kind switch
            {
                Feeder.MessageKind.Short => MessageKind.AcknowledgedShort,
                Feeder.MessageKind.ShortUnacknowledged => MessageKind.UnacknowledgedShort,
                _ => MessageKind.Data,
            }),
            Source = submit.Source == 0 ? (uint)StationId.Shore.Value : submit.Source,
            Destination = submit.Destination,
            Priority = submit.Priority,
            ExpirySlot = submit.ExpirySlot,
            Link = submit.Link <= byte.MaxValue && Waveform.Find(new LinkId((int)submit.Link)) is { Use: LinkUse.Downlink } ? submit.Link : 0,
        };
        long limit = Math.Min(FeederLimits.MessageBytes, options.StoreBytes);
        return submit.Data.Length > limit
            ? new Verdict(Refusal.TooLarge, $"a message has {limit} bytes at most")
            : Queue(submit.MessageId, message, submit.Windows, Body(submit));
    }

    public Verdict Poll(PollShip poll) => Queue(poll.MessageId, FromShore(MessageKind.Poll, poll.Station, poll.ExpirySlot), poll.Windows, []);

    public Verdict Notify(NotifyShip notice)
    {
        long expiry = notice.ExpirySlot == 0 ? outbox.Now.Index + NoticeLifetimeSlots : notice.ExpirySlot;
        StoredMessage message = FromShore(MessageKind.Notice, notice.Station, expiry);
        message.Session = notice.Session;
        return Queue(cargo.NewId(), message, notice.Windows, []);
    }

    public Verdict Cancel(ulong id)
    {
        if (!cargo.Holds(id))
        {
            return Verdict.Of(Reason.UnknownMessage);
        }

        core.Cancel((long)id);
        cargo.Advance(id, MessageStep.Cancelled);
        return Verdict.Accepted;
    }

    private static ReadOnlySpan<byte> Body(Submit submit) =>
        submit.InSegments && submit.Kind == Feeder.MessageKind.Data && Datagram.TryRead(submit.Data.Span, out Datagram? file)
            ? Segments.Pack(submit.Data.Span, file.TransactionId)
            : submit.Data.Span;

    private static StoredMessage FromShore(MessageKind kind, uint ship, long expiry) =>
        new() { Kind = (int)kind, Source = (uint)StationId.Shore.Value, Destination = ship, ExpirySlot = expiry };

    // Copied field by field, so that the store never holds fields that this version cannot count.
    private static void SetWindows(StoredMessage message, IEnumerable<Window> windows)
    {
        message.Windows.Clear();
        message.Windows.AddRange(windows.Select(window => new Window { StartSlot = window.StartSlot, EndSlot = window.EndSlot }));
    }

    private Verdict Queue(ulong id, StoredMessage message, IList<Window> windows, ReadOnlySpan<byte> body)
    {
        cargo.InHand = id;
        if (cargo.Holds(id))
        {
            return Reschedule(id, windows);
        }

        if (message.ExpirySlot != 0 && message.ExpirySlot <= outbox.Now.Index)
        {
            return Verdict.Of(Reason.Expired);
        }

        bool wasFull = _isFull;
        _isFull = !cargo.HasRoomFor(body.Length);
        if (_isFull)
        {
            string use = $"the store is full, with {cargo.Count} of {options.MessageCapacity} messages "
                + $"and {cargo.Bytes} of {options.StoreBytes} bytes";
            if (!wasFull)
            {
                outbox.AddEvent(Feeder.EventCode.StoreFull, Severity.Warning, use, cargo.Count);
            }

            return new Verdict(Refusal.StoreFull, use);
        }

        SetWindows(message, windows);
        cargo.Add(id, message, body.ToArray());
        Reason reason = isParked ? Reason.None : core.Submit(cargo.ToSubmission(id, message));
        if (reason != Reason.None)
        {
            cargo.Remove(id);
        }

        return Verdict.Of(reason);
    }

    private Verdict Reschedule(ulong id, IList<Window> windows)
    {
        Reason reason = isParked ? Reason.None : core.Reschedule((long)id, Cargo.ToCore(windows));
        if (reason == Reason.None && cargo.Holds(id))
        {
            StoredMessage message = cargo.Get(id);
            SetWindows(message, windows);
            cargo.Update(id, message);
        }

        return Verdict.Of(reason);
    }
}

using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Confirming;

/// <summary>Puts what ships send in the inbox, once, and tells each ship when its message has been taken.</summary>
internal sealed class UplinkHandler(GatewayOptions options, Fleet fleet, ShipProfiles profiles, OpenMessages messages, Outbox outbox)
{
    private const int DigestBytes = 16;

    // A ship that was heard this lately is still in view, wherever the directory puts it.
    private static readonly Duration StillInView = Duration.FromMinutes(2);
    private static readonly Duration SameBurst = Duration.FromSeconds(2);
    private static readonly Duration NotificationLifetime = Duration.FromHours(24);

    // The sessions of segments that have been notified in the latest step.
    private (Step? Step, HashSet<(uint Ship, int Session, Instant HeardAt)> Sessions) _notified = (null, []);

    public void Receive(Step step, Spacecraft satellite, UplinkMessage uplink, Instant time)
    {
        byte[] bytes = uplink.Data.ToByteArray();
        SessionContent content = uplink.Kind == Feeder.MessageKind.Data
            ? SessionContent.Read(bytes)
            : new SessionContent(SessionForm.Raw, [new SessionItem(bytes, null, null)]);
        if ((uplink.InSegments ? TerminalProfile.Current : content.Sender) is { } profile && !content.Items[0].IsDamaged)
        {
            ShipProfiles.Learn(step.Db, uplink.Source, profile);
        }

        InboxMessage? last = null;
        foreach (SessionItem item in content.Items)
        {
            last = Store(step, satellite, uplink, item, time) ?? last;
        }

        if (last is { IsCopy: true, Destination: not 0 })
        {
            last.RelayId = Follow(step, satellite.Carrier, last, uplink, content);
            step.Db.SaveChanges();
        }
    }

    /// <summary>Sends the delivery notification (message 18) through the satellite whose session it names.</summary>
    public void Notify(Step step, Spacecraft satellite, InboxMessage message, bool relayed = false)
    {
        if (message.Kind == MessageKind.ShortUnacknowledged || message.IsCopy != relayed || (!relayed && !IsLastTaken(step, message)))
        {
            return;
        }

        Instant expiry = step.Now + NotificationLifetime;
        var notify = new NotifyShip { Station = message.Source, Session = (uint)message.Session, ExpirySlot = Frames.SlotAt(expiry) };
        if (step.Now - message.HeardAt > StillInView && satellite.Carrier.Track is { } track
            && fleet.Find(message.Source, step.Now) is { } ship)
        {
            int from = Frames.Of(satellite.Carrier.NextContact(step.Now) ?? step.Now);
            notify.Windows.AddRange(Dispatcher.Passes(track, ship, from, Frames.Of(expiry))
                .Select(pass => (pass with { First = track.BestFrames(ship.PlaceAt(pass.First), pass, 1)[0] }).ToWindow()));
        }

        outbox.Send(step, satellite.Id, new Command { NotifyShip = notify });
    }

    private static MessageKind KindOf(UplinkMessage uplink, SessionItem item) => uplink.Kind switch
    {
        Feeder.MessageKind.Short => MessageKind.Short,
        Feeder.MessageKind.ShortUnacknowledged => MessageKind.ShortUnacknowledged,
        _ when item.Datagram is not null => MessageKind.Datagram,
        _ when item.SequenceId is not null && !item.IsDamaged => MessageKind.Segment,
        _ => MessageKind.Raw,
    };

    private static SessionForm RelayedAs(UplinkMessage uplink, SessionContent received) => uplink.RelayForm switch
    {
        RelayForm.Datagram => SessionForm.Datagram,
        RelayForm.DatagramInSegments => SessionForm.DatagramInSegments,
        RelayForm.Segments => SessionForm.Segments,
        _ => received.Form,
    };

    // A notification names a whole session, so it goes once, when all of the session's segments are taken.
    private bool IsLastTaken(Step step, InboxMessage message)
    {
        if (message.Kind != MessageKind.Segment)
        {
            return true;
        }

        if (_notified.Step != step)
        {
            _notified = (step, []);
        }

        return !step.Db.Inbox.Any(other =>
                other.Id > message.Id - Segments.MaxCount && other.Id < message.Id + Segments.MaxCount && other.TakenAt == null
                && other.HeardAt == message.HeardAt && other.Source == message.Source && other.Session == message.Session)
            && _notified.Sessions.Add((message.Source, message.Session, message.HeardAt));
    }

    /// <summary>Puts one message of a session in the inbox, or returns null if it is there already.</summary>
    private InboxMessage? Store(Step step, Spacecraft satellite, UplinkMessage uplink, SessionItem item, Instant time)
    {
        Datagram? datagram = item.Datagram;
        if (item.IsDamaged)
        {
            step.Event(
                satellite.Id, Severity.Warning, $"a message from {uplink.Source} fails its datagram's CRC, and is kept as raw bytes");
        }

        // A datagram holds its transaction ID, so equal ones are copies. Equal short messages are copies only if two satellites heard
        // them at the same moment.
        string digest = Convert.ToHexStringLower(SHA256.HashData(item.Bytes), 0, DigestBytes);
        string fingerprint = $"{uplink.Source}/{uplink.Destination}/{digest}";
        (Instant from, Instant to) = (time - SameBurst, time + SameBurst);
        InboxMessage? known = datagram is not null
            ? Queries.For(step.Db).InboxByFingerprint(step.Db, fingerprint)
            : step.Db.Inbox.FirstOrDefault(m =>
                m.Fingerprint == fingerprint && m.HeardAt >= from && m.HeardAt <= to && m.SatelliteId != satellite.Id);
        if (known is not null)
        {
            // The ship sent it again, so it has not heard that it arrived.
            (known.SatelliteId, known.Session, known.HeardAt) = (satellite.Id, (int)uplink.Session, time);
            if (known.TakenAt is not null)
            {
                Notify(step, satellite, known);
            }

            return null;
        }

        byte[] content = item.Content;
        var message = new InboxMessage
        {
            Fingerprint = fingerprint,
            Kind = KindOf(uplink, item),
            Source = uplink.Source,
            Destination = uplink.Destination,
            IsCopy = uplink.RelayId != 0,
            SubAddress = datagram?.SubAddress ?? (int)uplink.Preset,
            TransactionId = datagram?.TransactionId,
            Name = PayloadText.Clean(datagram?.Name ?? ""),
            Bytes = content.Length,
            SatelliteId = satellite.Id,
            Session = (int)uplink.Session,
            HeardAt = time,
            ReceivedAt = step.Now,
        };
        step.Db.InboxContents.Add(new InboxContent { Message = message, Bytes = content });

        // A copy may follow in the same step, and must find this one.
        step.Db.SaveChanges();
        step.Progressed = true;
        return message;
    }

    /// <summary>Makes a message of what the payload is passing on to another ship, so that it is followed and, if need be, moved.</summary>
    private long Follow(Step step, Carrier carrier, InboxMessage copy, UplinkMessage uplink, SessionContent received)
    {
        // Several segments stay together, as the session that they came in.
        bool isOne = received.Items.Count == 1;
        byte[] content = isOne ? received.Items[0].Content : uplink.Data.ToByteArray();
        long relayId = (long)uplink.RelayId;
        long id = SubmissionWriter.NextId(messages.LastId, step.Now);
        var message = new Message
        {
            Id = id,
            Sender = $"{copy.Source:D9}",
            Via = "ship",
            Fingerprint = relayId,
            Kind = isOne ? copy.Kind : MessageKind.Raw,
            Source = copy.Source,
            Destination = copy.Destination,
            SubAddress = isOne && copy.Kind == MessageKind.Datagram ? copy.SubAddress : 0,
            TransactionId = copy.TransactionId ?? unchecked((uint)id),
            Repeats = 1,
            Name = copy.Name,
            Bytes = content.Length,
            SubmittedAt = copy.HeardAt,
            ExpiresAt = step.Now + options.DefaultLifetime,
            State = MessageState.OnBoard,
            SatelliteId = copy.SatelliteId,
            Open = true,
            FeederId = relayId,
            ReviewAt = Reviewer.After(carrier, step.Now + StillInView),
            HeldUntil = step.Now + Reviewer.BlindLimit,
        };
        Ticket ticket = step.Insert(message, content);
        messages.Admit(step, ticket);
        step.Record(ticket, $"satellite {copy.SatelliteId} is passing it on", copy.HeardAt);
        if (message.Kind is MessageKind.Datagram or MessageKind.Segment && !profiles.CanRead(step.Db, message, RelayedAs(uplink, received)))
        {
            messages.Recall(step, ticket, "the ship's terminal needs it in another form");
        }

        return message.Id;
    }
}

using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Storage;
using MessageKind = VdeSat.Gateway.Messages.MessageKind;

namespace VdeSat.Gateway.Confirming;

/// <summary>Puts what ships send in the inbox, once, and tells each ship when its message has been taken.</summary>
internal sealed class UplinkHandler(GatewayOptions options, Fleet fleet, OpenMessages messages, Outbox outbox)
{
    private const int DigestBytes = 16;

    // A ship that was heard this lately is still in view, wherever the directory puts it.
    private static readonly Duration StillInView = Duration.FromMinutes(2);
    private static readonly Duration SameBurst = Duration.FromSeconds(2);
    private static readonly Duration NotificationLifetime = Duration.FromHours(24);

    public void Receive(Step step, Spacecraft satellite, UplinkMessage uplink, Instant time)
    {
        Datagram? datagram = null;
        if (uplink.Kind == Feeder.MessageKind.Data && !Datagram.TryRead(uplink.Data.Span, out datagram)
            && Datagram.IsFramed(uplink.Data.Span))
        {
            step.Event(
                satellite.Id, Severity.Warning, $"a message from {uplink.Source} fails its datagram's CRC, and is kept as raw bytes");
        }

        // A datagram holds its transaction ID, so equal ones are copies. Equal short messages are copies only if two satellites heard
        // them at the same moment.
        string digest = Convert.ToHexStringLower(SHA256.HashData(uplink.Data.Span), 0, DigestBytes);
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

            return;
        }

        byte[] content = datagram?.Content ?? uplink.Data.ToByteArray();
        var message = new InboxMessage
        {
            Fingerprint = fingerprint,
            Kind = uplink.Kind switch
            {
                Feeder.MessageKind.Short => MessageKind.Short,
                Feeder.MessageKind.ShortUnacknowledged => MessageKind.ShortUnacknowledged,
                _ => datagram is null ? MessageKind.Raw : MessageKind.Datagram,
            },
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
        message.RelayId = message.IsCopy && message.Destination != 0
            ? Follow(step, satellite.Carrier, message, content, (long)uplink.RelayId)
            : null;
        step.Db.InboxContents.Add(new InboxContent { Message = message, Bytes = content });

        // A copy may follow in the same step, and must find this one.
        step.Db.SaveChanges();
        step.Progressed = true;
    }

    /// <summary>Sends the delivery notification (message 18) through the satellite whose session it names.</summary>
    public void Notify(Step step, Spacecraft satellite, InboxMessage message, bool relayed = false)
    {
        if (message.Kind == MessageKind.ShortUnacknowledged || message.IsCopy != relayed)
        {
            return;
        }

        Instant expiry = step.Now + NotificationLifetime;
        var notify = new NotifyShip { Station = message.Source, Session = (uint)message.Session, ExpirySlot = Frames.SlotAt(expiry) };
        if (step.Now - message.HeardAt > StillInView && satellite.Carrier.Track is { } track
            && fleet.Find(message.Source, step.Now) is { } ship)
        {
            int from = Frames.Of(satellite.Carrier.NextContact(step.Now) ?? step.Now);
            notify.Windows.AddRange(Dispatcher.Passes(track, ship.Place, from, Frames.Of(expiry))
                .Select(pass => (pass with { First = track.BestFrames(ship.Place, pass, 1)[0] }).ToWindow()));
        }

        outbox.Send(step, satellite.Id, new Command { NotifyShip = notify });
    }

    /// <summary>Makes a message of what the payload is passing on to another ship, so that it is followed and, if need be, moved.</summary>
    private long Follow(Step step, Carrier carrier, InboxMessage copy, byte[] content, long relayId)
    {
        var message = new Message
        {
            Id = SubmissionWriter.NextId(messages.LastId, step.Now),
            Sender = $"{copy.Source:D9}",
            Via = "ship",
            Fingerprint = relayId,
            Kind = copy.Kind,
            Source = copy.Source,
            Destination = copy.Destination,
            SubAddress = copy.Kind == MessageKind.Datagram ? copy.SubAddress : 0,
            TransactionId = copy.TransactionId ?? 0,
            Repeats = 1,
            Name = copy.Name,
            Bytes = copy.Bytes,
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
        return message.Id;
    }
}

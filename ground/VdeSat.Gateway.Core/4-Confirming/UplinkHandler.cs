using System.Security.Cryptography;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Envelopes;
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
internal sealed partial class UplinkHandler(GatewayOptions options, Fleet fleet, ShipProfiles profiles, OpenMessages messages, Outbox outbox)
{
    private const int DigestBytes = 16;

    // A ship that was heard this lately is still in view, wherever the directory puts it.
    private static readonly Duration StillInView = Duration.FromMinutes(2);
    private static readonly Duration SameBurst = Duration.FromSeconds(2);
    private static readonly Duration NotificationLifetime = Duration.FromHours(24);

    private readonly Greeter _greeter = new(fleet, outbox);

    // The sessions that have been notified in the latest step.
    private (Step? Step, HashSet<(uint Ship, int Session, Instant HeardAt)> Sessions) _notified = (null, []);

    /// <summary>Takes what a ship sent. If that is a receipt, it returns the messages that it confirms.</summary>
    public List<Message> Receive(Step step, Spacecraft satellite, UplinkMessage uplink, Instant time)
    {
        if (_sealed.IsReceipt(uplink))
        {
            return _sealed.TakeReceipt(step, uplink, time);
        }

        byte[] bytes = uplink.Data.ToByteArray();
        SessionContent content = uplink.Kind == Feeder.MessageKind.Data
            ? SessionContent.Read(bytes)
            : new SessionContent(SessionForm.Raw, [new SessionItem(bytes, null, null)]);
        if (uplink.RelayId == 0 && content.Items is [{ Datagram: { Name: Envelope.SealedName } envelope }])
        {
            if (_sealed.Open(step, satellite, uplink.Source, envelope) is { } file)
            {
                Take(step, satellite, uplink, content with { Items = [new SessionItem(file.ToBytes(), file, null)] }, isVerified: true, time);
            }
        }
        else if (uplink.RelayId != 0 || !_sealed.Refuses(step, satellite, uplink.Source))
        {
            Take(step, satellite, uplink, content, isVerified: false, time);
        }

        return [];
    }

    private void Take(Step step, Spacecraft satellite, UplinkMessage uplink, SessionContent content, bool isVerified, Instant time)
    {
        if (uplink.RelayId == 0 && content.Items is [{ Datagram: { } only }] && TakeEnvelope(step, satellite, uplink, only, isVerified, time))
        {
            return;
        }

        bool isContainer = uplink.RelayId == 0 && content.Items is [{ Datagram: { } outer }] && Container.Is(outer);
        if ((uplink.InSegments || isContainer ? TerminalProfile.Current : content.Sender) is { } profile && !content.Items[0].IsDamaged)
        {
            ShipProfiles.Learn(step.Db, uplink.Source, profile);
        }

        InboxMessage? last = null;
        InboxMessage? repeated = null;
        foreach (SessionItem item in isContainer ? Open(step, satellite, uplink, content.Items[0].Datagram!) : content.Items)
        {
            (InboxMessage message, bool isNew) = Store(step, satellite, uplink, item, isVerified, time);
            last = isNew ? message : last;
            repeated = message.TakenAt is null ? repeated : message;
        }

        if (repeated is not null)
        {
            // The ship sent it again, so it has not heard that it arrived.
            step.Db.SaveChanges();
            Notify(step, satellite, repeated);
        }

        if (uplink.InSegments && !isContainer && !isVerified && last is { IsCopy: false } && profiles.ReadsContainers(step.Db, uplink.Source))
        {
            _greeter.NoteFile(step, satellite, uplink.Source, content.Items[0].Content, time);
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

        if (message.IsVerified)
        {
            _sealed.SendReceipts(step, satellite, message, notify);
        }
        else
        {
            outbox.Send(step, satellite.Id, new Command { NotifyShip = notify });
        }
    }

    // Each message becomes the datagram that it would have been alone, so that a copy is known however it comes.
    private static List<SessionItem> Open(Step step, Spacecraft satellite, UplinkMessage uplink, Datagram container)
    {
        try
        {
            return MessageParts.Unpack(Container.Parts(container), container.Source, container.Destination)
                .ConvertAll(file => new SessionItem(file.ToBytes(), file, null));
        }
        catch (InvalidDataException error)
        {
            step.Event(satellite.Id, Severity.Warning, $"a container from {uplink.Source} is refused, and not confirmed: {error.Message}");
            return [];
        }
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

    // A notification names a whole session, so it goes once, when all of the session's messages are taken.
    private bool IsLastTaken(Step step, InboxMessage message)
    {
        if (message.Kind is not (MessageKind.Segment or MessageKind.Datagram))
        {
            return true;
        }

        if (_notified.Step != step)
        {
            _notified = (step, []);
        }

        int reach = message.Kind == MessageKind.Segment ? Segments.MaxCount : Container.MaxMessages;
        return !step.Db.Inbox.Any(other =>
                other.Id > message.Id - reach && other.Id < message.Id + reach && other.TakenAt == null
                && other.HeardAt == message.HeardAt && other.Source == message.Source && other.Session == message.Session)
            && _notified.Sessions.Add((message.Source, message.Session, message.HeardAt));
    }

    /// <summary>Puts one message of a session in the inbox, unless it is there already.</summary>
    private static (InboxMessage Message, bool IsNew) Store(
        Step step, Spacecraft satellite, UplinkMessage uplink, SessionItem item, bool isVerified, Instant time)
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
        string fingerprint = $"{uplink.Source}/{uplink.Destination}/{digest}{(isVerified ? "/verified" : "")}";
        (Instant from, Instant to) = (time - SameBurst, time + SameBurst);
        InboxMessage? known = datagram is not null
            ? Queries.For(step.Db).InboxByFingerprint(step.Db, fingerprint)
            : step.Db.Inbox.FirstOrDefault(m =>
                m.Fingerprint == fingerprint && m.HeardAt >= from && m.HeardAt <= to && m.SatelliteId != satellite.Id);
        if (known is not null)
        {
            (known.SatelliteId, known.Session, known.HeardAt) = (satellite.Id, (int)uplink.Session, time);
            return (known, false);
        }

        byte[] content = item.Content;
        var message = new InboxMessage
        {
            Fingerprint = fingerprint,
            Kind = KindOf(uplink, item),
            Source = uplink.Source,
            IsVerified = isVerified,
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
        return (message, true);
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
            ReviewAt = ReviewTimes.After(carrier, step.Now + StillInView),
            HeldUntil = step.Now + ReviewTimes.BlindLimit,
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

using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Takes the messages of the RAC (Annex 5 §3.5.4), and hands each to the service that it is for.</summary>
internal sealed class RandomAccessChannel(
    FlightContext context, MessageTable table, ContactTable contacts, AccessControl access, ShortMessenger shorts,
    ReceiptLists receipts, UplinkChannel uplink, UplinkVault vault)
{
    /// <summary>Takes the message at an offset, and says whether it was one for this channel.</summary>
    public bool Receive(MessageType type, byte[] payload, int at, int cqi)
    {
        StationId ship = Wire.ReadStation(payload, type == MessageType.DownlinkAck ? at + 2 : at + 1);
        if (ship.IsBroadcast
            || type is not (>= MessageType.ResourceRequest and <= MessageType.DownlinkAck or MessageType.UplinkShortAcknowledged))
        {
            return false;
        }

        access.NoteMessage();
        switch (type)
        {
            case MessageType.ResourceRequest:
                ResourceRequest request = ResourceRequest.Read(payload, at);
                if (request.Satellite == context.Options.Satellite)
                {
                    uplink.Request(Hear(ship, cqi, request.Cqi), request.Priority, request.Size, isPoll: false);
                }

                break;
            case MessageType.PagingResponse:
                Answer(Hear(ship, cqi, PagingResponse.Read(payload, at).Cqi));
                break;
            case MessageType.DownlinkAck:
                DownlinkAck ack = DownlinkAck.Read(payload, at);
                if (ack.Satellite == context.Options.Satellite)
                {
                    Contact contact = Hear(ship, cqi, ack.Cqi);
                    if ((ack.Mask2 & 1) == 0)
                    {
                        shorts.Confirm(contact);
                    }
                }

                break;
            case MessageType.ShipNotification:
                Notify(ShipNotification.Read(payload, at, context.Options.Notification), cqi);
                break;
            case MessageType.UplinkShort or MessageType.UplinkShortAcknowledged:
                TakeShort(UplinkShortMessage.Read(payload, at), payload, at, cqi);
                break;
            default:
                int preset = PresetMessage.Preset(payload, at);
                UplinkRecord record = vault.Describe(UplinkKind.Preset, ship, StationId.Broadcast, preset, PresetMessage.DataLength);
                vault.Keep(record, payload, at + PresetMessage.HeaderLength);
                break;
        }

        return true;
    }

    private Contact Hear(StationId ship, int uplinkCqi, int ascCqi = -1)
    {
        Contact contact = contacts.Get(ship);
        if (!contact.IsInView(context.Now))
        {
            contact.PenaltyDb /= 2;
        }

        contact.Hear(context.Now);
        contact.UplinkCqi = uplinkCqi;
        if (ascCqi >= 0)
        {
            contact.DownlinkCn0DbHz = (float)LinkRules.ToCn0DbHz(ascCqi, context.DownlinkSignalling);
        }

        return contact;
    }

    private void Answer(Contact contact)
    {
        for (int index = table.Count - 1; index >= 0 && contact.Users > 0; index--)
        {
            MessageEntry entry = table.At(index);
            if (entry.Contact == contact && entry.Kind == MessageKind.Poll)
            {
                uplink.Request(contact, entry.Priority, 0, isPoll: true);
                table.Finish(entry, EventCode.Delivered);
            }
        }
    }

    // Type 22 lacks one of its fields (D9), so it must agree with a message in everything else before it is believed.
    private void Notify(ShipNotification notification, int cqi)
    {
        if (notification.Satellite != ShipNotification.Unstated && notification.Satellite != context.Options.Satellite)
        {
            return;
        }

        // The address may also be a real coast station's, so the notification is still matched with the queue.
        if (LinkRules.IsSharedSource(notification.Destination))
        {
            context.Report(EventCode.SharedNotified, 0, notification.Station, (int)notification.Destination.Value);
        }

        int session = notification.Session == ShipNotification.Unstated ? InferSession(notification) : notification.Session;
        if (session == 0)
        {
            Contact contact = contacts.Get(notification.Station);
            if (contact.ShortInFlight is { } sent && sent.Source == notification.Destination && context.Now <= contact.ShortAnswerBy)
            {
                shorts.Confirm(Hear(notification.Station, cqi));
            }

            return;
        }

        for (int index = 0; index < table.Count; index++)
        {
            MessageEntry entry = table.At(index);
            if (entry.Session == session && MayConcern(notification, entry))
            {
                Confirm(entry, cqi);
                return;
            }
        }
    }

    private static bool MayConcern(ShipNotification notification, MessageEntry entry) =>
        entry.IsEndSent && entry.Destination == notification.Station && entry.Source == notification.Destination;

    // A notification without a session is for a message that the ship has acknowledged whole, or else for the only one that it can
    // be for. With no such message it is for a short one, whose session is 0. Among several it confirms none.
    private int InferSession(ShipNotification notification)
    {
        int session = 0;
        for (int index = 0; index < table.Count; index++)
        {
            MessageEntry entry = table.At(index);
            if (!MayConcern(notification, entry))
            {
                continue;
            }

            if (entry.IsAcknowledged)
            {
                return entry.Session;
            }

            session = session == 0 ? entry.Session : ShipNotification.Unstated;
        }

        return session;
    }

    // Another satellite may have a session with the same ID. Type 29 does name the satellite, so the masks must bear type 22 out.
    private void Confirm(MessageEntry entry, int cqi)
    {
        DownlinkSession? session = entry.Transfer;
        if (entry.IsAcknowledged || entry.Reminders > 0 || (session is { AcksHeard: > 0 } && session.Window.Due == 0))
        {
            Hear(entry.Destination, cqi);
            table.Finish(entry, EventCode.Delivered);
        }
        else
        {
            session?.NoteNotification();
        }
    }

    private void TakeShort(UplinkShortMessage message, byte[] payload, int at, int cqi)
    {
        bool wantsAck = message.Type == MessageType.UplinkShortAcknowledged;
        UplinkKind kind = wantsAck ? UplinkKind.AcknowledgedShort : UplinkKind.UnacknowledgedShort;
        UplinkRecord record = vault.Describe(kind, message.Station, message.Destination, 0, 1);
        int dataAt = at + UplinkShortMessage.Length - 1;
        if (!wantsAck)
        {
            vault.Keep(record, payload, dataAt);
        }
        else if (receipts.HasRoom)
        {
            Contact contact = Hear(message.Station, cqi);
            int crc = Crc.Crc32(payload, at, UplinkShortMessage.Length);
            bool isRepeat = crc == contact.LastShortUp && context.Now - contact.LastShortUpAt < LinkRules.ShortRepeatSlots;
            contact.Users++;
            bool isKept = isRepeat || vault.Keep(record, payload, dataAt);
            contact.Users--;
            contact.LastShortUp = crc;
            contact.LastShortUpAt = isKept ? context.Now : FlightContext.LongAgo;
            receipts.QueueAck(message.Station, !isKept);
        }
    }
}

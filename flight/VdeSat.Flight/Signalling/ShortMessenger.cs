using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Short messages to ships (Annex 5 §3.13.7 and §3.13.9).</summary>
internal sealed class ShortMessenger(FlightContext context, MessageTable table, Dispatcher dispatcher)
{
    private const int MaxTransmissions = 16;

    // By then no answer to a message from before a restart can come, and no ship takes a new message for a repeat of one.
    private readonly long _answersClearAt =
        context.Options.IsRestart ? context.Now + LinkRules.ShortRepeatSlots + LinkRules.SubframeSlots : FlightContext.LongAgo;

    /// <summary>The first short message that fits in some bytes and may go now.</summary>
    public MessageEntry? First(int room)
    {
        while (dispatcher.First(Need.Short, room - DownlinkShortMessage.HeaderLength) is { } entry)
        {
            Contact contact = entry.Contact!;
            if (entry.IsUnacknowledged || contact.ShortInFlight == entry
                || (contact.ShortInFlight is null && context.Now >= Bounds.Max(contact.ShortAnswerBy, _answersClearAt)))
            {
                return entry;
            }

            entry.Need = Need.None;
        }

        return null;
    }

    /// <summary>Writes a message and returns its length, or 0 if it turns out that it must wait or has failed.</summary>
    public int Write(MessageEntry entry, int at)
    {
        Contact contact = entry.Contact!;
        entry.Need = Need.None;
        if (entry.Transmissions >= MaxTransmissions && !entry.IsUnacknowledged)
        {
            table.Finish(entry, EventCode.Failed, Reason.RetryLimit);
            return 0;
        }

        int length = new DownlinkShortMessage
        {
            Type = entry.IsUnacknowledged ? MessageType.DownlinkShort : MessageType.DownlinkShortAcknowledged,
            Satellite = context.Options.Satellite,
            Source = entry.Source,
            Station = entry.Destination,
            DataLength = entry.Length,
        }.Write(context.Buffer, at);
        context.Store.Read(entry.Id, 0, context.Buffer, at + DownlinkShortMessage.HeaderLength, entry.Length);

        // The ship would take a new message that equals the last for a repeat of it.
        int crc = Crc.Crc32(context.Buffer, at, length);
        long freeAt = contact.LastShortDownAt + LinkRules.ShortRepeatSlots + LinkRules.SubframeSlots;
        if (!entry.IsUnacknowledged && !entry.IsEndSent && crc == contact.LastShortDown && context.Now < freeAt)
        {
            entry.Due = freeAt;
            return 0;
        }

        EventCode code = entry.IsEndSent ? EventCode.Retransmitted : EventCode.Allocated;
        table.Report(entry, code, entry.IsEndSent ? 1 : LinkId.DownlinkSignalling.Value);
        if (entry.IsUnacknowledged)
        {
            table.FinishTransmission(entry);
            return length;
        }

        // Nothing more goes to the ship until the time for this answer is over, or a late one would confirm the wrong message.
        contact.ShortInFlight = entry;
        contact.LastShortDown = crc;
        contact.LastShortDownAt = context.Now;
        entry.AwaitAnswer();
        entry.Due = contact.ShortAnswerBy = context.AnswerBy + LinkRules.TurnaroundSlots;
        return length;
    }

    /// <summary>Takes a ship's answer to the short message in flight.</summary>
    public void Confirm(Contact contact)
    {
        if (contact.ShortInFlight is { } entry)
        {
            // After a repeat this may be the late answer to an earlier transmission, with the answer to the last still to come.
            if (entry.Transmissions == 1)
            {
                contact.ShortAnswerBy = context.Now;
            }

            table.Finish(entry, EventCode.Delivered);
        }
    }
}

using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The life of downlink sessions, as the DSCH reports on their fragments (Annex 5 §3.8 and §3.11).</summary>
internal sealed class DownlinkChannel
{
    private const int MaxUnansweredCycles = 3;
    private const int MaxRounds = 3;
    private const int MaxRawPauseSlots = LinkRules.RawLifetimeSlots - (5 * Slot.PerFrame);
    private const float PenaltyStepDb = 1.5f;
    private const float MaxPenaltyDb = 9;
    private const int AllLost = 0xFF;

    // A ship that missed an allocation gets them twice for this many cycles, on average.
    private const int MeanCyclesOfRepeats = 8;

    private readonly FlightContext _context;
    private readonly BoardKeeper _boards;
    private readonly MessageTable _table;
    private readonly AccessControl _access;
    private readonly GrantBook _book;

    public DownlinkChannel(FlightContext context, BoardKeeper boards, MessageTable table, AccessControl access, GrantBook book)
    {
        _context = context;
        _boards = boards;
        _table = table;
        _access = access;
        _book = book;
        Sessions = new DownlinkSession[context.Options.Sessions];
        for (int index = 0; index < Sessions.Length; index++)
        {
            Sessions[index] = new DownlinkSession(context);
        }
    }

    public DownlinkSession[] Sessions { get; }

    /// <summary>Gives a message a session, if need be at the cost of one of lower priority; null if there is none.</summary>
    public DownlinkSession? Open(MessageEntry entry)
    {
        DownlinkSession? chosen = null;
        foreach (DownlinkSession session in Sessions)
        {
            if (!session.IsOpen)
            {
                chosen = session;
                break;
            }

            if (session.CanYieldTo(chosen?.Entry ?? entry))
            {
                chosen = session;
            }
        }

        if (chosen is null)
        {
            return null;
        }

        if (chosen.IsOpen)
        {
            _table.Report(chosen.Entry!, EventCode.Suspended, chosen.Window.BaseOffset, Reason.Preempted);
            chosen.Entry!.Pause();
        }

        if (entry.Session == 0)
        {
            entry.Session = (byte)_table.FreeSession(entry.Destination, isUplink: false);
        }

        entry.Contact!.Grants = 0;
        chosen.Open(entry, StoredForm.Read(_context, entry));
        return chosen;
    }

    public bool HadLastCycle(DownlinkSession session, int channel)
    {
        for (int age = 0; age < _book.Count && _book.At(age).Cycle >= _context.Cycle - 1; age++)
        {
            if (_book.At(age).Downlink == session && _book.At(age).Channel == channel)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes a type 29 from a slot of the DSCH, and says whether a grant expected it there.</summary>
    public bool Acknowledge(long slot, int carrierHz, DownlinkAck ack, int cqi)
    {
        Grant? latest = null;
        for (int age = 0; age < _book.Count && latest is null; age++)
        {
            Grant grant = _book.At(age);
            if (grant.AckSlot == slot && grant.UplinkHz == carrierHz && grant.Station == ack.Station && !grant.IsUplink)
            {
                latest = grant;
            }
        }

        if (latest is null || ack.Satellite != _context.Options.Satellite || ack.Station.IsBroadcast)
        {
            return false;
        }

        _context.Count(Counter.AcksReceived);
        latest.IsReviewed = latest.IsAnswered = true;
        PairMap pair = _boards.Signalling.Map.PairOf(latest.Channel);
        long previous = pair.PreviousDataTurn(latest.Channel, latest.Start);
        long beforePrevious = previous < 0 ? previous : pair.PreviousDataTurn(latest.Channel, previous);
        if (latest.IsLiveDownlink)
        {
            Contact contact = latest.Downlink!.Entry!.Contact!;
            contact.Hear(_context.Now);
            contact.UplinkCqi = cqi;
            contact.DownlinkCn0DbHz = (float)LinkRules.ToCn0DbHz(ack.Cqi, latest.Waveform!);
            latest.Downlink.NoteAckHeard(slot);
            TestMemory(latest, previous, ack.Mask1);
            TestMemory(latest, beforePrevious, ack.Mask0);
            Apply(latest, ack.Mask2, slot);
        }

        ApplyOlder(latest, previous, ack.Mask1, slot);
        ApplyOlder(latest, beforePrevious, ack.Mask0, slot);
        return true;
    }

    /// <summary>Judges the last cycle's silence and losses, and counts what each session has to send in this one.</summary>
    public void Review()
    {
        foreach (DownlinkSession session in Sessions)
        {
            session.BeginReview();
        }

        for (int age = 0; age < _book.Count; age++)
        {
            Grant grant = _book.At(age);
            if (grant.IsLiveDownlink && grant.Open != 0)
            {
                ReviewGrant(grant);
            }
        }

        foreach (DownlinkSession session in Sessions)
        {
            if (session.IsOpen)
            {
                ReviewSession(session);
            }
        }
    }

    /// <summary>Ends a session whose fragments are all acknowledged, or all sent if nobody acknowledges them.</summary>
    public void Conclude(DownlinkSession session)
    {
        MessageEntry entry = session.Entry!;
        if (entry.IsUnacknowledged)
        {
            entry.Pause();
            _table.FinishTransmission(entry);
            return;
        }

        if (session.State == DownlinkState.Notified || (!session.IsDatagram && !session.IsInDoubt))
        {
            _table.Finish(entry, EventCode.Delivered);
            return;
        }

        if (!session.IsReminder)
        {
            _table.Report(entry, EventCode.Acknowledged, entry.Length);
        }

        entry.AwaitNotification(isLastChance: !session.IsDatagram);
        entry.Hindrance = Reason.NoNotification;
        entry.Due = _boards.Signalling.SelectionEnd(_context.Now + LinkRules.TurnaroundSlots, _access.SelectionInterval)
            + LinkRules.TurnaroundSlots + (_access.Level * Slot.PerFrame);
        if (entry.Reminders >= MaxRounds * MessageEntry.SessionsPerRound)
        {
            _table.Finish(entry, EventCode.Failed, Reason.NoNotification);
        }
    }

    // Another maker's terminal may leave a mask clear for a turn whose allocation it missed. With a datagram that only delays
    // the message, since type 22 decides; with raw bytes it would count as delivery, so there an older mask is
    // believed only of a turn that the ship answered at the time.
    private void ApplyOlder(Grant latest, long start, int mask, long ackSlot)
    {
        if (FindOlder(latest, start) is { } grant)
        {
            Apply(grant, grant.Downlink!.IsDatagram || grant.IsAnswered ? mask : AllLost, ackSlot);
        }
    }

    private void TestMemory(Grant latest, long start, int mask)
    {
        if (start >= latest.AckSlot - (latest.AckSlot % Slot.PerFrame))
        {
            return;
        }

        if (mask != AllLost)
        {
            latest.Downlink!.Memory.NoteEarlierFrameRemembered();
        }
        else if (FindOlder(latest, start) is { IsAnswered: true })
        {
            latest.Downlink!.Memory.NoteAnsweredTurnDisowned();
        }
    }

    private Grant? FindOlder(Grant latest, long start)
    {
        for (int age = 0; age < _book.Count; age++)
        {
            Grant grant = _book.At(age);
            if (grant.Start == start && grant.Channel == latest.Channel && grant.Station == latest.Station && grant.IsLiveDownlink)
            {
                return grant;
            }
        }

        return null;
    }

    private void Apply(Grant grant, int mask, long ackSlot)
    {
        DownlinkSession session = grant.Downlink!;
        for (int burst = 0; burst < grant.Bursts; burst++)
        {
            bool isLost = ((mask >> burst) & 1) != 0;
            bool isOpen = ((grant.Open >> burst) & 1) != 0;

            // The ship may have had to answer before it had decoded a burst that ended just before the DSCH.
            if (isLost && grant.Start + ((burst + 1) * grant.Waveform!.Slots) + LinkRules.TurnaroundSlots > ackSlot)
            {
                continue;
            }

            grant.Open &= ~(1 << burst);
            if (isOpen && grant.AckSlot == ackSlot)
            {
                session.NoteReport(isLost);
            }

            if (!isLost)
            {
                session.NoteReceived(grant.Numbers[burst]);
            }
            else if (isOpen)
            {
                session.Window.Lose(grant.Numbers[burst]);
            }
        }

        if (session.IsDone)
        {
            Conclude(session);
        }
    }

    private void ReviewGrant(Grant grant)
    {
        DownlinkSession session = grant.Downlink!;
        bool isBroadcast = grant.Station.IsBroadcast;
        if (!isBroadcast && _context.Now < grant.AckSlot + PairMap.UplinkSignallingSlots + LinkRules.TurnaroundSlots)
        {
            session.NoteAckAwaited();
            return;
        }

        if (!isBroadcast && !grant.IsReviewed)
        {
            grant.IsReviewed = true;
            session.NoteAckMissed();
            _context.Count(Counter.AcksMissed);
        }

        // Annex 5 §3.11: carry on as if acknowledged, for as long as a later mask can still say otherwise.
        if (isBroadcast || _context.Cycle - grant.Cycle >= GrantBook.MaskDepth)
        {
            for (int burst = 0; burst < grant.Bursts; burst++)
            {
                if (((grant.Open >> burst) & 1) != 0)
                {
                    session.Window.Lose(grant.Numbers[burst]);
                }
            }

            grant.Open = 0;
        }
    }

    private void ReviewSession(DownlinkSession session)
    {
        Contact contact = session.Entry!.Contact!;
        contact.MissesAllocations = session.AcksMissed > 0 || (contact.MissesAllocations && _context.Random(MeanCyclesOfRepeats) != 0);
        if (session.HasReports)
        {
            // Random loss must not slow the link, so only the loss of most bursts counts against it.
            float stepDb = session.HasLostMost ? PenaltyStepDb : -PenaltyStepDb / 2;
            contact.PenaltyDb = (float)Bounds.Clamp(contact.PenaltyDb + stepDb, 0, MaxPenaltyDb);
        }

        contact.Grants = 0;
        session.EndReview();
        if (session.Unanswered >= MaxUnansweredCycles)
        {
            if (contact.HeardAt < _context.Now - Slot.PerFrame)
            {
                contact.HeardAt = FlightContext.LongAgo;
            }

            Suspend(session, Reason.ContactLost);
        }
        else if (session.Window.MostTries > _access.Retries && session.Wanted > 0 && !session.Entry.IsUnacknowledged)
        {
            Suspend(session, Reason.RetryLimit);
        }
        else if (!session.IsDatagram && _context.Now - session.ReceivedAt > MaxRawPauseSlots)
        {
            // The ship will soon drop the first part, and would then acknowledge the rest in vain.
            Suspend(session, Reason.ContactLost);
        }
    }

    private void Suspend(DownlinkSession session, Reason reason)
    {
        MessageEntry entry = session.Entry!;
        bool hasProgressed = session.IsDatagram && session.Window.BaseOffset > entry.Offset;
        entry.Stalls = (byte)(hasProgressed ? 0 : entry.Stalls + 1);
        entry.Hindrance = session.IsReminder ? Reason.NoNotification : reason;
        _table.Report(entry, EventCode.Suspended, session.IsReminder ? entry.Length : session.Window.BaseOffset, reason);
        entry.Pause();
        if (entry.Stalls >= LinkRules.MaxStalls)
        {
            _table.Finish(entry, EventCode.Failed, entry.Hindrance);
        }
    }
}

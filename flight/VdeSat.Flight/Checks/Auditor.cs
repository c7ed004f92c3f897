using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Checks the invariants that span several tables. It changes nothing, and shares no rule with the schedulers.</summary>
internal sealed class Auditor(
    FlightContext context, BoardKeeper boards, MessageTable table, ContactTable contacts, GrantBook book, DownlinkChannel downlink,
    UplinkChannel uplink)
{
    /// <summary>Runs when a cycle is planned, before any of its grants is announced.</summary>
    public void CheckCycle()
    {
        CheckQueue();
        CheckDownlinks();
        int uplinks = CheckUplinks();
        context.Check(contacts.CountUsers() == table.Count + uplinks, Invariant.ContactsCounted);
        for (int age = 0; age < book.Count && book.At(age).Cycle == context.Cycle; age++)
        {
            CheckGrant(age);
        }
    }

    /// <summary>Runs after each step that may have started a burst.</summary>
    public void CheckDuplex()
    {
        if (context.Options.IsFullDuplex || context.SendingUntil <= context.Now)
        {
            return;
        }

        // A new board's signalling takes over whatever was planned under the last.
        for (int age = 0; book.IsRecent(age) && book.At(age).Cycle > boards.ActivatedInCycle; age++)
        {
            context.Check(!ListensDuring(book.At(age), context.Now, context.SendingUntil), Invariant.HalfDuplex);
        }
    }

    private static bool ListensDuring(Grant grant, long from, long to)
    {
        if (grant.IsUplink)
        {
            return grant.Start < to && from < grant.End;
        }

        return !grant.Station.IsBroadcast && grant.AckSlot < to && from < grant.AckSlot + PairMap.UplinkSignallingSlots;
    }

    private static bool Collide(Grant a, Grant b)
    {
        if (a.Start >= b.End || b.Start >= a.End || a.IsUplink != b.IsUplink)
        {
            return false;
        }

        bool isOneCarrier = a.IsUplink ? a.UplinkHz == b.UplinkHz : a.DownlinkHz == b.DownlinkHz;
        return isOneCarrier || a.Station == b.Station;
    }

    private void CheckGrant(int age)
    {
        Grant grant = book.At(age);
        context.Check(grant.Bursts * grant.Waveform!.Slots <= grant.Slots, Invariant.GrantFitsTurn);
        for (int older = age + 1; book.IsRecent(older); older++)
        {
            context.Check(!Collide(grant, book.At(older)), Invariant.GrantsApart);
        }
    }

    private void CheckQueue()
    {
        for (int index = 0; index < table.Count; index++)
        {
            MessageEntry entry = table.At(index);
            context.Check(entry.IsLive && entry.Contact is not null, Invariant.QueueSound);
            context.Check(entry.HasSession == (entry.Transfer?.Entry == entry), Invariant.OneOwner);
        }
    }

    private void CheckDownlinks()
    {
        foreach (DownlinkSession session in downlink.Sessions)
        {
            bool isOwned = session.Entry is { HasSession: true } entry && entry.Transfer == session;
            context.Check(session.IsOpen ? isOwned : session.Entry is null, Invariant.OneOwner);
        }
    }

    // Returns the number of sessions that ships have.
    private int CheckUplinks()
    {
        int owned = 0;
        foreach (UplinkSession session in uplink.Sessions)
        {
            context.Check((session.State == UplinkState.Free) == (session.Contact is null), Invariant.OneOwner);
            if (session.Contact is { } contact)
            {
                owned++;
                context.Check(session.IsOver || uplink.Find(contact) == session, Invariant.OneUplinkPerShip);
            }
        }

        return owned;
    }
}

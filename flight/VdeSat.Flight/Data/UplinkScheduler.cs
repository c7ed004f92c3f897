using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Gives uplink sessions their data turns, from the last of the cycle backwards (Annex 5 §3.8).</summary>
internal sealed class UplinkScheduler(FlightContext context, GrantBook book, CyclePlan plan, UplinkChannel channel)
{
    // A transfer in progress goes on ahead of requests that have waited fewer cycles than this, since each pause costs an ASC burst.
    private const int Momentum = 12;

    /// <summary>The highest priority that wants a turn, or -1.</summary>
    public int HighestPriority
    {
        get
        {
            int highest = -1;
            foreach (UplinkSession session in channel.Sessions)
            {
                if (session.IsActive)
                {
                    highest = Bounds.Max(highest, session.Priority);
                }
            }

            return highest;
        }
    }

    /// <summary>Shares up to a number of turns among up to a number of sessions, or among more if they take only one turn each.</summary>
    public void Assign(int turns, int sessions, int smallSessions)
    {
        int active = 0;
        foreach (UplinkSession session in channel.Sessions)
        {
            if (session.IsActive)
            {
                active++;
                session.Waited++;
            }
        }

        int offered = turns;
        for (int left = Bounds.Min(active, sessions); left > 0 && turns > 0 && plan.FreeEntries > 0; left--)
        {
            int share = Bounds.Max(turns / left, 1);
            int given = Next() is { } session ? Place(session, share) : 0;
            if (given == 0)
            {
                return;
            }

            turns -= given;
        }

        for (int placed = sessions; placed < smallSessions && offered - turns == placed && turns > 0 && Next() is { } session; placed++)
        {
            turns -= Place(session, 1);
        }
    }

    private static int BurstsWanted(UplinkSession session, Waveform waveform)
    {
        FragmentLedger ledger = session.Ledger;
        if (ledger.Count > 0 && waveform == session.Waveform && session.Doubt == 0)
        {
            return ledger.Holes + 1;
        }

        return (BytesToCome(session) / LinkRules.FragmentBytes(waveform)) + 1;
    }

    private static int BytesToCome(UplinkSession session)
    {
        if (session.Doubt > 0)
        {
            return session.ExpectedBytes;
        }

        // Where the ship has outrun its request, as after a poll, expect as much again.
        int held = session.Ledger.Bytes;
        return held < session.ExpectedBytes ? session.ExpectedBytes - held : held;
    }

    private static int Rank(UplinkSession session)
    {
        bool isUnderWay = session.State == UplinkState.Receiving && session.Unanswered == 0;
        return (session.Priority * MessageEntry.CyclesPerPriority) + session.Waited + (isUnderWay ? Momentum : 0);
    }

    private UplinkSession? Next()
    {
        UplinkSession? best = null;
        int bestRank = -1;
        foreach (UplinkSession session in channel.Sessions)
        {
            if (session.IsActive && session.GrantedCycle != context.Cycle && Rank(session) > bestRank)
            {
                best = session;
                bestRank = Rank(session);
            }
        }

        return best;
    }

    // All of a session's turns go in one type 12. The ship then knows all or none, and cannot miscount the bits of the mask.
    private int Place(UplinkSession session, int maxTurns)
    {
        Waveform waveform = LinkChoice.Uplink(context.Options, session.Cn0DbHz, session.Waveform);
        int wanted = BurstsWanted(session, waveform);
        int bursts = 0;
        int turns = 0;
        long first = FlightContext.Never;
        maxTurns = Bounds.Min(maxTurns, plan.FreeEntries);
        while (turns < maxTurns && bursts < wanted && LastBefore(session, first) is { } turn
            && bursts + LinkRules.Bursts(waveform, turn.Slots) <= UplinkAck.MaskBits)
        {
            bursts += LinkRules.Bursts(waveform, turn.Slots);
            first = turn.Start;
            turns++;
        }

        if (turns == 0)
        {
            return 0;
        }

        if (waveform != session.Waveform)
        {
            session.ResetMask();
        }

        session.Waveform = waveform;
        session.AllocatedBeforeCycle = session.Allocated;
        session.Allocate(bursts);
        Give(session, turns);
        plan.WantsRepeat |= session.Unanswered > 0;
        if (session.State == UplinkState.Requested)
        {
            context.Report(EventCode.UplinkAllocated, 0, session.Contact!.Station, waveform.Link.Value);
        }

        session.NoteGrant();
        return turns;
    }

    private void Give(UplinkSession session, int turns)
    {
        int allocationBurst = plan.BurstWithRoom(turns);
        int position = session.Allocated;
        for (long before = FlightContext.Never; turns > 0; turns--)
        {
            Grant grant = plan.Give(LastBefore(session, before)!, session.Contact!.Station, session.Id, session.Waveform!, allocationBurst);
            grant.Uplink = session;
            grant.Generation = session.Generation;
            grant.Cqi = LinkRules.ToCqi(session.Cn0DbHz, session.Waveform!);
            grant.Bursts = LinkRules.Bursts(session.Waveform!, grant.Slots);
            position -= grant.Bursts;
            grant.FirstPosition = position;
            before = grant.Start;
            context.Count(Counter.UplinkSlots, grant.Slots);
        }
    }

    private DataTurn? LastBefore(UplinkSession session, long before)
    {
        DataTurn? last = null;
        for (int index = 0; index < plan.Count; index++)
        {
            DataTurn turn = plan.At(index);
            if (turn.End <= before && (last is null || turn.Start > last.Start)
                && book.Allows(turn, session.Contact!.Station, isUplink: true))
            {
                last = turn;
            }
        }

        return last;
    }
}

using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>
/// Gives messages their sessions, and sessions their data turns: by rank, in rounds among ships, and oldest first for one ship.
/// </summary>
internal sealed class DownlinkScheduler(
    FlightContext context, MessageTable table, Dispatcher dispatcher, GrantBook book, CyclePlan plan, DownlinkChannel channel)
{
    // More ships than this for each turn would only make every transfer slow.
    private const int ShipsPerTurn = 2;
    private const int MaxFruitlessAdmissions = 3;
    private const int MaxCyclesWithoutFit = 8;

    // A turn that takes all that is wanted scores this less its slots, which is more than any turn has bursts.
    private const int TakesAllScore = 1000;

    // Equal turns are told apart by a lot below this number, or by the number itself for the turn that the ship had last.
    private const int LastTurnTieBreak = 3;

    private readonly bool[] _isOpen = new bool[book.PerCycle];

    /// <summary>Opens a session for each ready ship that has none, and for messages more urgent than those in progress.</summary>
    public void Admit()
    {
        for (int tries = 0; tries < context.Options.Sessions && plan.Count > 0 && dispatcher.CountOf(Need.Session) > 0; tries++)
        {
            int sending = 0;
            int lowestRank = int.MaxValue;
            foreach (DownlinkSession session in channel.Sessions)
            {
                if (session.IsOpen)
                {
                    sending++;
                    lowestRank = Bounds.Min(lowestRank, session.Entry!.Rank);
                }
            }

            MessageEntry? entry = FirstOfUnservedShip();
            bool outranks = entry is not null && entry.Rank - MessageEntry.CyclesPerPriority >= lowestRank;
            if (entry is null || (sending >= ShipsPerTurn * plan.Count && !outranks) || channel.Open(entry) is null)
            {
                return;
            }
        }
    }

    /// <summary>The highest priority that wants a turn, or -1.</summary>
    public int HighestPriority(out bool hasBroadcast)
    {
        int highest = -1;
        hasBroadcast = false;
        foreach (DownlinkSession session in channel.Sessions)
        {
            if (session.IsOpen && session.Wanted > 0)
            {
                highest = Bounds.Max(highest, session.Entry!.Priority);
                hasBroadcast |= session.Entry.IsUnacknowledged;
            }
        }

        return highest;
    }

    /// <summary>Gives out turns one at a time. When the open sessions want no more, further messages fill what is left.</summary>
    public void Assign()
    {
        for (int fruitless = 0; fruitless < MaxFruitlessAdmissions && plan.Count > 0 && plan.FreeEntries > 0;)
        {
            if (Next(out int shares) is { } session)
            {
                Place(session, shares);
                continue;
            }

            MessageEntry? entry = dispatcher.First(Need.Session);
            if (entry is null)
            {
                break;
            }

            entry.Need = Need.None;
            DownlinkSession? further = MarkOpenTurns(entry) ? channel.Open(entry) : null;
            if (further is null || !Place(further, 1 + dispatcher.CountOf(Need.Session)))
            {
                fruitless++;
            }
        }

        foreach (DownlinkSession session in channel.Sessions)
        {
            if (session.IsOpen)
            {
                session.Entry!.Wait(context.Cycle);
                Fill(session);
            }
        }
    }

    /// <summary>
    /// The rank of the best ship that has answered and still has no session, or -1. Paging others below it would be wasted.
    /// </summary>
    public int BacklogRank() => plan.Count > 0 && FirstOfUnservedShip() is { IsUnacknowledged: false } entry ? entry.Rank : -1;

    private MessageEntry? FirstOfUnservedShip()
    {
        MessageEntry? first = null;
        for (int index = 0; index < dispatcher.NeedyCount && dispatcher.CountOf(Need.Session) > 0; index++)
        {
            MessageEntry entry = dispatcher.NeedyAt(index);
            if (entry.Need == Need.Session && (first is null || entry.Precedes(first)) && !IsServed(entry))
            {
                first = entry;
            }
        }

        return first;
    }

    private bool IsServed(MessageEntry entry)
    {
        foreach (DownlinkSession session in channel.Sessions)
        {
            if (session.IsOpen && session.Entry!.Contact == entry.Contact && session.Entry.Rank >= entry.Rank)
            {
                return true;
            }
        }

        return false;
    }

    private DownlinkSession? Next(out int shares)
    {
        DownlinkSession? best = null;
        int bestRank = int.MinValue;
        shares = 0;
        foreach (DownlinkSession session in channel.Sessions)
        {
            if (!session.IsOpen || session.Wanted == 0)
            {
                continue;
            }

            MessageEntry entry = session.Entry!;
            int rank = entry.Rank - entry.Contact!.Grants;

            // Two ships that took such a turn by turns would never be heard to acknowledge anything.
            if (session.LateBurstCycle == context.Cycle - 1 && session.Placed == 0)
            {
                rank += MessageEntry.CyclesPerPriority;
            }

            shares++;
            if (rank > bestRank || (rank == bestRank && entry.Sequence < best!.Entry!.Sequence))
            {
                best = session;
                bestRank = rank;
            }
        }

        return best;
    }

    private bool MarkOpenTurns(MessageEntry entry)
    {
        bool any = false;
        for (int index = 0; index < plan.Count; index++)
        {
            DataTurn turn = plan.At(index);
            _isOpen[index] = (turn.AckSlot >= 0 || entry.IsUnacknowledged) && book.Allows(turn, entry.Destination, isUplink: false);
            any |= _isOpen[index];
        }

        return any;
    }

    // Gives a session one turn. If none suits it, the session asks for no more in this cycle.
    private bool Place(DownlinkSession session, int shares)
    {
        MessageEntry entry = session.Entry!;
        bool isFirst = session.Waveform is null;
        if (!MarkOpenTurns(entry) || (session.Placed == 0 && !ChooseLink(session, shares)) || BestTurn(session) is not { } turn)
        {
            session.Pass();
            return false;
        }

        Waveform waveform = session.Waveform!;
        Grant grant = plan.Give(turn, entry.Destination, entry.Session, waveform, plan.BurstWithRoom(1));
        grant.Downlink = session;
        grant.Generation = session.Generation;
        grant.Cqi = entry.Contact!.UplinkCqi;
        grant.Bursts = Bounds.Min(turn.DownlinkBursts(waveform), session.Wanted);
        if (turn.AckSlot >= 0 && turn.Start + (grant.Bursts * waveform.Slots) + LinkRules.TurnaroundSlots > turn.AckSlot)
        {
            session.NoteLateBurst();
        }

        session.Place(grant.Bursts);
        entry.Contact.NoteGrant(context.Cycle, entry.Priority);
        plan.HasBroadcast |= entry.IsUnacknowledged;
        plan.WantsRepeat |= entry.IsUnacknowledged || entry.Contact.MissesAllocations;
        if (isFirst && !session.IsReminder)
        {
            table.Report(entry, EventCode.Allocated, waveform.Link.Value);
        }

        return true;
    }

    // Turns are given in any order, but fragments fill them in order of time, so that a session opens with its start fragment.
    private void Fill(DownlinkSession session)
    {
        int repeats = 0;
        for (int left = session.Placed; left > 0;)
        {
            Grant? first = null;
            for (int age = 0; age < book.Count && book.At(age).Cycle == context.Cycle; age++)
            {
                Grant grant = book.At(age);
                if (grant.Downlink == session && grant.Open == 0 && (first is null || grant.Start < first.Start))
                {
                    first = grant;
                }
            }

            for (int burst = 0; burst < first!.Bursts; burst++, left--)
            {
                int number = session.Window.Take(out bool isRepeat);
                context.Check(number >= 0, Invariant.FragmentDue);
                first.Numbers[burst] = (ushort)number;
                first.Open |= 1 << burst;
                if (isRepeat || session.IsReminder)
                {
                    first.Repeats |= 1 << burst;
                    repeats++;
                }
            }
        }

        if (repeats > 0)
        {
            table.Report(session.Entry!, EventCode.Retransmitted, repeats);
        }
    }

    // A session keeps one link for a whole cycle, and a broadcast for as long as the board has room for it.
    private bool ChooseLink(DownlinkSession session, int shares)
    {
        MessageEntry entry = session.Entry!;
        Waveform? current = session.Waveform;
        bool currentFits = current is not null && LinkChoice.Fitting(plan, current.Link.Value) is not null;
        Waveform? chosen;
        if (entry.IsUnacknowledged)
        {
            bool keepsLink = currentFits || (current is not null && entry.Waited < MaxCyclesWithoutFit);
            chosen = keepsLink ? current : LinkChoice.Broadcast(plan, entry);
            if (chosen is not null)
            {
                entry.Link = (byte)chosen.Link.Value;
            }
        }
        else
        {
            // Waiting for a turn that takes the current link is cheaper than cutting again for the sake of a spare one.
            // A cut also voids the fragments whose acknowledgement is still to come.
            bool isBound = (currentFits || session.AcksAwaited > 0) && !session.Window.IsClean && BestTurn(session) is null;
            chosen = isBound ? null : LinkChoice.Downlink(plan, _isOpen, session, shares);
        }

        if (chosen is not null && chosen != current)
        {
            session.Use(chosen);
            if (current is not null)
            {
                table.Report(entry, EventCode.LinkChanged, chosen.Link.Value);
            }
        }

        return chosen is not null;
    }

    // The smallest turn that takes all that is wanted, or else the largest. Among equals, the one that the ship had last, whose
    // masks cover a lost acknowledgement; otherwise any, so that two satellites over one ship do not always collide.
    private DataTurn? BestTurn(DownlinkSession session)
    {
        DataTurn? best = null;
        int bestScore = int.MinValue;
        for (int index = 0; index < plan.Count; index++)
        {
            DataTurn turn = plan.At(index);
            int bursts = _isOpen[index] ? turn.DownlinkBursts(session.Waveform!) : 0;
            if (bursts == 0)
            {
                continue;
            }

            int fit = bursts >= session.Wanted ? TakesAllScore - turn.Slots : bursts;
            bool isLastTurn = session.Unanswered == 0 && channel.HadLastCycle(session, turn.Channel);
            int tieBreak = isLastTurn ? LastTurnTieBreak : context.Random(LastTurnTieBreak);
            int score = (fit * (LastTurnTieBreak + 1)) + tieBreak;
            if (score > bestScore)
            {
                best = turn;
                bestScore = score;
            }
        }

        return best;
    }
}

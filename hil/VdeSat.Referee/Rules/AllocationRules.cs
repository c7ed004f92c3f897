using VdeSat.Referee.Evidence;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Rules;

/// <summary>§3.2: a data channel carries only the session, and the link, that it was allocated to.</summary>
internal sealed class AllocationRules(Exchange exchange, Silence silence, Findings findings)
{
    // Table 80's field is one byte, and a default subframe a third of a frame.
    private const int LongestExtensionSlots = 255 * Frame.Slots / 3;

    public void Check()
    {
        CheckEntries();
        foreach (Burst burst in exchange.Placed)
        {
            // A burst outside the data channels has been reported already.
            if (burst.Board is { } board && burst.PairsOf(board).Where(pair => IsInDataChannels(burst, pair)).ToList() is { Count: > 0 } pairs)
            {
                burst.Fragments.ForEach(fragment => CheckFragment(new Sending(burst, fragment, board), pairs));
            }
        }
    }

    private static bool IsInDataChannels(Burst burst, PairPlan pair) =>
        pair.Between(burst.Slot!.Value, burst.End).All(turn => turn.Function == Function.Data);

    private void CheckEntries()
    {
        foreach (Burst burst in exchange.Placed.Where(burst => burst.Boards.Count > 0))
        {
            foreach (AllocationEntry entry in burst.OfType(Message.Allocation).SelectMany(message => message.Entries()))
            {
                if (burst.Boards.TrueForAll(board => board.PairOfData(entry.Channel) is null))
                {
                    findings.Breach(Subject.Allocation, "§3.10.6", burst, $"LC {entry.Channel} is allocated, but it is not a data channel");
                }
            }
        }

        // A full-duplex satellite may give one channel once in each direction.
        foreach (IEnumerable<Grant> same in exchange.Grants.Where(grant => grant.IsCertain)
            .GroupBy(grant => (grant.Board, grant.Turn, grant.Link.IsUplink)))
        {
            if (same.DistinctBy(grant => grant.Entry.Ship).ToList() is [Grant first, Grant second, ..])
            {
                findings.Breach(Subject.Allocation, "§3.2", second.Burst,
                    $"LC {first.Turn.Channel} is given to {first}, and in the same subframe to {second}");
            }
        }
    }

    private void CheckFragment(Sending sending, List<PairPlan> pairs)
    {
        // Where the carrier is unknown, the fragment is in order if it is so on any pair that the satellite was heard to use.
        if (pairs.Exists(exchange.IsInUse))
        {
            pairs = pairs.FindAll(exchange.IsInUse);
        }

        (PairPlan Pair, Turn Turn)? unallocated = null;
        foreach (PairPlan pair in pairs)
        {
            List<Turn> lacking =
                [.. pair.Between(sending.Burst.Slot!.Value, sending.Burst.End).Where(turn => !IsAllocated(sending, pair, turn))];
            if (lacking.Count == 0)
            {
                return;
            }

            unallocated ??= (pair, lacking[0]);
        }

        (PairPlan likeliest, Turn first) = unallocated!.Value;
        Grant? rival = pairs.Count == 1 ? Rival(sending, first) : null;
        Knowledge asc = silence.OfAscBefore(sending.Board, likeliest, first);
        string sent = $"{sending.Fragment} is sent on Link {sending.Burst.Link.Id} in LC {first.Channel}";
        if (rival is not null)
        {
            findings.Breach(Subject.Allocation, "§3.2", sending.Burst, $"{sent}, which is allocated to {rival}");
        }
        else if (asc == Knowledge.Complete || (asc == Knowledge.Measured && !IsAnswered(sending, likeliest, first)))
        {
            findings.Breach(Subject.Allocation, "§3.2", sending.Burst, $"{sent}, which is not allocated to it in this subframe");
        }
        else
        {
            findings.Doubt("a fragment for which no allocation was heard, where a burst of the ASC may have been lost", sending.Burst);
        }
    }

    private bool IsAllocated(Sending sending, PairPlan pair, Turn turn)
    {
        if (exchange.GrantsOf(sending.Board, turn).Any(sending.Matches))
        {
            return true;
        }

        return sending.Burst.Link.IsUplink && Rival(sending, turn) is null && IsExtended(sending, pair, turn);
    }

    private Grant? Rival(Sending sending, Turn turn) =>
        exchange.GrantsOf(sending.Board, turn).FirstOrDefault(grant => grant.IsCertain && grant.Link.IsUplink == sending.Burst.Link.IsUplink);

    // Table 80: the latest type 13 may grant further subframes, of which the one that it opens is the first.
    private bool IsExtended(Sending sending, PairPlan pair, Turn turn)
    {
        Fragment fragment = sending.Fragment;
        for (long to = turn.Start, subframes = 1; to > turn.Start - LongestExtensionSlots && to > exchange.Placed[0].Slot; subframes++)
        {
            long from = pair.Previous(turn.Channel, to).Start;
            if (exchange.UplinkAcks(sending.Board, fragment.Source, fragment.Session, from, to).ToList() is { Count: > 0 } acks)
            {
                return acks.Max(ack => ack.FurtherSubframes) >= subframes && !IsGivenAwaySince(from, sending, pair, turn);
            }

            to = from;
        }

        return false;
    }

    // §3.2: an extension ends for good once the channel has gone to another session.
    private bool IsGivenAwaySince(long from, Sending sending, PairPlan pair, Turn turn) => pair.Between(from + 1, turn.Start)
        .Where(earlier => earlier.Channel == turn.Channel && earlier.Start > from)
        .Any(earlier => Rival(sending, earlier) is { } rival && !sending.Matches(rival));

    // An answer from the other end shows that there was an allocation after all.
    private bool IsAnswered(Sending sending, PairPlan pair, Turn turn)
    {
        Fragment fragment = sending.Fragment;
        if (!sending.Burst.Link.IsUplink)
        {
            return exchange.DownlinkAck(sending.Board, pair, turn, fragment.Destination) is not null;
        }

        long since = pair.Previous(turn.Channel, turn.Start).End;
        return !exchange.Grants.Exists(grant => grant.Burst.Slot >= since && grant.Burst.Slot < turn.Start && sending.Matches(grant))
            && exchange.UplinkAcks(sending.Board, fragment.Source, fragment.Session, turn.End, pair.Next(turn.Channel, turn.End).Start).Any();
    }

    private sealed record Sending(Burst Burst, Fragment Fragment, Board Board)
    {
        // Table 74 and §3.13 disagree on which address of a downlink fragment is the ship's (D11), so either may be.
        public bool Matches(Grant grant) => grant.Link == Burst.Link && grant.Entry.Session == Fragment.Session
            && (grant.Entry.Ship == Fragment.Source || grant.Entry.Ship == (Burst.Link.IsUplink ? 0 : Fragment.Destination));
    }
}

using VdeSat.Referee.Evidence;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Rules;

/// <summary>Acknowledgements: where they go (§3.8), that they are sent (§3.11, §3.12), and that their masks agree (§3.10.12).</summary>
internal sealed class AcknowledgementRules(Exchange exchange, Silence silence, Findings findings)
{
    // A station cannot be held to answer in a channel that follows the data this closely.
    private const int TurnaroundSlots = 30;

    // In a type 29.
    private const int PreviousMask = 8;
    private const int LatestMask = 9;
    private const int MaskBits = 8;

    public void Check()
    {
        foreach (Burst burst in exchange.Placed.Where(burst => burst.Link == Link.UplinkSignalling && burst.Board is not null))
        {
            foreach (Message ack in burst.OfType(Message.DownlinkAck))
            {
                CheckSubChannel(burst, burst.Board!, ack);
            }
        }

        List<Grant> addressed =
            [.. exchange.Grants.Where(grant => grant.IsCertain && grant.Entry.Ship != 0).DistinctBy(grant => (grant.Turn, grant.Entry))];
        addressed.FindAll(grant => grant.Link.IsUplink).ForEach(CheckUplinkAck);
        if (exchange.Placed.Exists(burst => burst.Link.IsUplink))
        {
            addressed.FindAll(grant => !grant.Link.IsUplink).ForEach(CheckDownlinkAck);
        }

        if (exchange.Bursts.Exists(burst => burst.OfType(Message.UplinkAck).Any()))
        {
            findings.Doubt("the masks of uplink acknowledgements (type 13), whose bit order the text does not give");
        }
    }

    private void CheckSubChannel(Burst burst, Board board, Message ack)
    {
        long slot = burst.Slot!.Value;
        List<PairPlan> pairs = burst.PairsOf(board);
        if (!burst.Fits(board, slot) || pairs.Exists(pair => pair.At(slot).Function == Function.Rac))
        {
            return;
        }

        List<(PairPlan Pair, Turn Turn)> turns =
            [.. from pair in pairs let turn = pair.AcknowledgedIn(slot) where turn is not null select (pair, turn.Value)];
        if (turns.Count == 0)
        {
            findings.Breach(
                Subject.Acknowledgement, "§3.8", burst, $"the type 29 of ship {ack.AckedShip} does not start a sub-channel of the DSCH");
            return;
        }

        IEnumerable<Grant> DownlinksOf(Turn turn) => exchange.GrantsOf(board, turn).Where(grant => !grant.Link.IsUplink);
        if (turns.Exists(found => DownlinksOf(found.Turn).Any(grant => grant.Entry.Ship == ack.AckedShip)))
        {
            return;
        }

        bool IsAnothers((PairPlan Pair, Turn Turn) found) => DownlinksOf(found.Turn).Any(grant => grant.IsCertain)
            || silence.OfAscBefore(board, found.Pair, found.Turn) switch
            {
                Knowledge.Complete => true,
                Knowledge.Measured => !exchange.SentTo(ack.AckedShip, board, found.Pair, found.Turn).Any(),
                _ => false,
            };

        // Where the carrier is unknown, pairs that the satellite was never heard to use are left out.
        if (turns.Where((found, index) => index == 0 || exchange.IsInUse(found.Pair)).All(IsAnothers))
        {
            findings.Breach(
                Subject.Acknowledgement, "§3.8", burst,
                $"ship {ack.AckedShip} sends a type 29 in the sub-channel of LC {turns[0].Turn.Channel}, in which it has no downlink");
        }
        else
        {
            findings.Doubt("a type 29 for which no allocation was heard, where a burst of the ASC may have been lost", burst);
        }
    }

    private void CheckUplinkAck(Grant grant)
    {
        (uint ship, int session) = (grant.Entry.Ship, grant.Entry.Session);
        long until = grant.Pair.Next(grant.Turn.Channel, grant.Turn.End).Start;
        if (exchange.UplinkAcks(grant.Board, ship, session, grant.Turn.End, until).Any())
        {
            return;
        }

        long asc = grant.Burst.PairsOf(grant.Board).SelectMany(pair => pair.Between(grant.Turn.End, until))
            .Where(turn => turn.Function == Function.Asc).Select(turn => turn.Start).DefaultIfEmpty(grant.Turn.End).Min();
        if (asc - grant.Turn.End >= TurnaroundSlots && silence.OfAsc(grant.Board, grant.Turn.End, until) != Knowledge.Partial)
        {
            findings.Breach(
                Subject.Acknowledgement, "§3.12", asc, grant.Burst,
                $"this turn of the ASC has no type 13 for session {session} of ship {ship}, which had an uplink in the subframe before");
        }
        else
        {
            findings.Doubt("an uplink allocation for which no type 13 was heard, where a burst of the ASC may have been lost", grant.Burst);
        }
    }

    private void CheckDownlinkAck(Grant grant)
    {
        uint ship = grant.Entry.Ship;
        if (grant.Pair.AckSlot(grant.Turn) is not { } slot)
        {
            return;
        }

        if (exchange.DownlinkAck(grant.Board, grant.Pair, grant.Turn, ship) is { } ack)
        {
            CheckMasks(grant, ack, slot);
            return;
        }

        // A ship that answers one entry of a type 12 has heard the others too.
        bool HasHeardIt() => exchange.Grants.Exists(other => other.Burst == grant.Burst && other.Entry.Ship == ship && !other.Link.IsUplink
            && exchange.DownlinkAck(other.Board, other.Pair, other.Turn, ship) is not null);
        Losses losses = exchange.Options.Losses;
        if (slot < exchange.Placed[^1].Slot && (losses == Losses.Nobody || (losses == Losses.StationsOnly && HasHeardIt())))
        {
            findings.Breach(Subject.Acknowledgement, "§3.11", slot, grant.Burst,
                $"ship {ship} sends no type 29 for its downlink in LC {grant.Turn.Channel}");
        }
        else
        {
            findings.Doubt("a downlink allocation for which no type 29 was heard, where either of them may have been lost", grant.Burst);
        }
    }

    // Mask 1 repeats the subframe before. A fragment may have been decoded since then, but one that was received cannot be lost again.
    private void CheckMasks(Grant grant, Message ack, long slot)
    {
        (uint ship, Turn before) = (grant.Entry.Ship, grant.Pair.Previous(grant.Turn.Channel, grant.Turn.Start));
        if (!exchange.GrantsOf(grant.Board, before).Any(earlier => earlier.Entry == grant.Entry)
            || exchange.DownlinkAck(grant.Board, grant.Pair, before, ship) is not { } earlierAck)
        {
            return;
        }

        int sent =
            exchange.SentTo(ship, grant.Board, grant.Pair, before).Select(burst => (int)(burst.Slot!.Value - before.Start) / burst.Link.Slots)
            .Where(position => position < MaskBits).Aggregate(0, (mask, position) => mask | (1 << position));
        if ((ack.Bytes[PreviousMask] & ~earlierAck.Bytes[LatestMask] & sent) != 0)
        {
            findings.Breach(
                Subject.Acknowledgement, "§3.10.12", slot, grant.Burst,
                $"mask 1 of ship {ship} is 0x{ack.Bytes[PreviousMask]:x2}, and marks a fragment lost that its mask 2 of the subframe before, " +
                $"0x{earlierAck.Bytes[LatestMask]:x2}, had acknowledged");
        }
    }
}

using VdeSat.Referee.Evidence;
using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Rules;

/// <summary>Slot functions (§3.5) and guard slots (§3.6).</summary>
internal static class SlotRules
{
    private const string NeedsAMap = "slot functions, guards, allocations and acknowledgements";

    public static void Check(Exchange exchange, Findings findings)
    {
        NoteWhatIsMissing(exchange, findings);
        foreach (Burst burst in exchange.Boards.All.Count > 0 ? exchange.Bursts : [])
        {
            if (burst.Slot is not { } slot)
            {
                findings.Doubt($"{NeedsAMap} of a burst whose slot could not be told from the board or the allocations", burst);
            }
            else if (burst.Boards.Count == 0)
            {
                findings.Doubt($"{NeedsAMap} of a burst for which the board in force is not known", burst);
            }
            else if (!burst.Boards.Exists(board => burst.Fits(board, slot)))
            {
                Report(burst, burst.PairsOf(burst.Boards[0])[0], slot, findings);
            }
        }

        CheckOrder(exchange, findings);
    }

    private static void NoteWhatIsMissing(Exchange exchange, Findings findings)
    {
        if (exchange.Bursts.Count == 0)
        {
            findings.Doubt("anything, because no VDE-SAT burst was heard");
            return;
        }

        if (exchange.Boards.HasUnreadable)
        {
            findings.Doubt($"{NeedsAMap} under a board whose channels and guard slots do not fill a frame as §3.6 and Table 64 describe");
        }
        else if (exchange.Boards.All.Count == 0)
        {
            findings.Doubt($"{NeedsAMap}, because no bulletin board was heard (its types 1 to 4 are needed)");
        }

        if (exchange.Bursts.TrueForAll(burst => burst.Link.IsUplink))
        {
            findings.Doubt("what the satellite sent, because only the uplink was heard");
        }
        else if (!exchange.Bursts.Exists(burst => burst.Link.IsUplink))
        {
            findings.Doubt("what ships sent, because only the downlink was heard");
        }
    }

    private static void Report(Burst burst, PairPlan pair, long slot, Findings findings)
    {
        Turn turn = burst.Trespass(pair, slot)!.Value;
        string what = burst.Messages.Count > 0 ? $"a type {burst.Messages[0].Type} on Link {burst.Link.Id}" : $"a Link {burst.Link.Id} burst";
        if (turn.Function == Function.Guard)
        {
            findings.Breach(Subject.Guard, "§3.6", burst, $"{what} covers guard slot {Frame.Within(turn.Start)}");
            return;
        }

        // §3.5.1 to §3.5.6 describe the functions in the order in which Table 64 numbers them.
        string how = turn.Start > slot ? "runs on into" : "is sent in";
        findings.Breach(Subject.SlotFunction, $"§3.5.{(int)turn.Function + 1}", burst, $"{what} {how} {turn}, which may not carry it");
    }

    // A half-duplex satellite loses a slot when it turns from listening to sending, and between data channels no guard covers that.
    private static void CheckOrder(Exchange exchange, Findings findings)
    {
        foreach (Grant downlink in exchange.Grants.Where(grant => grant.IsCertain && !grant.Link.IsUplink).DistinctBy(grant => grant.Turn))
        {
            IEnumerable<Turn> sinceTheAsc =
                downlink.Pair.Between(downlink.Burst.End, downlink.Turn.End).Reverse().TakeWhile(turn => turn.Function == Function.Data);
            Grant? uplink = sinceTheAsc.SelectMany(turn => exchange.GrantsOf(downlink.Board, turn))
                .FirstOrDefault(grant => grant.IsCertain && grant.Link.IsUplink);
            if (uplink is not null && exchange.Options.IsHalfDuplex)
            {
                findings.Breach(
                    Subject.Guard, "§3.6", downlink.Burst,
                    $"LC {downlink.Turn.Channel} is given to a downlink, which must come before the uplink in LC {uplink.Turn.Channel}");
            }
            else if (uplink is not null)
            {
                findings.Doubt("a downlink that is allocated after or beside an uplink, which §3.6 forbids if the satellite is half duplex",
                    downlink.Burst);
            }
        }
    }
}

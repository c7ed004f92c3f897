using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The order of work at the start of a cycle, and the split of the data channels between the two directions.</summary>
internal sealed class CyclePlanner(
    FlightContext context, BoardKeeper boards, AccessControl access, Dispatcher dispatcher, Pager pager, GrantBook book, CyclePlan plan,
    DownlinkChannel downlink, DownlinkScheduler scheduler, UplinkChannel uplink, UplinkScheduler uplinkScheduler, Auditor auditor)
{
    /// <summary>Takes stock of the last cycle and of the queue.</summary>
    public void Review(long ascEnd)
    {
        context.Cycle++;
        book.Prune();
        book.VoidFrom = FlightContext.Never;
        access.Review();
        context.AnswerBy = boards.Signalling.SelectionEnd(ascEnd, access.SelectionInterval);
        uplink.Review();
        downlink.Review();
        dispatcher.Review(canTransmit: true);
    }

    public void Plan(long ascEnd, int allocationBursts, int uplinks, int smallUplinks)
    {
        plan.Begin(ascEnd, allocationBursts);
        scheduler.Admit();
        int downlinkPriority = scheduler.HighestPriority(out bool hasBroadcast);
        int turns = plan.Count;
        int entries = allocationBursts * ResourceAllocation.Entries;
        if (downlinkPriority >= 0)
        {
            // Half each, and the odd one by turns. A more urgent downlink leaves the uplink one, so that it still moves.
            int odd = context.Cycle & 1;
            if (!context.Options.IsFullDuplex || hasBroadcast)
            {
                bool isDownlinkMoreUrgent = downlinkPriority > uplinkScheduler.HighestPriority;
                turns = isDownlinkMoreUrgent && turns > 1 ? 1 : (turns + odd) / 2;
            }

            turns = Bounds.Min(turns, (entries + odd) / 2);
        }

        uplinkScheduler.Assign(turns, uplinks, downlinkPriority < 0 ? smallUplinks : uplinks);
        scheduler.Assign();
        pager.RankFloor = scheduler.BacklogRank();
        auditor.CheckCycle();
    }
}

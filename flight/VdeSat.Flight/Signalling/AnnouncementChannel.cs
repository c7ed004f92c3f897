using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>
/// The ASC (Annex 5 §3.5.2). Each turn opens a cycle: its bursts are shared out, and the data channels up to the next turn are planned.
/// </summary>
/// <remarks>
/// Uplink acknowledgements come first in the budget, because a late one cannot be read. Up to a third is then kept for the queue,
/// and allocations may take the rest. Bursts left over repeat what would be costly to miss, and then serve the queue again.
/// </remarks>
internal sealed class AnnouncementChannel(
    FlightContext context, BoardKeeper boards, QuietTimes quiet, AnnouncementQueue queue, CyclePlanner planner, CyclePlan plan,
    UplinkChannel uplink)
{
    private const int BurstSlots = PairMap.DownlinkSignallingSlots;
    private const int MaxStarvedCycles = 2;

    // A ship that misses every copy loses a whole subframe of a broadcast. With one burst in five lost, four copies make that 0.2%.
    private const int MaxBroadcastAllocations = 4;

    private long _end = FlightContext.LongAgo;
    private int _leadingBursts;
    private int _allocationsSent;
    private int _starvedCycles;
    private bool _isRoomAmple;
    private bool _isDrained;

    public long NextBurst(long from)
    {
        PairMap pair = boards.Signalling.Asc;
        return from < _end && !_isDrained
            ? pair.NextBurst(SlotFunction.Asc, from, BurstSlots)
            : pair.NextTurn(SlotFunction.Asc, Bounds.Max(from, _end), out _);
    }

    public void Step()
    {
        PairMap pair = boards.Signalling.Asc;
        long now = context.Now;
        if (NextBurst(now) != now)
        {
            return;
        }

        if (now >= _end)
        {
            long end = pair.RunEnd(now);
            if (quiet.Covers(pair.Index, now, end))
            {
                return;
            }

            _end = end;
            _isDrained = false;
            OpenCycle((int)(end - now) / BurstSlots);
        }

        int length = Compose();
        if (length > 0)
        {
            context.Send(pair.DownlinkHz, context.DownlinkSignalling, length);
            context.Count(Counter.AscBursts);
        }
        else
        {
            // Nothing is left that a later burst of this turn could carry, so an idle payload can sleep through them.
            _isDrained = true;
        }
    }

    private void OpenCycle(int bursts)
    {
        context.Count(Counter.AscBurstsOffered, bursts);
        planner.Review(_end);
        int room = Bounds.Max(bursts - uplink.AcksDue, 0);
        int wanted = queue.BurstsWanted;
        int third = Bounds.Max(bursts / 3, 1);
        int kept = Bounds.Min(wanted, third);
        if (kept >= room)
        {
            kept = room == 0 || _starvedCycles >= MaxStarvedCycles ? room : room - 1;
        }

        // Each uplink session will take a whole burst of the next turn. Small ones need only a quarter more for their allocation,
        // so they can have four fifths of what one burst for the queue leaves.
        int uplinks = wanted > third || bursts < 2 ? third : bursts / 2;
        int smallUplinks = wanted > 1 ? uplinks : (bursts - 1) * ResourceAllocation.Entries / (ResourceAllocation.Entries + 1);
        planner.Plan(_end, room - kept, uplinks, smallUplinks);
        int spare = room - plan.AllocationBursts;
        _isRoomAmple = spare > wanted + (plan.WantsRepeat ? plan.AllocationBursts : 0);
        _leadingBursts = _isRoomAmple ? 1 : kept;
        _starvedCycles = wanted > 0 && spare == 0 ? _starvedCycles + 1 : 0;
        _allocationsSent = 0;
    }

    private int Compose()
    {
        int length = _leadingBursts-- > 0 ? queue.Write(_isRoomAmple) : 0;
        if (length == 0)
        {
            length = uplink.WriteAck(isRepeat: false);
        }

        if (length == 0 && _allocationsSent < plan.AllocationBursts * (plan.WantsRepeat ? 2 : 1))
        {
            length = plan.WriteAllocations(_allocationsSent++ % plan.AllocationBursts);
        }

        if (length == 0)
        {
            length = queue.Write(isRoomAmple: false);
        }

        if (length == 0)
        {
            length = uplink.WriteAck(isRepeat: true);
        }

        if (length == 0 && plan.HasBroadcast && _allocationsSent < plan.AllocationBursts * MaxBroadcastAllocations)
        {
            length = plan.WriteAllocations(_allocationsSent++ % plan.AllocationBursts);
        }

        return length;
    }
}

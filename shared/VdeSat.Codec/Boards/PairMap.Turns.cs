namespace VdeSat.Codec;

// The questions about time that both ends of a link ask, and must answer alike. Slots here are whole indexes (Slot.Index).
public sealed partial class PairMap
{
    /// <summary>The slots of one Link 32 burst.</summary>
    internal const int DownlinkSignallingSlots = 15;

    /// <summary>The answer where the pair has no such channel.</summary>
    internal const long Never = long.MaxValue / 4;

    /// <summary>The first turn of a function that starts at or after a slot.</summary>
    internal long NextTurn(SlotFunction function, long from, out int span)
    {
        span = 0;
        if (!Has(function))
        {
            return Never;
        }

        long start = Locate(from, out span);
        while (start < from || FunctionOf(span) != function)
        {
            start = Advance(start, ref span);
        }

        return start;
    }

    /// <summary>The first turn of a data channel that starts at or after a slot.</summary>
    internal long NextDataTurn(int channel, long from, out int slots)
    {
        slots = 0;
        if (Function(channel) != SlotFunction.Data)
        {
            return Never;
        }

        long start = Locate(from, out int span);
        while (start < from || ChannelOf(span) != channel)
        {
            start = Advance(start, ref span);
        }

        slots = _slots[span];
        return start;
    }

    /// <summary>The turn of a data channel before the one that starts in a slot.</summary>
    internal long PreviousDataTurn(int channel, long start)
    {
        long previous = -1;
        for (long turn = NextDataTurn(channel, start - Slot.PerFrame, out _); turn < start; turn = NextDataTurn(channel, turn + 1, out _))
        {
            previous = turn;
        }

        return previous;
    }

    /// <summary>The first slot after the turn that holds a slot, and after any turns of the same function that adjoin it.</summary>
    internal long RunEnd(long slot)
    {
        long start = Locate(slot, out int span);
        while (span + 1 < Count && FunctionOf(span + 1) == FunctionOf(span))
        {
            start = Advance(start, ref span);
        }

        return start + _slots[span];
    }

    /// <summary>Whether a slot opens one of the bursts into which the turns of a function divide.</summary>
    internal bool StartsBurst(SlotFunction function, long slot, int burstSlots)
    {
        if (!Has(function))
        {
            return false;
        }

        int offset = (int)(slot - Locate(slot, out int span));
        return FunctionOf(span) == function && offset % burstSlots == 0 && offset + burstSlots <= _slots[span];
    }

    /// <summary>The first slot, at or after one, for which <see cref="StartsBurst"/> holds.</summary>
    internal long NextBurst(SlotFunction function, long from, int burstSlots)
    {
        if (!Has(function))
        {
            return Never;
        }

        long start = Locate(from, out int span);
        int offset = ((int)(from - start) + burstSlots - 1) / burstSlots * burstSlots;
        return FunctionOf(span) == function && offset + burstSlots <= _slots[span] ? start + offset : NextTurn(function, from, out _);
    }

    /// <summary>Annex 5 §3.8: the first DSCH sub-channel of a data channel at or after a slot.</summary>
    internal long AckSlot(int channel, long from)
    {
        int before = 0;
        for (int place = 0; place < channel % ChannelPair.LogicalChannels; place++)
        {
            before += _functions[place] == (int)SlotFunction.Data ? UplinkSignallingSlots : 0;
        }

        // The sub-channels run on through all of a subframe's DSCH turns. Loading made sure that there are enough.
        int span = _firstRepeated;
        while (FunctionOf(span) != SlotFunction.Dsch || before >= _slots[span])
        {
            before -= FunctionOf(span) == SlotFunction.Dsch ? _slots[span] : 0;
            span++;
        }

        int dsch = ChannelOf(span);
        long start = Locate(from, out span);
        while (start + before < from || ChannelOf(span) != dsch)
        {
            start = Advance(start, ref span);
        }

        return start + before;
    }

    /// <summary>Annex 5 §3.14: the RAC window that lies a number of windows after the first at or after a slot.</summary>
    internal long RacWindow(long from, int index)
    {
        long slot = NextBurst(SlotFunction.Rac, from, UplinkSignallingSlots);
        while (slot != Never)
        {
            long end = Locate(slot, out int span) + _slots[span];
            int windows = (int)(end - slot) / UplinkSignallingSlots;
            if (index < windows)
            {
                return slot + (index * UplinkSignallingSlots);
            }

            index -= windows;
            slot = NextTurn(SlotFunction.Rac, end, out _);
        }

        return slot;
    }

    /// <summary>Whether a function has any of the slots from one up to another.</summary>
    internal bool Overlaps(SlotFunction function, long from, long to)
    {
        if (!Has(function))
        {
            return false;
        }

        for (long start = Locate(from, out int span); start < to; start = Advance(start, ref span))
        {
            if (FunctionOf(span) == function && start + _slots[span] > from)
            {
                return true;
            }
        }

        return false;
    }

    private long Locate(long slot, out int span)
    {
        int inFrame = (int)(slot % Slot.PerFrame);
        span = SpanAt(inFrame);
        return slot - inFrame + _starts[span];
    }

    private long Advance(long start, ref int span)
    {
        start += _starts[span + 1] - _starts[span];
        span = span + 1 == Count ? 0 : span + 1;
        return start;
    }
}

namespace VdeSat.Referee.Standard;

/// <summary>The slot functions in the numbering of Table 64, and the guard slot of §3.6.</summary>
internal enum Function
{
    Bbsc,
    Asc,
    Dsch,
    Rac,
    Data,
    Empty,
    Guard,
}

/// <summary>The slots that a logical channel has in one subframe.</summary>
internal readonly record struct Turn(int Channel, Function Function, long Start, int Slots)
{
    public long End => Start + Slots;

    public override string ToString() => Function switch
    {
        Function.Data => $"the data channel LC {Channel}",
        Function.Empty => $"the empty LC {Channel}",
        Function.Guard => "a guard slot",
        _ => $"the {Function.ToString().ToUpperInvariant()}",
    };
}

/// <summary>The slot map of one channel pair (§3.5 to §3.8).</summary>
internal sealed class PairPlan
{
    public const int Channels = 12;
    public const int Bytes = 17;

    private const int SlotsPerUnit = 15;

    // The turn that holds each slot of frame 0.
    private readonly Turn[] _bySlot = new Turn[Frame.Slots];
    private readonly List<int> _dataChannels;

    private PairPlan(ReadOnlySpan<byte> fields, List<Turn> turns)
    {
        (DownlinkHz, UplinkHz) = (CentreHz((fields[0] << 8) | fields[1]), CentreHz((fields[2] << 8) | fields[3]));
        _dataChannels = [.. turns.Where(turn => turn.Function == Function.Data).Select(turn => turn.Channel).Distinct()];
        int start = 0;
        foreach (Turn turn in turns)
        {
            Array.Fill(_bySlot, turn with { Start = start }, start, turn.Slots);
            start += turn.Slots;
        }
    }

    public double DownlinkHz { get; }

    public double UplinkHz { get; }

    /// <summary>Lays out a pair from its fields in Tables 64 to 66. It is null if the text does not say how to fill a frame with them.</summary>
    public static PairPlan? Read(int index, ReadOnlySpan<byte> fields)
    {
        var channels = new List<Turn>();
        for (int place = 0; place < Channels; place++)
        {
            int Nibble(byte both) => place % 2 == 0 ? both >> 4 : both & 15;
            int slots = SlotsPerUnit * Nibble(fields[5 + (place / 2)]);
            var function = (Function)Nibble(fields[11 + (place / 2)]);
            if (slots > 0 && function > Function.Empty)
            {
                return null;
            }

            channels.Add(new Turn((index * Channels) + place, function, 0, slots));
        }

        if (channels.TrueForAll(channel => channel.Slots == 0))
        {
            return new PairPlan(fields, [new Turn(index * Channels, Function.Empty, 0, Frame.Slots)]);
        }

        // All but the first channel repeat until the frame is full.
        int subframeSlots = channels.Skip(1).Sum(channel => channel.Slots);
        int repeatedSlots = Frame.Slots - channels[0].Slots;
        if (subframeSlots == 0 || repeatedSlots % subframeSlots != 0)
        {
            return null;
        }

        IEnumerable<Turn> repeated = Enumerable.Repeat(channels.Skip(1), repeatedSlots / subframeSlots).SelectMany(subframe => subframe);
        List<Turn> turns = [.. repeated.Prepend(channels[0]).Where(turn => turn.Slots > 0)];
        return AddGuards(turns) ? new PairPlan(fields, turns) : null;
    }

    public Turn At(long slot)
    {
        int within = Frame.Within(slot);
        Turn turn = _bySlot[within];
        return turn with { Start = slot - within + turn.Start };
    }

    /// <summary>The turns that have any of the slots from one up to another.</summary>
    public IEnumerable<Turn> Between(long from, long to)
    {
        for (Turn turn = At(from); turn.Start < to; turn = At(turn.End))
        {
            yield return turn;
        }
    }

    public bool IsDataChannel(int channel) => _dataChannels.Contains(channel);

    /// <summary>The first turn of a data channel that starts in a slot or later.</summary>
    public Turn Next(int channel, long from) =>
        Between(from, from + (2 * Frame.Slots)).First(turn => turn.Start >= from && IsOf(channel, turn));

    /// <summary>The last turn of a data channel that starts before a slot.</summary>
    public Turn Previous(int channel, long before) => Between(before - Frame.Slots, before).Last(turn => IsOf(channel, turn));

    /// <summary>§3.8: the DSCH gives five slots to each data channel in order. This is the turn whose sub-channel starts in a slot.</summary>
    public Turn? AcknowledgedIn(long slot)
    {
        Turn here = At(slot);
        if (here.Function != Function.Dsch)
        {
            return null;
        }

        // A subframe may have several turns of the DSCH, each a logical channel of its own.
        int slotsBefore = (int)(slot - here.Start) + Between(0, Frame.Slots)
            .Where(turn => turn.Function == Function.Dsch && turn.Channel < here.Channel).DistinctBy(turn => turn.Channel)
            .Sum(turn => turn.Slots);
        (int index, int remainder) = Math.DivRem(slotsBefore, Link.UplinkSignalling.Slots);
        return remainder == 0 && index < _dataChannels.Count ? Previous(_dataChannels[index], slot) : null;
    }

    /// <summary>The first slot of the sub-channel in which a turn is acknowledged, if the DSCH has one for it.</summary>
    public long? AckSlot(Turn data)
    {
        int slotsBefore = _dataChannels.IndexOf(data.Channel) * Link.UplinkSignalling.Slots;
        foreach (Turn turn in Between(data.End, data.Start + Frame.Slots).Where(turn => turn.Function == Function.Dsch))
        {
            for (long slot = turn.Start; slot < turn.End && slot <= turn.Start + slotsBefore; slot += Link.UplinkSignalling.Slots)
            {
                if (AcknowledgedIn(slot) == data)
                {
                    return slot;
                }
            }
        }

        return null;
    }

    private static bool IsOf(int channel, Turn turn) => turn.Channel == channel && turn.Function == Function.Data;

    // §3.6. Figure 54 has a guard between the RAC and the empty channel before a DC, so empty channels are looked past.
    private static bool AddGuards(List<Turn> turns)
    {
        for (int index = 0; index < turns.Count; index++)
        {
            Function from = turns[index].Function;
            if (from is not (Function.Dsch or Function.Rac or Function.Data))
            {
                continue;
            }

            Function to = turns.Skip(index + 1).Concat(turns).First(turn => turn.Function < Function.Empty).Function;
            if (to is Function.Bbsc or Function.Asc || (to == Function.Data && from != Function.Data))
            {
                int rac = turns.FindIndex(index, turn => turn.Function == Function.Rac);
                if (rac < 0 || turns[rac].Slots == 1)
                {
                    return false;
                }

                turns[rac] = turns[rac] with { Slots = turns[rac].Slots - 1 };
                turns.Insert(index + 1, turns[index] with { Function = Function.Guard, Slots = 1 });
            }
        }

        return true;
    }

    // Table 61. An unknown channel gives a frequency that no recording has.
    private static double CentreHz(int channel)
    {
        const double UpperBandAboveHz = 4_600_000;
        double lowerHz = (channel % 1000) switch
        {
            224 => 157_212_500,
            284 => 157_237_500,
            225 => 157_262_500,
            226 => 157_312_500,
            _ => double.NaN,
        };
        return channel / 1000 == 2 ? lowerHz + UpperBandAboveHz : lowerHz;
    }
}

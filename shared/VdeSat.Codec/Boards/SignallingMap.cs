namespace VdeSat.Codec;

/// <summary>
/// The pairs on which one satellite signals. A ship cannot know which pairs a satellite serves, so both ends derive them from the
/// pair that carries the board: its own ASC and RAC if it has them, or else the board's first.
/// </summary>
internal readonly struct SignallingMap
{
    /// <summary>From a map that loaded without fault, and the pairs (bit 0 is A) on which to prefer the BBSC.</summary>
    public SignallingMap(SlotMap map, int preferredPairs)
    {
        Map = map;
        Bbsc = map.FirstWith(SlotFunction.Bbsc, preferredPairs)!;
        Asc = map.FirstWith(SlotFunction.Asc, 1 << Bbsc.Index)!;
        Rac = map.FirstWith(SlotFunction.Rac, 1 << Asc.Index)!;
    }

    /// <summary>A payload's choice among its served pairs. The channels on which ships search come first, whether served or not.</summary>
    public static SignallingMap ForPayload(SlotMap map, int servedPairs)
    {
        int searched = 0;
        for (int index = 0; index < BulletinBoard.Pairs; index++)
        {
            PairMap pair = map.Pair(index);
            bool isSearched = pair.DownlinkHz == Channels.CentreHz(Channels.UpperBoardChannel)
                || pair.DownlinkHz == Channels.CentreHz(Channels.LowerBoardChannel);
            searched |= isSearched && pair.Has(SlotFunction.Bbsc) ? 1 << index : 0;
        }

        if ((searched & servedPairs) != 0)
        {
            return new(map, searched & servedPairs);
        }

        return new(map, searched != 0 ? searched : servedPairs);
    }

    public SlotMap Map { get; }

    public PairMap Bbsc { get; }

    public PairMap Asc { get; }

    public PairMap Rac { get; }

    /// <summary>Whether the BBSC or the ASC has any of the slots from one up to another.</summary>
    public bool Announces(long from, long to) => Bbsc.Overlaps(SlotFunction.Bbsc, from, to) || Asc.Overlaps(SlotFunction.Asc, from, to);

    /// <summary>The end of the last RAC window that a ship may pick from a slot on.</summary>
    public long SelectionEnd(long from, int selectionInterval) =>
        Rac.RacWindow(from, LinkRules.RacWindows(selectionInterval) - 1) + PairMap.UplinkSignallingSlots;
}

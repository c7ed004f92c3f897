namespace VdeSat.Codec;

/// <summary>The frame as a bulletin board lays it out, on all six channel pairs (Annex 5 §3.5 to 3.8).</summary>
public sealed class SlotMap
{
    /// <summary>Logical channels in a board.</summary>
    public const int LogicalChannels = BulletinBoard.Pairs * ChannelPair.LogicalChannels;

    private readonly PairMap[] _pairs = new PairMap[BulletinBoard.Pairs];

    /// <summary>An empty map, with room for any board.</summary>
    public SlotMap()
    {
        for (int pair = 0; pair < _pairs.Length; pair++)
        {
            _pairs[pair] = new PairMap(pair);
        }
    }

    /// <summary>The pair in which <see cref="Load"/> found a fault, 0 for A, or -1 if the fault is the whole board's.</summary>
    public int FaultyPair { get; private set; } = -1;

    /// <summary>The map of a pair; 0 is A.</summary>
    public PairMap Pair(int pair) => _pairs[pair];

    /// <summary>The map of the pair that holds a logical channel from 0 to 71.</summary>
    public PairMap PairOf(int channel) => _pairs[channel / ChannelPair.LogicalChannels];

    /// <summary>Lays out a board, and returns its first fault. After a fault the map must not be used.</summary>
    public BoardFault Load(BulletinBoard board)
    {
        FaultyPair = -1;
        if (!board.IsWellFormed)
        {
            return BoardFault.Malformed;
        }

        for (int pair = 0; pair < _pairs.Length; pair++)
        {
            BoardFault fault = _pairs[pair].Load(board.Pair(pair));
            if (fault != BoardFault.None)
            {
                FaultyPair = pair;
                return fault;
            }
        }

        if (board.ValidityMinutes == 0)
        {
            return BoardFault.NoValidity;
        }

        if (!Has(SlotFunction.Bbsc))
        {
            return BoardFault.NoBbsc;
        }

        if (!Has(SlotFunction.Asc))
        {
            return BoardFault.NoAsc;
        }

        return Has(SlotFunction.Rac) ? BoardFault.None : BoardFault.NoRac;
    }

    /// <summary>The first pair in a mask (bit 0 is A) that has a function, or else the first of all that has it.</summary>
    internal PairMap? FirstWith(SlotFunction function, int preferredPairs)
    {
        PairMap? first = null;
        foreach (PairMap pair in _pairs)
        {
            if (pair.Has(function) && ((preferredPairs >> pair.Index) & 1) != 0)
            {
                return pair;
            }

            first ??= pair.Has(function) ? pair : null;
        }

        return first;
    }

    private bool Has(SlotFunction function) => FirstWith(function, 0) is not null;
}

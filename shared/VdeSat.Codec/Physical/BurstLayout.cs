namespace VdeSat.Codec;

/// <summary>Where a burst's syncwords, Link ID field, pilots and data lie (Annex 5 §2.10, D5). Positions count symbols from 0.</summary>
internal sealed class BurstLayout
{
    public const int LinkIdSymbols = 16;

    private const long LinkIdMask = 0xC2E28E4F;

    // Annex 2 Table 2, from the most significant bit of the Link ID down.
    private static readonly long[] LinkIdGenerator = [0x82E9E996, 0x41D5D555, 0x23B33333, 0x130F8F0F, 0x087F00FF, 0x04007FFF];

    private readonly Modulation _modulation;
    private readonly int _symbols;
    private readonly long _syncword;
    private readonly LinkId _link;

    /// <param name="link">The ID that the Link ID field carries.</param>
    /// <param name="modulation">The data's modulation, which decides that of the known symbols.</param>
    /// <param name="symbols">The burst's length without ramps.</param>
    /// <param name="syncword">The syncword, with a 1 put before its first bit to mark its length.</param>
    /// <param name="syncwords">How often it is sent.</param>
    /// <param name="syncwordDistance">From the start of one to the start of the next, or 0.</param>
    /// <param name="pilotDistance">From one pilot to the next, or 0.</param>
    /// <param name="hasLinkIdField">Whether the Link ID follows the syncword.</param>
    public BurstLayout(
        LinkId link, Modulation modulation, int symbols, long syncword, int syncwords, int syncwordDistance, int pilotDistance,
        bool hasLinkIdField)
    {
        _link = link;
        _modulation = modulation;
        _symbols = symbols;
        _syncword = syncword;
        while (syncword >> SyncwordLength > 1)
        {
            SyncwordLength++;
        }

        Syncwords = syncwords;
        SyncwordDistance = syncwordDistance;
        PilotDistance = pilotDistance;
        HasLinkIdField = hasLinkIdField;
        int pilots = ((syncwords - 1) * Pilots(syncwordDistance)) + Pilots(LastSegmentLength);
        DataSymbols = symbols - (syncwords * SyncwordLength) - pilots - (hasLinkIdField ? LinkIdSymbols : 0);
    }

    public int SyncwordLength { get; }

    public int Syncwords { get; }

    /// <summary>Zero where there is one syncword.</summary>
    public int SyncwordDistance { get; }

    /// <summary>Zero where there are no pilots.</summary>
    public int PilotDistance { get; }

    public bool HasLinkIdField { get; }

    public int DataSymbols { get; }

    private int FirstPilot => SyncwordLength + ((PilotDistance - 1) / 2);

    private int LastSegmentLength => _symbols - ((Syncwords - 1) * SyncwordDistance);

    /// <summary>The 32 bits of a Link ID field, the first most significant (Annex 2 §1.2.3.4).</summary>
    public static long LinkIdCodeword(LinkId link)
    {
        long word = LinkIdMask;
        for (int row = 0; row < LinkIdGenerator.Length; row++)
        {
            word ^= ((link.Value >> (5 - row)) & 1) * LinkIdGenerator[row];
        }

        return word;
    }

    /// <summary>A bit of the syncword, counted from its start.</summary>
    public int SyncwordBit(int index) => (int)((_syncword >> (SyncwordLength - 1 - index)) & 1);

    public SymbolRole Role(int position)
    {
        int offset = Offset(position);
        if (offset < SyncwordLength)
        {
            return SymbolRole.Syncword;
        }

        if (HasLinkIdField && position < SyncwordLength + LinkIdSymbols)
        {
            return SymbolRole.LinkId;
        }

        if (PilotDistance == 0 || offset < FirstPilot || (offset - FirstPilot) % PilotDistance != 0)
        {
            return SymbolRole.Data;
        }

        int segmentLength = position - offset == _symbols - LastSegmentLength ? LastSegmentLength : SyncwordDistance;
        return (offset - FirstPilot) / PilotDistance < Pilots(segmentLength) ? SymbolRole.Pilot : SymbolRole.Data;
    }

    /// <summary>The <see cref="Constellation"/> point at a position before spreading, or −1 where it carries data.</summary>
    public int KnownPoint(int position)
    {
        bool dense = _modulation is Modulation.Psk8 or Modulation.Qam16;
        Modulation known = dense ? Modulation.Pi4Qpsk : _modulation;
        int one = known == Modulation.Bpsk ? 1 : 3;
        return Role(position) switch
        {
            SymbolRole.Syncword => Constellation.Point(known, SyncwordBit(Offset(position)) * one, position),
            SymbolRole.LinkId => Constellation.Point(known, LinkIdDibit(position - SyncwordLength), position),
            SymbolRole.Pilot => Constellation.Point(dense ? Modulation.Qpsk : known, one, position),
            _ => -1,
        };
    }

    private int LinkIdDibit(int index) => (int)((LinkIdCodeword(_link) >> (30 - (2 * index))) & 3);

    /// <summary>The distance from the start of the latest syncword.</summary>
    private int Offset(int position)
    {
        int lastSyncword = _symbols - LastSegmentLength;
        return position >= lastSyncword ? position - lastSyncword : position % SyncwordDistance;
    }

    /// <summary>The pilots between the start of a syncword and the next one, or the end of the burst.</summary>
    private int Pilots(int segmentLength)
    {
        int room = segmentLength - ((PilotDistance + 1) / 2) - FirstPilot;
        return PilotDistance == 0 || room < 0 ? 0 : (room / PilotDistance) + 1;
    }
}

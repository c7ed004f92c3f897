namespace VdeSat.Referee.Standard;

/// <summary>A bulletin board's slot maps (§3.10.1).</summary>
internal sealed class Board
{
    // Far more than any carrier's error, and less than the 25 kHz between channels.
    private const double SameChannelHz = 10_000;

    // Figure 53, as the size and function nibbles of Table 64.
    private static readonly byte[] DefaultMap = [0x66, 0x26, 0x66, 0x62, 0x2C, 0x00, 0x01, 0x44, 0x44, 0x44, 0x23, 0x55];

    private readonly List<PairPlan> _pairs = [];

    private Board(Message start) => (Satellite, Version, StartFrame) = (start.Satellite!.Value, start.BoardVersion, start.U32(6) / 60);

    public int Satellite { get; }

    public int Version { get; }

    public long StartFrame { get; }

    /// <summary>Whether pair A has the standard's default slot map.</summary>
    public bool IsDefault { get; private init; }

    /// <summary>Reads a type 1 and the types 2 to 4. It is null if one of the pairs cannot be laid out.</summary>
    public static Board? Read(Message start, IReadOnlyList<Message> pairs)
    {
        var board = new Board(start) { IsDefault = pairs[0].Bytes.Slice(1, PairPlan.Bytes).EndsWith(DefaultMap) };
        for (int index = 0; index < 2 * pairs.Count; index++)
        {
            if (PairPlan.Read(index, pairs[index / 2].Bytes.Slice(1 + (index % 2 * PairPlan.Bytes), PairPlan.Bytes)) is not { } pair)
            {
                return null;
            }

            board._pairs.Add(pair);
        }

        return board;
    }

    /// <summary>The pair that has a logical channel, if that is a data channel.</summary>
    public PairPlan? PairOfData(int channel) =>
        _pairs.ElementAtOrDefault(channel / PairPlan.Channels) is { } pair && pair.IsDataChannel(channel) ? pair : null;

    /// <summary>The pairs that a burst may belong to. On an unknown carrier, or one that the board lacks, as on a bench, that is any.</summary>
    public List<PairPlan> PairsOn(double? carrierHz, bool isUplink)
    {
        List<PairPlan> tuned =
            _pairs.FindAll(pair => carrierHz is { } hz && Math.Abs((isUplink ? pair.UplinkHz : pair.DownlinkHz) - hz) < SameChannelHz);
        return tuned.Count > 0 ? tuned : _pairs;
    }
}

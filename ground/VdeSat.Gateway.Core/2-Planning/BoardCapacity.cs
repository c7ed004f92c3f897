using VdeSat.Codec;

namespace VdeSat.Gateway.Planning;

/// <summary>What a bulletin board leaves for data.</summary>
internal static class BoardCapacity
{
    private static readonly int DefaultDataSlots = DataSlots(new BulletinBoard());

    /// <summary>The turns that the plan counts on in a frame: the default board's, in proportion to the slots for data.</summary>
    public static int TurnsPerFrame(BulletinBoard board) =>
        Math.Max(1, (int)Math.Round((double)Carrier.DefaultTurnsPerFrame * DataSlots(board) / DefaultDataSlots));

    // The ground is not told which pairs a payload serves, so it counts on the first that has data channels.
    private static int DataSlots(BulletinBoard board)
    {
        SlotMap map = new();
        map.Load(board);
        return Enumerable.Range(0, BulletinBoard.Pairs).Select(map.Pair)
            .Select(pair => Enumerable.Range(0, pair.Count).Select(pair.Span).Where(span => span.Function == SlotFunction.Data).Sum(span => span.Slots))
            .FirstOrDefault(slots => slots > 0);
    }
}

namespace VdeSat.Conformance.Tests.Peers;

/// <summary>The links of Tables 9 to 11, and pair A of the default slot map (Figure 53).</summary>
internal static class Tables
{
    public const int Frame = 2250;
    public const int Subframe = 720;
    public const int BbscSlots = 90;
    public const int AscSlots = 90;
    public const int FirstDataChannel = 2;
    public const int FragmentHeader = 15;

    // From the start of a subframe's ASC.
    public const int DschOffset = 510;
    public const int RacOffset = 540;

    private static readonly int[] DataOffsets = [90, 120, 210, 300, 390, 480, 510];

    public static int Slots(int link) => link switch
    {
        20 => 5,
        21 => 1,
        22 or 23 or 24 => 3,
        32 or 33 or 34 => 15,
        _ => 90,
    };

    public static int PayloadBytes(int link) => link switch
    {
        20 => 10,
        21 => 88,
        22 => 386,
        23 => 564,
        24 => 943,
        25 => 593,
        26 => 4770,
        27 => 14322,
        32 => 35,
        33 => 531,
        34 => 1036,
        _ => throw new ArgumentException($"Link {link} does not fit pair A."),
    };

    public static int FragmentBytes(int link) => PayloadBytes(link) - FragmentHeader;

    /// <summary>The first slot of the ASC that opens a slot's subframe. For a slot of the BBSC, it is the one that follows.</summary>
    public static long AscOf(long slot)
    {
        long inFrame = slot % Frame;
        return slot - inFrame + BbscSlots + (Math.Max(0, inFrame - BbscSlots) / Subframe * Subframe);
    }

    /// <summary>The first slots of the bursts that fit a data channel, in the subframe that an ASC opens.</summary>
    public static IEnumerable<long> Bursts(long asc, int channel, int link)
    {
        int first = DataOffsets[channel - FirstDataChannel];
        int slots = DataOffsets[channel - FirstDataChannel + 1] - first;
        return Enumerable.Range(0, slots / Slots(link)).Select(index => asc + first + (index * Slots(link)));
    }

    /// <summary>Figure 55: each data channel has five slots of the DSCH.</summary>
    public static long AckSlot(long asc, int channel) => asc + DschOffset + (5 * (channel - FirstDataChannel));
}

namespace VdeSat.Referee.Standard;

/// <summary>A waveform of VDE-SAT, as far as the link layer sees it (Annex 2 Tables 9 to 11).</summary>
internal sealed record Link(int Id, int Slots, int PayloadBytes, bool IsUplink)
{
    public static readonly Link UplinkSignalling = new(20, 5, 10, true);
    public static readonly Link DownlinkSignalling = new(32, 15, 35, false);

    private static readonly Link[] All =
    [
        UplinkSignalling,
        new(21, 1, 88, true),
        new(22, 3, 386, true),
        new(23, 3, 564, true),
        new(24, 3, 943, true),
        new(25, 90, 593, false),
        new(26, 90, 4770, false),
        new(27, 90, 14322, false),
        new(28, 90, 2636, false),
        new(29, 90, 4160, false),
        DownlinkSignalling,
        new(33, 15, 531, false),
        new(34, 15, 1036, false),
    ];

    public static Link? Find(int id) => Array.Find(All, link => link.Id == id);
}

/// <summary>Annex 2 §1.2.2.</summary>
internal static class Frame
{
    public const int Slots = 2250;
    public const double SlotS = 60.0 / Slots;

    /// <summary>Slots, and a board's start time, count from here.</summary>
    public static readonly DateTimeOffset Epoch = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static int Within(long slot) => (int)(((slot % Slots) + Slots) % Slots);

    public static long Of(long slot) => (slot - Within(slot)) / Slots;
}

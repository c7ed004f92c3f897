using VdeSat.Codec;

namespace VdeSat.Flight.Control;

/// <summary>Times here are plain slot indexes, as in the flight core, because nanoCLR puts every struct on its heap.</summary>
internal static class Slots
{
    /// <summary>The index of <see cref="Slot.Never"/>.</summary>
    public const long Never = long.MaxValue / 4;

    /// <summary>No waveform's burst is longer.</summary>
    public const int LongestBurst = 90;

    private const int SecondsPerFrame = 60;

    public static long FromSeconds(long seconds) => seconds * Slot.PerFrame / SecondsPerFrame;

    public static long ToSeconds(long slots) => ((slots * SecondsPerFrame) + (Slot.PerFrame / 2)) / Slot.PerFrame;

    public static long Min(long a, long b) => a < b ? a : b;

    public static long Max(long a, long b) => a > b ? a : b;
}

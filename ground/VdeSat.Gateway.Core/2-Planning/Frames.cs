using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Gateway.Planning;

/// <summary>The plan counts in frames: UTC minutes since 2000.</summary>
internal static class Frames
{
    public const int PerHour = 60;

    private const long SecondsEach = 60;

    /// <summary>Half a frame. What reaches a satellite later than this into a frame is planned for the next.</summary>
    public static readonly Duration Half = Duration.FromSeconds(SecondsEach / 2);

    public static int Of(Instant time) => (int)((time.ToUnixTimeSeconds() - Slot.EpochUnixSeconds) / SecondsEach);

    public static Instant Start(int frame) => Instant.FromUnixTimeSeconds(Slot.EpochUnixSeconds + (frame * SecondsEach));

    public static Instant Time(Slot slot) => Instant.FromUnixTimeTicks(slot.UnixTicks);

    public static long SlotAt(Instant time) => Slot.FromUnixTicks(time.ToUnixTimeTicks()).Index;
}

/// <summary>The frames from <paramref name="First"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct FrameSpan(int First, int End)
{
    public Window ToWindow() => new() { StartSlot = (long)First * Slot.PerFrame, EndSlot = (long)End * Slot.PerFrame };
}

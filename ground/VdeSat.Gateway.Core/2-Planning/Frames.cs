using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Gateway.Planning;

/// <summary>The plan counts in frames: UTC minutes since 2000.</summary>
internal static class Frames
{
    public static int Of(Instant time) => (int)((time.ToUnixTimeSeconds() - Slot.EpochUnixSeconds) / 60);

    public static Instant Start(int frame) => Instant.FromUnixTimeSeconds(Slot.EpochUnixSeconds + (frame * 60L));

    public static Instant Time(Slot slot) => Instant.FromUnixTimeTicks(slot.UnixTicks);

    public static long SlotAt(Instant time) => Slot.FromUnixTicks(time.ToUnixTimeTicks()).Index;
}

/// <summary>The frames from <paramref name="First"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct FrameSpan(int First, int End)
{
    public Window ToWindow() => new() { StartSlot = (long)First * Slot.PerFrame, EndSlot = (long)End * Slot.PerFrame };
}

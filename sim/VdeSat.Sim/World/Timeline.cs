using NodaTime;
using VdeSat.Codec;

namespace VdeSat.Sim.World;

/// <summary>Converts between slots, instants and the seconds from a run's first slot in which the channel works.</summary>
internal sealed class Timeline(Instant start)
{
    public Slot First { get; } = SlotFrom(start);

    /// <summary>The first slot that starts at or after a time.</summary>
    public static Slot SlotFrom(Instant time) => Slot.FromUnixTicks(time.ToUnixTimeTicks() - 1) + 1;

    public static Instant TimeOf(Slot slot) => Instant.FromUnixTimeTicks(slot.UnixTicks);

    public double SecondsAt(Slot slot) => (slot - First) * Slot.Seconds;

    public Instant TimeAt(double seconds) => TimeOf(First) + Duration.FromSeconds(seconds);
}

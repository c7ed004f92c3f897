using NodaTime;

namespace VdeSat.Sim.Running;

/// <summary>A clock that the simulation sets and any thread may read.</summary>
internal sealed class SimulatedClock(Instant start) : IClock
{
    private long _ticks = start.ToUnixTimeTicks();

    public Instant GetCurrentInstant() => Instant.FromUnixTimeTicks(Volatile.Read(ref _ticks));

    public void Set(Codec.Slot slot) => Volatile.Write(ref _ticks, slot.UnixTicks);
}

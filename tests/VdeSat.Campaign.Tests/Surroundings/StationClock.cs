using NodaTime;
using VdeSat.Codec;

namespace VdeSat.Campaign.Tests.Surroundings;

/// <summary>One computer's clock, which may be stepped away from the true time, and is later stepped back.</summary>
internal sealed class StationClock(World world, string owner) : TimeProvider, IClock
{
    private long _errorSlots;
    private Slot _wrongUntil;

    public long ErrorSlots => world.Now < _wrongUntil ? _errorSlots : 0;

    public Slot Now => world.Now + ErrorSlots;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public void Step()
    {
        // With an error of whole frames a station is still heard, so its wrong time has the most effect.
        long size = world.Chance(0.5) ? World.Slots(world.Between(1, 3600)) : (long)world.Between(1, 60) * Slot.PerFrame;
        (_errorSlots, _wrongUntil) = (world.OneOf(-1, 1) * size, world.After(2, 180));
        world.Strike(Fault.ClockStep, $"{owner}, by {_errorSlots * Slot.Seconds:F0} s for {(_wrongUntil - world.Now) * Slot.Seconds:F0} s");
    }

    public Instant GetCurrentInstant() => Instant.FromUnixTimeTicks(Now.UnixTicks);

    public override DateTimeOffset GetUtcNow() => GetCurrentInstant().ToDateTimeOffset();

    public override long GetTimestamp() => world.Now.UnixTicks;
}

using NodaTime;

namespace VdeSat.Feeder;

/// <summary>
/// A clock for trials that runs faster than UTC, or apart from it. It keeps no state, so processes with the same settings agree,
/// however often they restart.
/// </summary>
/// <param name="Rate">Seconds that pass in one real second.</param>
/// <param name="Origin">The real time at which it reads UTC plus the offset.</param>
/// <param name="Offset">Added to every reading.</param>
public sealed record ScaledClock(double Rate, Instant Origin, Duration Offset) : IClock
{
    public static ScaledClock Real { get; } = new(1, NodaConstants.UnixEpoch, Duration.Zero);

    public bool IsRealRate => Rate == 1;

    public Instant GetCurrentInstant()
    {
        Instant utc = SystemClock.Instance.GetCurrentInstant();
        return (IsRealRate ? utc : Origin + ((utc - Origin) * Rate)) + Offset;
    }

    /// <summary>How long a feeder waits for an answer on this clock: networks and disks do not speed up with it.</summary>
    public Duration RetryAfter => RetryTimer.Default * Rate;
}

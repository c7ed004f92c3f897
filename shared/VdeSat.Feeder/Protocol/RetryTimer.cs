using NodaTime;

namespace VdeSat.Feeder;

/// <summary>A wait for the other end that doubles until it answers, so that a slow link is not flooded with repeats.</summary>
internal sealed class RetryTimer(Duration first)
{
    public static readonly Duration Default = Duration.FromSeconds(10);

    private const int LongestDoubling = 5;

    private int _doublings;

    /// <summary>When the wait runs out, or <see cref="Instant.MaxValue"/>.</summary>
    public Instant Due { get; private set; } = Instant.MaxValue;

    /// <summary>Starts the wait unless it is running. It is at least as long as the link's round trip calls for.</summary>
    public void Start(Instant now, Duration atLeast)
    {
        if (Due == Instant.MaxValue)
        {
            Due = now + Duration.Max(atLeast, first * (1 << _doublings));
        }
    }

    public void Stop() => Due = Instant.MaxValue;

    /// <summary>Stops, and forgets earlier silences.</summary>
    public void Answered()
    {
        _doublings = 0;
        Stop();
    }

    /// <summary>Whether the wait has run out, in which case it stops and the next is longer.</summary>
    public bool RanOut(Instant now)
    {
        if (now < Due)
        {
            return false;
        }

        _doublings = Math.Min(_doublings + 1, LongestDoubling);
        Stop();
        return true;
    }
}

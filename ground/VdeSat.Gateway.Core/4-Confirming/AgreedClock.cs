using NodaTime;
using VdeSat.Gateway.HandingUp;

namespace VdeSat.Gateway.Confirming;

/// <summary>
/// How far the gateway's clock may be ahead of the truth. What cannot be undone, such as an expiry, waits until the satellites'
/// clocks say so too.
/// </summary>
internal sealed class AgreedClock
{
    // A leader steps at least once an hour, so a longer gap is a stop or a jump of the clock, and only a satellite can tell which.
    private static readonly Duration LongestGap = Duration.FromHours(2);

    // About two orbits. With no contact by then, the gateway's clock is all that there is.
    private static readonly Duration Patience = Duration.FromHours(3);

    private Instant? _lastStep;
    private Duration _jump;

    /// <summary>Whether the clock has jumped forward, and no satellite has been asked the time since.</summary>
    public bool HasJumped => _jump > Duration.Zero;

    /// <summary>When a jump that no satellite has confirmed is believed.</summary>
    public Instant BelievedAt { get; private set; } = Instant.MaxValue;

    public void Compared() => (_jump, BelievedAt) = (Duration.Zero, Instant.MaxValue);

    public void Advance(Instant now, IEnumerable<Spacecraft> satellites)
    {
        Instant? lastHeard = satellites.Max(satellite => satellite.Link.LastHeardAt);
        if (lastHeard is { } heard && now - (_lastStep ?? heard) is var gap && gap > LongestGap)
        {
            (_jump, BelievedAt) = (_jump + gap, now + Patience);
        }
        else if (now >= BelievedAt)
        {
            Compared();
        }

        _lastStep = now;
    }

    /// <summary>One satellite that agrees with the gateway is enough to believe it.</summary>
    public Duration Lead(IEnumerable<Spacecraft> satellites)
    {
        if (HasJumped)
        {
            return _jump;
        }

        const long MostS = 100L * 365 * NodaConstants.SecondsPerDay;
        long leadS = satellites.Where(s => s.Link.LastHeardAt is not null).Min(s => (long?)-(s.Link.ClockSkewS ?? 0)) ?? 0;
        return Duration.FromSeconds(Math.Clamp(leadS, 0, MostS));
    }
}

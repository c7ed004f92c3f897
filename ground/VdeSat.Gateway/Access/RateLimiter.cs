using NodaTime;

namespace VdeSat.Gateway.Access;

/// <summary>An allowance for each key, which holds a minute's worth and refills evenly.</summary>
internal sealed class RateLimiter(IClock clock)
{
    private static readonly Duration Minute = Duration.FromMinutes(1);

    // When each allowance will be full again. A full one needs no entry.
    private readonly Dictionary<string, Instant> _fullAt = [];
    private readonly Lock _gate = new();
    private Instant _sweptAt;

    /// <summary>Spends from the allowance, or else spends nothing and throws. More than a minute's worth spends it all.</summary>
    public void Spend(string key, int perMinute, string what, int count = 1)
    {
        lock (_gate)
        {
            Instant now = clock.GetCurrentInstant();
            if (now - _sweptAt > Minute)
            {
                _sweptAt = now;
                foreach (string full in _fullAt.Where(entry => entry.Value <= now).Select(entry => entry.Key).ToList())
                {
                    _fullAt.Remove(full);
                }
            }

            // The upper bound keeps a clock that was set back from locking anyone out.
            Instant fullAt = Instant.Min(Instant.Max(_fullAt.GetValueOrDefault(key, now), now), now + Minute)
                + (Minute / perMinute * Math.Min(count, perMinute));
            _fullAt[key] = fullAt - now <= Minute
                ? fullAt
                : throw new RateLimitException($"the limit is {perMinute} {what} a minute", fullAt - now - Minute);
        }
    }

    /// <summary>Gives back one that was spent.</summary>
    public void Refund(string key, int perMinute)
    {
        lock (_gate)
        {
            if (_fullAt.TryGetValue(key, out Instant fullAt))
            {
                _fullAt[key] = fullAt - (Minute / perMinute);
            }
        }
    }
}

internal sealed class RateLimitException(string limit, Duration wait)
    : IOException($"{limit}; try again in {Math.Ceiling(wait.TotalSeconds)} s")
{
    public int RetryAfterSeconds => (int)Math.Ceiling(wait.TotalSeconds);
}

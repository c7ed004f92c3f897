namespace VdeSat.Flight.Control;

/// <summary>The times in which nothing may be on the air. Silence begins early enough for the longest burst to have ended.</summary>
public sealed class KeepOutTimes
{
    public const int MostWindows = 256;

    private readonly IControlStore _store;

    // Each window's first slot and the slot after its last, in order.
    private long[] _bounds;

    // Where the first window that has not ended lies in the bounds.
    private int _next;

    internal KeepOutTimes(IControlStore store)
    {
        _store = store;
        long[]? stored = Records.Load(store, Records.KeepOut, 0);
        _bounds = stored is not null && AreSound(stored) ? stored : new long[0];
    }

    /// <summary>How many windows have yet to end.</summary>
    public int Count => (_bounds.Length - _next) / 2;

    /// <summary>The first slot of the window that is in force or comes next, or 0 if there is none.</summary>
    public long NextStart => Count > 0 ? _bounds[_next] : 0;

    internal bool Set(long[] bounds)
    {
        if (!AreSound(bounds))
        {
            return false;
        }

        _bounds = bounds;
        _next = 0;
        Records.Save(_store, Records.KeepOut, bounds);
        return true;
    }

    internal bool Covers(long now)
    {
        // The clock may have been set back.
        while (_next > 0 && _bounds[_next - 1] > now)
        {
            _next -= 2;
        }

        while (Count > 0 && _bounds[_next + 1] <= now)
        {
            _next += 2;
        }

        return Count > 0 && now >= NextStart - Slots.LongestBurst;
    }

    internal long NextChange(long now)
    {
        if (Covers(now))
        {
            return _bounds[_next + 1];
        }

        return Count > 0 ? NextStart - Slots.LongestBurst : Slots.Never;
    }

    private static bool AreSound(long[] bounds)
    {
        if (bounds.Length % 2 != 0 || bounds.Length > 2 * MostWindows)
        {
            return false;
        }

        for (int index = 0; index < bounds.Length; index += 2)
        {
            long earliest = index == 0 ? 0 : bounds[index - 1];
            if (bounds[index] < earliest || bounds[index + 1] <= bounds[index])
            {
                return false;
            }
        }

        return true;
    }
}

using VdeSat.Codec;

namespace VdeSat.Radio.Driver;

/// <summary>
/// Places UTC on the host's steady clock. An announced leap second moves later frames ahead of time, so that no burst misses
/// its slot; any other step of UTC costs the time lock for a moment.
/// </summary>
public sealed class UtcClock
{
    public const long Second = 1_000_000_000;
    private const long Day = 86_400 * Second;
    private const long StepNs = 20_000;

    private readonly ITimeSource _time;
    private readonly Lock _gate = new();
    private readonly ReferenceWatch _reference = new();

    // UTC minus steady time, before and from the midnight of a leap second. With none they are equal.
    private long _offsetBeforeNs;
    private long _offsetAfterNs;
    private long _midnightNs;
    private long _unlockedUntilNs = long.MinValue;

    public UtcClock(ITimeSource time)
    {
        _time = time;
        _offsetBeforeNs = _offsetAfterNs = ReadOffset();
        Update();
    }

    public long SteadyNs => _time.SteadyNs;

    public TimeReference Reference => _reference.State;

    /// <summary>A host that never had a reference, such as a bench computer, is taken at its word.</summary>
    public bool IsLocked
    {
        get
        {
            lock (_gate)
            {
                return Reference != TimeReference.Lost && _time.SteadyNs >= _unlockedUntilNs;
            }
        }
    }

    public static long EpochNs(Slot slot) => slot.UnixTicks * 100;

    public long ToSteady(long utcNs)
    {
        lock (_gate)
        {
            return utcNs - (utcNs >= _midnightNs ? _offsetAfterNs : _offsetBeforeNs);
        }
    }

    /// <summary>UTC stands still through an inserted second.</summary>
    public long ToUtc(long steadyNs)
    {
        lock (_gate)
        {
            long after = steadyNs + _offsetAfterNs;
            return after >= _midnightNs ? after : Math.Min(steadyNs + _offsetBeforeNs, _midnightNs - 100);
        }
    }

    public Slot SlotAt(long steadyNs) => Slot.FromUnixTicks(ToUtc(steadyNs) / 100);

    /// <summary>Whether slots reach into the second that a negative leap drops.</summary>
    public bool IsCutShort(Slot first, int slots)
    {
        lock (_gate)
        {
            return _offsetAfterNs > _offsetBeforeNs && EpochNs(first) < _midnightNs && EpochNs(first + slots) > _midnightNs - Second;
        }
    }

    /// <summary>The next slot that exists.</summary>
    public Slot After(Slot slot)
    {
        do
        {
            slot += 1;
        }
        while (IsCutShort(slot, 1));

        return slot;
    }

    /// <summary>Looks for steps and announcements. Call it every slot.</summary>
    public void Update()
    {
        TimeStatus status = _time.ReadStatus();
        long offset = ReadOffset();
        long now = _time.SteadyNs;
        lock (_gate)
        {
            _reference.Add(status, now);
            long toMidnight = _midnightNs - (now + _offsetBeforeNs);
            bool leaping = _offsetAfterNs != _offsetBeforeNs && toMidnight is > -3 * Second and < 3 * Second;
            long expected = toMidnight > 0 ? _offsetBeforeNs : _offsetAfterNs;
            if (leaping)
            {
                return;
            }

            if (Math.Abs(offset - expected) > StepNs)
            {
                _offsetBeforeNs = _offsetAfterNs = expected = offset;
                _unlockedUntilNs = now + Second;
            }

            // Windows from before a leap are still being decoded just after it, so the old offset stays for a while.
            if (toMidnight is > 0 or < -60 * Second)
            {
                _midnightNs = (((now + expected) / Day) + 1) * Day;
                _offsetBeforeNs = expected;
                _offsetAfterNs = expected - (status.LeapSeconds * Second);
            }
        }
    }

    // The thread may be preempted between two readings, so only a tight bracket counts.
    private long ReadOffset()
    {
        long best = long.MaxValue;
        long offset = 0;
        for (int attempt = 0; attempt < 20 && best > StepNs / 4; attempt++)
        {
            long before = _time.SteadyNs;
            long utc = _time.UtcNs;
            long width = _time.SteadyNs - before;
            if (width < best)
            {
                best = width;
                offset = utc - before - (width / 2);
            }
        }

        return offset;
    }
}

namespace VdeSat.Flight.Control;

/// <summary>
/// Counts the time on the air over the last orbit, and holds it to a limit in every period of that length, wherever it starts. The
/// count is kept in bins, each of which is let go only once all of it is older than a period.
/// </summary>
public sealed class DutyMeter
{
    public const int ShortestPeriodS = 60;
    public const int LongestPeriodS = 24 * 60 * 60;

    // About one low orbit, over which the time is reported while there is no limit.
    private const int DefaultPeriodS = 100 * 60;
    private const int BinsPerPeriod = 60;

    // A period's bins, the one being filled, and those that a burst can reach across in the shortest period.
    private const int MostBins = BinsPerPeriod + 4;
    private const int FixedWords = 3;

    private readonly IControlStore _store;

    // Slots on the air by the bin in which their burst began, newest first.
    private long[] _bins = new long[MostBins];
    private long _periodSlots = Slots.FromSeconds(DefaultPeriodS);
    private long _limitSlots;
    private long _usedSlots;
    private long _binStart;
    private long _onAirUntil;

    internal DutyMeter(IControlStore store) => _store = store;

    public long PeriodS => Slots.ToSeconds(_periodSlots);

    /// <summary>The most time on the air in a period, or 0 for no limit.</summary>
    public long LimitS => Slots.ToSeconds(_limitSlots);

    public long UsedS => Slots.ToSeconds(_usedSlots);

    /// <summary>Whether one more burst could pass the limit.</summary>
    internal bool IsSpent => _limitSlots > 0 && _usedSlots + Slots.LongestBurst > _limitSlots;

    internal long NextChange => IsSpent ? _binStart + BinSlots : Slots.Never;

    private long BinSlots => (_periodSlots + BinsPerPeriod - 1) / BinsPerPeriod;

    internal void Start(long now, bool wasStoppedCleanly)
    {
        _binStart = now;
        long[]? words = Records.Load(_store, Records.Duty, FixedWords + MostBins);
        if (words is null || !IsPeriod(Slots.ToSeconds(words[0])))
        {
            return;
        }

        _periodSlots = words[0];
        _limitSlots = words[1];
        _binStart = words[2];
        System.Array.Copy(words, FixedWords, _bins, 0, MostBins);
        if (!wasStoppedCleanly)
        {
            // The count is saved as each bin opens, so all of the last one may have been used since.
            _bins[0] = Slots.Max(_bins[0], Slots.Min(now - _binStart, BinSlots) + Slots.LongestBurst);
        }

        Total();
    }

    internal bool Set(long periodS, long limitS)
    {
        if (limitS == 0)
        {
            periodS = DefaultPeriodS;
        }

        if (!IsPeriod(periodS) || limitS < 0 || limitS > periodS)
        {
            return false;
        }

        // What each old bin holds counts as sent at its very end.
        long[] old = _bins;
        long oldBinSlots = BinSlots;
        _periodSlots = Slots.FromSeconds(periodS);
        _limitSlots = Slots.FromSeconds(limitS);
        _bins = new long[MostBins];
        for (int age = 0; age < MostBins; age++)
        {
            long newAge = age == 0 ? 0 : 1 + ((age - 1) * oldBinSlots / BinSlots);
            if (newAge < MostBins)
            {
                _bins[(int)newAge] += old[age];
            }
        }

        Total();
        _store.Delete(Records.Duty);
        Save();
        return true;
    }

    internal void Advance(long now)
    {
        if (now < _binStart)
        {
            // The clock has been set back, which frees no time.
            _binStart = _onAirUntil = now;
        }

        long passed = (now - _binStart) / BinSlots;
        if (passed == 0)
        {
            return;
        }

        for (int age = MostBins - 1; age >= 0; age--)
        {
            _bins[age] = age >= passed ? _bins[age - (int)passed] : 0;
        }

        _binStart += passed * BinSlots;
        Total();
        Save();
    }

    /// <summary>Counts a burst. Bursts on several carriers at once count once.</summary>
    internal void Add(long slot, int slots)
    {
        long added = Slots.Max(0, slot + slots - Slots.Max(slot, _onAirUntil));
        _onAirUntil = Slots.Max(_onAirUntil, slot + slots);
        _bins[0] += added;
        _usedSlots += added;
    }

    internal void Save()
    {
        if (_limitSlots > 0)
        {
            long[] words = new long[FixedWords + MostBins];
            words[0] = _periodSlots;
            words[1] = _limitSlots;
            words[2] = _binStart;
            System.Array.Copy(_bins, 0, words, FixedWords, MostBins);
            Records.Save(_store, Records.Duty, words);
        }
    }

    private static bool IsPeriod(long seconds) => seconds is >= ShortestPeriodS and <= LongestPeriodS;

    private void Total()
    {
        long reach = 1 + BinsPerPeriod + ((Slots.LongestBurst + BinSlots - 1) / BinSlots);
        _usedSlots = 0;
        for (int age = 0; age < reach; age++)
        {
            _usedSlots += _bins[age];
        }
    }
}

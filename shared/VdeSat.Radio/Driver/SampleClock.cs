namespace VdeSat.Radio.Driver;

/// <summary>
/// Ties a stream's sample count to the host's steady clock, and so to UTC, however the device's crystal wanders.
/// </summary>
/// <remarks>
/// A reading of the count reaches us late by a varying amount, but never early. So the truth is the line that lies under all
/// recent readings and closest to them (Moon, Skelly and Towsley's skew estimator), which a stalled thread cannot disturb.
/// </remarks>
internal sealed class SampleClock(IRadioStream stream, UtcClock utc)
{
    private const long BlockNs = UtcClock.Second / 4;
    private const int Blocks = 120;
    private const int BlocksToLock = 3;
    private const double MaxSkew = 200e-6;

    // A reading that is this much earlier than the line cannot be noise: the count has jumped.
    private const double JumpNs = 20e6;

    private readonly Lock _gate = new();
    private readonly double _nominalNs = 1e9 / stream.RateHz;

    // The least late reading of each block: the count in nominal nanoseconds, and the steady time's excess over that.
    private readonly List<(double X, double Y)> _readings = new(Blocks + 1);
    private readonly List<(double X, double Y)> _hull = new(Blocks + 1);
    private (double X, double Y)? _best;
    private long _blockEndNs;
    private (double X, double Y) _anchor;
    private double _skew;

    public bool IsLocked
    {
        get
        {
            lock (_gate)
            {
                return _readings.Count >= BlocksToLock;
            }
        }
    }

    /// <summary>How fast the device's clock runs against the host's.</summary>
    public double ErrorPpm => -_skew * 1e6;

    /// <summary>The true time between samples.</summary>
    public double PeriodS => _nominalNs * (stream.IsDisciplined ? 1 : 1 + _skew) / 1e9;

    /// <summary>Takes a reading. Call it from the stream's thread, at least a few times a second.</summary>
    public void Observe()
    {
        if (stream.ReadClock() is not double count)
        {
            return;
        }

        long now = utc.SteadyNs;
        (double X, double Y) reading = (count * _nominalNs, now - (count * _nominalNs));
        lock (_gate)
        {
            if (_readings.Count > 0 && (reading.Y < Excess(reading.X) - JumpNs || reading.X < _readings[^1].X - JumpNs))
            {
                Reset();
            }

            if (_best is null)
            {
                _blockEndNs = now + BlockNs;
            }

            if (_best is null || reading.Y < _best.Value.Y)
            {
                _best = reading;
            }

            if (now >= _blockEndNs)
            {
                Fit(_best.Value);
                _best = null;
            }
        }
    }

    /// <summary>Starts again after the count has slipped.</summary>
    public void Reset()
    {
        lock (_gate)
        {
            _readings.Clear();
            _best = null;
        }
    }

    /// <summary>When a sample is at the antenna.</summary>
    public long ToSteady(double count)
    {
        double x = count * _nominalNs;
        lock (_gate)
        {
            return (long)Math.Round(x + Lag(x));
        }
    }

    /// <summary>The count of the sample that is at the antenna at a time.</summary>
    public double ToCount(long steadyNs)
    {
        lock (_gate)
        {
            double x = steadyNs - _anchor.Y;
            x = steadyNs - Lag(x);
            return (steadyNs - Lag(x)) / _nominalNs;
        }
    }

    private double Excess(double x) => _anchor.Y + (_skew * (x - _anchor.X));

    private double Lag(double x)
    {
        double excess = Excess(x);
        if (stream.IsDisciplined)
        {
            // The host's clock only has to name the second.
            long whole = (long)Math.Floor(x / 1e9) * UtcClock.Second;
            long named = (utc.ToUtc(whole + (long)excess) + (UtcClock.Second / 2)) / UtcClock.Second * UtcClock.Second;
            excess -= Math.IEEERemainder(excess - (utc.ToSteady(named) - whole), 1e9);
        }

        return excess + (stream.AntennaDelayS * 1e9);
    }

    private void Fit((double X, double Y) reading)
    {
        if (_readings.Count > 0 && reading.X <= _readings[^1].X)
        {
            return;
        }

        _readings.Add(reading);
        while (_readings.Count > Blocks)
        {
            _readings.RemoveAt(0);
        }

        _hull.Clear();
        foreach ((double X, double Y) point in _readings)
        {
            while (_hull.Count >= 2 && Slope(_hull[^2], _hull[^1]) >= Slope(_hull[^1], point))
            {
                _hull.RemoveAt(_hull.Count - 1);
            }

            _hull.Add(point);
        }

        double middle = (_readings[0].X + reading.X) / 2;
        int edge = 0;
        while (edge + 2 < _hull.Count && _hull[edge + 1].X < middle)
        {
            edge++;
        }

        if (_readings.Count >= BlocksToLock)
        {
            _skew = Math.Clamp(Slope(_hull[edge], _hull[edge + 1]), -MaxSkew, MaxSkew);
        }

        _anchor = _hull[0];
        foreach ((double X, double Y) point in _hull)
        {
            if (point.Y < Excess(point.X))
            {
                _anchor = point;
            }
        }
    }

    private static double Slope((double X, double Y) from, (double X, double Y) to) => (to.Y - from.Y) / (to.X - from.X);
}

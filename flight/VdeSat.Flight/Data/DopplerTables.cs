using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Piecewise-linear Doppler curves, one for a ship or a broadcast, from which data bursts are pre-compensated (D14).</summary>
internal sealed class DopplerTables(FlightContext context)
{
    // A little above the ±4 kHz of Annex 5 §2.1.2.
    private const int MaxDopplerHz = 4500;

    private readonly int _stride = context.Options.DopplerPoints;
    private readonly long[] _stations = new long[context.Options.DopplerTables];
    private readonly long[] _messages = new long[context.Options.DopplerTables];
    private readonly long[] _starts = new long[context.Options.DopplerTables];
    private readonly int[] _counts = new int[context.Options.DopplerTables];
    private readonly int[] _offsets = new int[context.Options.DopplerTables * context.Options.DopplerPoints];
    private readonly short[] _hertz = new short[context.Options.DopplerTables * context.Options.DopplerPoints];

    public bool IsEnabled { get; set; } = true;

    public Reason Set(StationId ship, long broadcastId, DopplerPoint[] points)
    {
        if (points.Length > _stride)
        {
            return Reason.TooLarge;
        }

        for (int point = 0; point < points.Length; point++)
        {
            if (points.Length == 1 || points[point].DopplerHz is < -MaxDopplerHz or > MaxDopplerHz || points[point].Slot.Index < 0
                || points[point].Slot - points[0].Slot > int.MaxValue || (point > 0 && points[point].Slot <= points[point - 1].Slot))
            {
                return Reason.BadArgument;
            }
        }

        int table = Find(ship, broadcastId);
        for (int other = 0; table < 0 && other < _counts.Length; other++)
        {
            table = _counts[other] == 0 || End(other) < context.Now ? other : -1;
        }

        if (table < 0)
        {
            return points.Length == 0 ? Reason.None : Reason.QueueFull;
        }

        _stations[table] = ship.Value;
        _messages[table] = broadcastId;
        _counts[table] = points.Length;
        for (int point = 0; point < points.Length; point++)
        {
            _starts[table] = points[0].Slot.Index;
            _offsets[(table * _stride) + point] = (int)(points[point].Slot - points[0].Slot);
            _hertz[(table * _stride) + point] = (short)points[point].DopplerHz;
        }

        return Reason.None;
    }

    /// <summary>
    /// The shift for a burst that starts now: a chord of the curve, reversed. It is zero unless a table covers the whole burst.
    /// </summary>
    public double Shift(MessageEntry entry, int carrierHz, int slots, out double rateHzPerS)
    {
        rateHzPerS = 0;
        int table = IsEnabled ? Find(entry.Destination, entry.Id) : -1;
        if (table < 0 || context.Now < _starts[table] || context.Now + slots > End(table))
        {
            return 0;
        }

        double scale = -(double)carrierHz / DopplerPoint.ReferenceHz;
        double first = scale * At(table, context.Now);
        rateHzPerS = ((scale * At(table, context.Now + slots)) - first) / (slots * Slot.Seconds);
        return first;
    }

    private long End(int table) => _starts[table] + _offsets[(table * _stride) + _counts[table] - 1];

    private int Find(StationId ship, long broadcastId)
    {
        for (int table = 0; table < _counts.Length; table++)
        {
            if (_counts[table] > 0 && _stations[table] == ship.Value && (!ship.IsBroadcast || _messages[table] == broadcastId))
            {
                return table;
            }
        }

        return -1;
    }

    private double At(int table, long slot)
    {
        int offset = (int)(slot - _starts[table]);
        int point = (table * _stride) + 1;
        while (_offsets[point] < offset)
        {
            point++;
        }

        double share = (double)(offset - _offsets[point - 1]) / (_offsets[point] - _offsets[point - 1]);
        return _hertz[point - 1] + (share * (_hertz[point] - _hertz[point - 1]));
    }
}

namespace VdeSat.Flight;

/// <summary>The times in which channel pairs must not be used, such as over a shore station's area (Annex 6 §4).</summary>
internal sealed class QuietTimes(FlightContext context)
{
    private readonly long[] _starts = new long[context.Options.QuietTimes];
    private readonly long[] _ends = new long[context.Options.QuietTimes];
    private readonly byte[] _pairs = new byte[context.Options.QuietTimes];
    private int _count;

    public void Clear() => _count = 0;

    public Reason Add(int pairs, long start, long end)
    {
        if (pairs is < 1 or > 63 || end <= start)
        {
            return Reason.BadArgument;
        }

        int index = 0;
        while (index < _count && _ends[index] > context.Now)
        {
            index++;
        }

        if (index == _starts.Length)
        {
            return Reason.QueueFull;
        }

        _starts[index] = start;
        _ends[index] = end;
        _pairs[index] = (byte)pairs;
        _count += index == _count ? 1 : 0;
        return Reason.None;
    }

    /// <summary>Whether a pair must be quiet in any of the slots from one up to another.</summary>
    public bool Covers(int pair, long from, long to)
    {
        for (int index = 0; index < _count; index++)
        {
            if (((_pairs[index] >> pair) & 1) != 0 && _starts[index] < to && _ends[index] > from)
            {
                return true;
            }
        }

        return false;
    }
}

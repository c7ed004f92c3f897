namespace VdeSat.Radio.Soapy;

/// <summary>What a receiver's timestamps have turned out to be.</summary>
public enum StampKind
{
    /// <summary>There are none, so samples are counted.</summary>
    None,

    /// <summary>They agree with the samples, and so number them.</summary>
    Sound,

    /// <summary>They count bytes, two to a sample, as SoapyRTLSDR 0.3.3's do. Samples are counted, and a gap is half what it seems.</summary>
    Doubled,

    /// <summary>They disagree with the samples in another way, and are ignored.</summary>
    Wrong,
}

/// <summary>Numbers received buffers by their timestamps, for as long as those agree with the samples that arrive.</summary>
internal sealed class StampReader
{
    // Timestamps are rounded to nanoseconds and to the device's ticks, so a small step is no gap.
    private const double Rounding = 1.5;

    // No overflow loses something before every one of so many buffers.
    private const int JumpsToDistrust = 6;

    private double _expectedStamp;
    private long _run;
    private long _doubledRun;
    private int _jumpsInARow;

    public StampKind Kind { get; private set; }

    /// <summary>The count after the last sample.</summary>
    public long End { get; private set; }

    /// <summary>Takes a buffer, and says whether samples are missing before it.</summary>
    /// <param name="count">Its length.</param>
    /// <param name="stamp">Its timestamp, in samples.</param>
    /// <param name="afterOverflow">Whether the driver has reported a loss since the last.</param>
    public bool Add(int count, double? stamp, bool afterOverflow)
    {
        long first = stamp is double known && Kind != StampKind.Wrong ? Place(count, known, afterOverflow) : End;
        bool gap = first != End && End != 0;
        End = first + count;
        return gap;
    }

    private long Place(int count, double stamp, bool afterOverflow)
    {
        (double jump, long run) = (stamp - _expectedStamp, _run);
        bool jumped = Kind == StampKind.None || Math.Abs(jump) > Rounding;
        (_expectedStamp, _run) = (stamp + count, jumped ? count : _run + count);
        _jumpsInARow = jumped && !afterOverflow ? _jumpsInARow + 1 : 0;
        bool doubles = Math.Abs(jump - run) <= Rounding;
        switch (Kind)
        {
            case StampKind.None:
                Kind = StampKind.Sound;
                return (long)Math.Round(stamp);
            case StampKind.Sound when jumped && doubles && !afterOverflow:
                (Kind, _doubledRun, _jumpsInARow) = (StampKind.Doubled, run, 0);
                return End;
            case StampKind.Doubled when _run > 2 * _doubledRun:
                // It was a true gap, which happened to be as long as what came before it.
                Kind = StampKind.Sound;
                return (long)Math.Round(stamp);
            case StampKind.Doubled when doubles || !jumped:
                _jumpsInARow = 0;
                return End;
            case StampKind.Sound or StampKind.Doubled when _jumpsInARow >= JumpsToDistrust:
                Kind = StampKind.Wrong;
                return End;
            case StampKind.Doubled:
                return End + Math.Max(0, (long)Math.Round((jump - run) / 2));
            default:
                return jumped ? (long)Math.Round(stamp) : End;
        }
    }
}

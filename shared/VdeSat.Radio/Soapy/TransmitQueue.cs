using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>Keeps time for a transmitter that has no clock: it has played all that it was handed but for what its queue holds.</summary>
/// <remarks>
/// Unless the driver's traits give it, the queue's size is the furthest that writing gets ahead of time just after the stream starts.
/// </remarks>
internal sealed class TransmitQueue(double rateHz, int mtu, DriverTraits traits)
{
    private const long SizingNs = UtcClock.Second / 2;
    private const double MaxCrystalError = 300e-6;

    private readonly SlipWatch _slips = new(rateHz);
    private long? _startNs;
    private long _handed;
    private double _mostAhead;

    // The latest time at which the queue can run dry.
    private double _emptyAtNs = double.NegativeInfinity;

    public long Written { get; private set; }

    /// <summary>Whether the stream has run for long enough that its queue is full, and its size known.</summary>
    public bool IsSettled { get; private set; }

    /// <summary>The most samples that lie between a write and the antenna.</summary>
    public double Size
    {
        get
        {
            double timed = traits.SendsWholeBuffers ? Math.Round(_mostAhead / mtu) * mtu : _mostAhead;
            return (double?)traits.QueueBuffers * mtu ?? timed;
        }
    }

    /// <summary>The count that the device has at least reached.</summary>
    public double? Played
    {
        get
        {
            // A HackRF makes the writer wait before a buffer is filled, and so the one being filled is part of its queue.
            long queued = traits.QueueBuffers is null ? _handed : (Written + mtu - 1) / mtu * mtu;
            return IsSettled ? queued - Size : null;
        }
    }

    /// <summary>Takes a write that has returned, and says whether the device ran dry without reporting it.</summary>
    public bool Add(int count, long askedNs, long nowNs)
    {
        Written += count;
        long handed = traits.SendsWholeBuffers ? Written / mtu * mtu : Written;
        if (handed == _handed)
        {
            return false;
        }

        double lengthNs = ToNs(handed - _handed);
        bool ranDry = askedNs > _emptyAtNs;
        _handed = handed;
        _startNs ??= askedNs;
        if (!IsSettled)
        {
            _emptyAtNs = (ranDry ? nowNs : _emptyAtNs) + lengthNs;
            _mostAhead = Math.Max(_mostAhead, (_emptyAtNs - nowNs) * rateHz / UtcClock.Second);
            IsSettled = nowNs - _startNs > SizingNs;
            return false;
        }

        _emptyAtNs = Math.Min((ranDry ? nowNs : _emptyAtNs) + (lengthNs * (1 + MaxCrystalError)), nowNs + ToNs(Size));

        // A HackRF reports its own underflows.
        if (traits.QueueBuffers is not null)
        {
            return false;
        }

        return ranDry || _slips.HasSlipped(handed, nowNs);
    }

    /// <summary>Starts timing afresh after an underflow.</summary>
    public void Slip() => _slips.Reset();

    private double ToNs(double samples) => samples * UtcClock.Second / rateHz;
}

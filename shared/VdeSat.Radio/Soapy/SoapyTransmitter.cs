using VdeSat.Modem;
using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>Writes timed bursts, or an unbroken stream where the device has no clock.</summary>
/// <remarks>
/// Without a clock, the device has played all that was written but for what its queue holds. The queue's size is the furthest
/// that writing gets ahead of time just after the stream starts.
/// </remarks>
internal sealed class SoapyTransmitter(ISoapyStream stream, RadioSpec spec, ITimeSource time) : SoapyPort(stream, spec, time), IRadioTransmitter
{
    private const long SizingNs = UtcClock.Second / 2;
    private const double MaxQueueS = 0.17;

    private long _written;
    private long? _startNs;
    private double _queue;
    private double _slack;

    public bool IsTimed => Stream.HasHardwareTime;

    public override double AntennaDelayS => Spec.DelayS(Direction.Transmit);

    public override double? ReadClock()
    {
        if (IsTimed)
        {
            return ToCount(Stream.HardwareTimeNs);
        }

        return NowNs - _startNs > SizingNs ? _written - _queue : null;
    }

    public void Write(ReadOnlySpan<Iq> samples, long first, bool endsBurst)
    {
        long? waitingSinceNs = null;
        while (!samples.IsEmpty)
        {
            // Every write carries its time, as Lime sends one without it at once. Only the last piece may end the burst.
            int length = Math.Min(samples.Length, Stream.Mtu);
            StreamMarks marks = IsTimed ? StreamMarks.HasTime : StreamMarks.None;
            if (IsTimed && endsBurst && length == samples.Length)
            {
                marks |= StreamMarks.EndBurst;
            }

            long askedNs = NowNs;
            int count = Stream.Write(samples[..length], marks, (long)Math.Round(first * (1e9 / RateHz)), TimeoutUs);
            if (count is 0 or SoapyError.Timeout or SoapyError.Underflow)
            {
                if (count == SoapyError.Underflow)
                {
                    Note(count);
                }

                waitingSinceNs ??= askedNs;
                if (askedNs - waitingSinceNs > PatienceNs)
                {
                    throw new RadioLostException("it has taken no samples for 2 s");
                }

                continue;
            }

            if (count < 0)
            {
                Note(count);
                count = length;
            }

            waitingSinceNs = null;
            samples = samples[count..];
            first += count;
            if (!IsTimed)
            {
                Count(count, askedNs);
            }
        }
    }

    protected override void Note(int error)
    {
        Faults |= error switch
        {
            SoapyError.TimeError => RadioFaults.Late,
            SoapyError.Underflow or SoapyError.Corruption or SoapyError.Overflow =>
                RadioFaults.Underflow | (IsTimed ? RadioFaults.None : RadioFaults.CountSlipped),
            _ => throw new RadioLostException($"its transmit stream failed with SoapySDR error {error}"),
        };
    }

    private void Count(int count, long askedNs)
    {
        _startNs ??= askedNs;
        double ahead = _written + count - ToCount(NowNs - _startNs.Value);
        _written += count;
        if (askedNs - _startNs < SizingNs)
        {
            _queue = Math.Max(_queue, ahead);
            _slack = ahead;
            if (_queue > MaxQueueS * RateHz)
            {
                throw new IOException(
                    "The radio queues over 170 ms of samples, too much to keep to slots. Raise rate=, or lower stream.buffers=.");
            }
        }
        else if (ahead < _slack - _queue - count)
        {
            // Pluto never reports an underflow, but a pause longer than the queue is one.
            Note(SoapyError.Underflow);
            _slack = ahead;
        }
        else
        {
            // The mark of a full queue sinks a little, so that it follows a slow crystal.
            _slack = Math.Max(ahead, _slack - (count * 200e-6));
        }
    }
}

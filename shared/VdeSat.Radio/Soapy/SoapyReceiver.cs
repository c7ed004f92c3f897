using VdeSat.Modem;
using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>Numbers received samples by their timestamps, or by counting them where the device has none.</summary>
internal sealed class SoapyReceiver(ISoapyStream stream, RadioSpec spec, ITimeSource time) : SoapyPort(stream, spec, time), IRadioReceiver
{
    private long _next;
    private bool _started;
    private bool _stamped;
    private bool _gapReported;
    private long? _emptySinceNs;

    public override double AntennaDelayS => -Spec.DelayS(Direction.Receive);

    public override double? ReadClock()
    {
        if (!_started)
        {
            return null;
        }

        return _stamped && Stream.HasHardwareTime ? ToCount(Stream.HardwareTimeNs) : _next;
    }

    public int Read(Span<Iq> samples, out long first)
    {
        long askedNs = NowNs;
        int count = Stream.Read(samples, out StreamMarks marks, out long timeNs, TimeoutUs);
        first = _next;
        if (count <= 0)
        {
            if (count is not (0 or SoapyError.Timeout))
            {
                Note(count);
            }

            _emptySinceNs ??= askedNs;
            return askedNs - _emptySinceNs < PatienceNs ? 0 : throw new RadioLostException("it has sent no samples for 2 s");
        }

        if (marks.HasFlag(StreamMarks.HasTime))
        {
            // Timestamps are rounded to nanoseconds and to the device's ticks, so a small step is no gap.
            double stamp = ToCount(timeNs);
            if (!_stamped || Math.Abs(stamp - _next) > 1.5)
            {
                Faults |= _stamped && !_gapReported ? RadioFaults.Overflow : RadioFaults.None;
                first = (long)Math.Round(stamp);
                _gapReported = false;
            }

            _stamped = true;
        }

        _started = true;
        _emptySinceNs = null;
        _next = first + count;
        return count;
    }

    protected override void Note(int error)
    {
        if (error is not (SoapyError.Overflow or SoapyError.Corruption or SoapyError.TimeError or SoapyError.Underflow))
        {
            throw new RadioLostException($"its receive stream failed with SoapySDR error {error}");
        }

        _gapReported = true;
        Faults |= RadioFaults.Overflow | (_stamped ? RadioFaults.None : RadioFaults.CountSlipped);
    }
}

using VdeSat.Modem;
using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>Numbers received samples by their timestamps, or by counting them where the device has none that can be trusted.</summary>
/// <remarks>It takes the driver's buffers whole, since only the end of one says how far the device has come.</remarks>
internal sealed class SoapyReceiver(ISoapyStream stream, RadioSpec spec, ITimeSource time) : SoapyPort(stream, spec, time), IRadioReceiver
{
    private readonly StampReader _stamps = new();
    private readonly SlipWatch _slips = new(stream.RateHz);
    private readonly Iq[] _buffer = new Iq[stream.Mtu];
    private Memory<Iq> _unread;
    private bool _started;
    private bool _gapReported;
    private long? _emptySinceNs;

    public override double AntennaDelayS => -Spec.DelayS(Direction.Receive);

    public StampKind Stamps => _stamps.Kind;

    private bool SeesGaps => Stamps is StampKind.Sound or StampKind.Doubled;

    public override double? ReadClock()
    {
        if (!_started)
        {
            return null;
        }

        return Stamps == StampKind.Sound && Stream.HasHardwareTime ? ReadHardwareClock() : _stamps.End;
    }

    public int Read(Span<Iq> samples, out long first)
    {
        if (_unread.IsEmpty)
        {
            Fetch();
        }

        first = _stamps.End - _unread.Length;
        int count = Math.Min(samples.Length, _unread.Length);
        _unread.Span[..count].CopyTo(samples);
        _unread = _unread[count..];
        return count;
    }

    protected override void Note(int error)
    {
        // Lime reports an underflow when a read has had to wait, which loses nothing.
        if (error == SoapyError.Underflow)
        {
            return;
        }

        if (error is not (SoapyError.Overflow or SoapyError.Corruption or SoapyError.TimeError))
        {
            throw new RadioLostException($"its receive stream failed with SoapySDR error {error}");
        }

        _gapReported = true;
        _slips.Reset();
        Faults |= RadioFaults.Overflow | (SeesGaps ? RadioFaults.None : RadioFaults.CountSlipped);
    }

    private void Fetch()
    {
        long askedNs = NowNs;
        int count = Stream.Read(_buffer, out StreamMarks marks, out long timeNs, TimeoutUs);
        if (count <= 0)
        {
            if (count is not (0 or SoapyError.Timeout))
            {
                Note(count);
            }

            _emptySinceNs ??= askedNs;
            if (askedNs - _emptySinceNs >= PatienceNs)
            {
                throw new RadioLostException("it has sent no samples for 2 s");
            }

            return;
        }

        StampKind before = Stamps;
        if (_stamps.Add(count, marks.HasFlag(StreamMarks.HasTime) ? ToCount(timeNs) : null, _gapReported) && !_gapReported)
        {
            Faults |= RadioFaults.Overflow;
        }

        // What was read of the clock so far was on another scale.
        if (_started && Stamps != before)
        {
            Faults |= RadioFaults.CountSlipped;
        }

        // A Pluto reports no overflow at all.
        if (!SeesGaps && _slips.HasSlipped(_stamps.End, NowNs))
        {
            Note(SoapyError.Overflow);
        }

        (_started, _gapReported, _emptySinceNs, _unread) = (true, false, null, _buffer.AsMemory(0, count));
    }
}

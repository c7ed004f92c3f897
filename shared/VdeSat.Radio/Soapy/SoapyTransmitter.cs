using VdeSat.Modem;
using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>Writes timed bursts, or an unbroken stream where the device has no clock.</summary>
internal sealed class SoapyTransmitter(ISoapyStream stream, RadioSpec spec, ITimeSource time) : SoapyPort(stream, spec, time), IRadioTransmitter
{
    // SoapyPlutoSDR returns the log level SOAPY_SDR_ERROR for a buffer that it could not send, which reads as a count of samples.
    private const int PlutoFailure = 3;
    private const int FailuresToLose = 8;

    private readonly TransmitQueue _queue = new(stream.RateHz, stream.Mtu, DriverTraits.Of(spec));
    private bool _inBurst;
    private int _failuresInARow;

    public bool IsTimed => Stream.HasHardwareTime;

    public override double AntennaDelayS => Spec.DelayS(Direction.Transmit);

    public double QueueS => IsTimed ? 0 : _queue.Size / RateHz;

    private int BufferRoom => Stream.Mtu - (int)(_queue.Written % Stream.Mtu);

    public override double? ReadClock() => IsTimed ? ReadHardwareClock() : _queue.Played;

    public void Write(ReadOnlySpan<Iq> samples, long first, bool endsBurst)
    {
        long? waitingSinceNs = null;
        while (!samples.IsEmpty)
        {
            // Every write carries its time, as Lime sends one without it at once. Only the last piece may end the burst.
            int length = NextLength(samples.Length);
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

            count = Consumed(count, length);
            waitingSinceNs = null;
            samples = samples[count..];
            first += count;
            if (IsTimed)
            {
                Key(inBurst: !(endsBurst && samples.IsEmpty));
            }
            else
            {
                Count(count, askedNs);
            }
        }
    }

    protected override void Note(int error)
    {
        bool hasNothingToSend = IsTimed ? Traits.UnderflowsWhenIdle && !_inBurst : !_queue.IsSettled;
        if (error == SoapyError.Underflow && hasNothingToSend)
        {
            return;
        }

        _queue.Slip();
        Faults |= error switch
        {
            SoapyError.TimeError => RadioFaults.Late,
            SoapyError.Underflow or SoapyError.Corruption or SoapyError.Overflow =>
                RadioFaults.Underflow | (IsTimed ? RadioFaults.None : RadioFaults.CountSlipped),
            _ => throw new RadioLostException($"its transmit stream failed with SoapySDR error {error}"),
        };
    }

    // A write never runs over the end of a buffer, and never leaves room for just as many samples as a failure would seem to take.
    private int NextLength(int offered)
    {
        if (!Traits.SendsWholeBuffers)
        {
            return Math.Min(offered, Stream.Mtu);
        }

        int length = Math.Min(offered, BufferRoom);
        return BufferRoom - length == PlutoFailure && length > 1 ? length - 1 : length;
    }

    /// <summary>How many samples a write has used up, whether or not they were sent.</summary>
    private int Consumed(int result, int length)
    {
        if (result < 0)
        {
            Note(result);
            return length;
        }

        int toBufferEnd = Math.Min(length, BufferRoom);
        if (IsTimed || result != PlutoFailure || toBufferEnd == PlutoFailure)
        {
            _failuresInARow = result >= BufferRoom ? 0 : _failuresInARow;
            return result;
        }

        Note(SoapyError.Corruption);
        return ++_failuresInARow < FailuresToLose ? toBufferEnd : throw new RadioLostException("it fails every write");
    }

    // The status does not say when an underflow was, so what it holds is taken out at both edges of a burst.
    private void Key(bool inBurst)
    {
        if (inBurst != _inBurst && Traits.UnderflowsWhenIdle)
        {
            ReadStatus();
        }

        _inBurst = inBurst;
    }

    private void Count(int count, long askedNs)
    {
        bool wasSettled = _queue.IsSettled;
        if (_queue.Add(count, askedNs, NowNs))
        {
            Note(SoapyError.Underflow);
        }

        if (!wasSettled && QueueS > TransmitLead.MaxQueueS)
        {
            throw new IOException(
                $"The radio queues {QueueS * 1e3:F0} ms of samples, and over {TransmitLead.MaxQueueS * 1e3:F0} ms is too much to keep to slots. "
                + "Raise rate=, or lower stream.buffers=.");
        }
    }
}

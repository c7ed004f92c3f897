using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Soapy;

/// <summary>What both directions share: tuning, the clock and the stream status.</summary>
internal abstract class SoapyPort(ISoapyStream stream, RadioSpec spec, ITimeSource time) : IRadioStream
{
    /// <summary>A stream that moves no samples for this long has gone. Most drivers have no other way to say so.</summary>
    protected const long PatienceNs = 2 * UtcClock.Second;

    protected const int TimeoutUs = 100_000;

    private readonly double _crystal = 1 + (spec.CorrectPpm / 1e6);
    private bool _hasStatus = true;
    private bool _tuned;

    public double RateHz { get; } = stream.RateHz >= 1000 ? stream.RateHz : throw new IOException("The radio reports no sample rate.");

    public double CentreHz { get; private set; }

    public bool IsDisciplined => spec.PpsSource is not null;

    public abstract double AntennaDelayS { get; }

    /// <summary>The same device's other direction.</summary>
    public SoapyPort? Sibling { get; set; }

    protected DriverTraits Traits { get; } = DriverTraits.Of(spec);

    protected ISoapyStream Stream => stream;

    protected RadioSpec Spec => spec;

    protected long NowNs => time.SteadyNs;

    protected RadioFaults Faults { get; set; }

    /// <summary>A device's streams start once all are tuned, since the first to start makes Lime calibrate both where they are then.</summary>
    public void Tune(double centreHz)
    {
        CentreHz = stream.Tune(centreHz / _crystal) * _crystal;
        if (Math.Abs(CentreHz - centreHz) > RateHz / 10)
        {
            throw new IOException($"The radio cannot tune to {centreHz / 1e6:F4} MHz: it went to {CentreHz / 1e6:F4} MHz.");
        }

        if (!_tuned && Sibling?._tuned != false)
        {
            Sibling?.Stream.Activate();
            stream.Activate();
        }

        _tuned = true;
    }

    public abstract double? ReadClock();

    public RadioFaults TakeFaults()
    {
        ReadStatus();
        RadioFaults faults = Faults;
        Faults = RadioFaults.None;
        return faults;
    }

    /// <summary>UHD and HackRF report transmit faults, and Lime all faults, only through the stream status.</summary>
    protected void ReadStatus()
    {
        for (int events = 0; _hasStatus && events < 256; events++)
        {
            int status = stream.ReadStatus();
            _hasStatus = status != SoapyError.NotSupported;
            if (status == SoapyError.Timeout || !_hasStatus)
            {
                break;
            }

            // Zero is a burst's acknowledgement.
            if (status < 0)
            {
                Note(status);
            }
        }
    }

    protected double ReadHardwareClock() => ToCount(stream.HardwareTimeNs) + Traits.ClockLagSamples(stream.Mtu);

    /// <summary>Records a fault, or throws if the error is not one that a working device has.</summary>
    protected abstract void Note(int error);

    protected double ToCount(long timeNs) => timeNs * (RateHz / 1e9);
}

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
    private bool _active;

    public double RateHz { get; } = stream.RateHz >= 1000 ? stream.RateHz : throw new IOException("The radio reports no sample rate.");

    public double CentreHz { get; private set; }

    public bool IsDisciplined => spec.PpsSource is not null;

    public abstract double AntennaDelayS { get; }

    protected ISoapyStream Stream => stream;

    protected RadioSpec Spec => spec;

    protected long NowNs => time.SteadyNs;

    protected RadioFaults Faults { get; set; }

    /// <summary>The first tuning starts the stream, since Lime calibrates at the frequency that it has then.</summary>
    public void Tune(double centreHz)
    {
        CentreHz = stream.Tune(centreHz / _crystal) * _crystal;
        if (Math.Abs(CentreHz - centreHz) > RateHz / 10)
        {
            throw new IOException($"The radio cannot tune to {centreHz / 1e6:F4} MHz: it went to {CentreHz / 1e6:F4} MHz.");
        }

        if (!_active)
        {
            stream.Activate();
            _active = true;
        }
    }

    public abstract double? ReadClock();

    /// <summary>UHD and HackRF report transmit faults, and Lime all faults, only through the stream status.</summary>
    public RadioFaults TakeFaults()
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

        RadioFaults faults = Faults;
        Faults = RadioFaults.None;
        return faults;
    }

    /// <summary>Records a fault, or throws if the error is not one that a working device has.</summary>
    protected abstract void Note(int error);

    protected double ToCount(long timeNs) => timeNs * (RateHz / 1e9);
}

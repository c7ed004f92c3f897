using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>
/// Takes out a radio's DC spike, slowly. The channeliser follows one within milliseconds, and so mistakes the uplink's unspread preamble
/// for a spike when the carrier is on centre.
/// </summary>
public sealed class SlowSpikeRemover(double sampleRateHz)
{
    private const double MemoryS = 0.4;

    private readonly double _gain = 1 / (MemoryS * sampleRateHz);
    private (double I, double Q) _mean;

    public void Apply(Span<Iq> samples)
    {
        foreach (ref Iq sample in samples)
        {
            if (SampleCleaner.IsGood(sample))
            {
                sample -= new Iq((float)_mean.I, (float)_mean.Q);
                _mean = (_mean.I + (_gain * sample.I), _mean.Q + (_gain * sample.Q));
            }
        }
    }
}

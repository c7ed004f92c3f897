using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>All that the cleaning knows of the wanted signals: how wide they are, and where they may lie.</summary>
/// <param name="SampleRateHz">The rate of the samples.</param>
/// <param name="ChipRateHz">The wanted signals' width.</param>
/// <param name="PassbandHz">How far either side of 0 Hz they may reach.</param>
internal sealed record CleaningBand(int SampleRateHz, int ChipRateHz, double PassbandHz)
{
    private const double LeastFrameS = 0.02;

    /// <summary>The samples in one spectrum: enough to part a spur from the signal, and too few for it to wander far.</summary>
    public int FrameSamples => Fft.SizeFor((int)(LeastFrameS * SampleRateHz));

    /// <summary>The passband's edge in cycles a sample.</summary>
    public double PassbandShare => PassbandHz / SampleRateHz;
}

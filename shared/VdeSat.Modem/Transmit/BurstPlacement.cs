namespace VdeSat.Modem;

/// <summary>Where and how a burst appears in a run of samples.</summary>
/// <param name="SampleRateHz">Samples a second.</param>
/// <param name="StartS">From the first sample to the start of the ramp. It may be negative, and need not fall on a sample.</param>
public readonly record struct BurstPlacement(double SampleRateHz, double StartS)
{
    /// <summary>The carrier's offset at the start of the ramp.</summary>
    public double FrequencyHz { get; init; }

    /// <summary>The change of that offset with time.</summary>
    public double DriftHzPerS { get; init; }

    /// <summary>The carrier's phase at the start of the ramp.</summary>
    public double PhaseRad { get; init; }

    /// <summary>The root-mean-square amplitude, 1 unless set.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>The fraction by which Doppler and clock error lengthen the burst: 2e-5 for a clock that is 20 ppm slow.</summary>
    public double Stretch { get; init; }
}

namespace VdeSat.Modem;

/// <summary>A place where a recording's metadata shows that samples are missing.</summary>
public sealed class RecordingGap
{
    internal RecordingGap(long sample, double lengthS, double totalS, double uncertaintyS) =>
        (Sample, LengthS, TotalS, UncertaintyS) = (sample, lengthS, totalS, uncertaintyS);

    /// <summary>The first sample after the gap, counted in the file.</summary>
    public long Sample { get; }

    /// <summary>How much time is missing.</summary>
    public double LengthS { get; }

    /// <summary>How much is missing here and in all earlier gaps.</summary>
    internal double TotalS { get; }

    /// <summary>How far the rounding of the metadata's times may put <see cref="TotalS"/> out.</summary>
    internal double UncertaintyS { get; }
}

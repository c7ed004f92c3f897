namespace VdeSat.Modem;

/// <summary>A stream of complex samples: a recording, or a radio that listens.</summary>
public interface ISampleSource
{
    /// <summary>Samples a second.</summary>
    double SampleRateHz { get; }

    /// <summary>The radio frequency that 0 Hz stands for, if it is known.</summary>
    double? CentreHz { get; }

    /// <summary>Waits for samples and returns how many it stored, which may be fewer than fit. Zero is the end.</summary>
    int Read(Span<Iq> samples);
}

namespace VdeSat.Modem;

/// <summary>What the user knows of a recording. Each value that is set overrules the recording's metadata and name.</summary>
public sealed record RecordingOptions
{
    /// <summary>Samples a second.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>The radio frequency that 0 Hz stands for.</summary>
    public double? CentreHz { get; init; }

    /// <summary>The sample format: <c>cf32</c>, <c>cs16</c>, <c>cs8</c>, <c>cu8</c>, or any complex SigMF datatype.</summary>
    public string? Format { get; init; }

    /// <summary>Told of each defect that the reader works around.</summary>
    public Action<string>? Warn { get; init; }
}

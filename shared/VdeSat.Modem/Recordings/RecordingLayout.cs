namespace VdeSat.Modem;

/// <summary>What a container or a file name says of its samples. Null is unknown.</summary>
internal sealed record RecordingLayout
{
    public SampleFormat? Format { get; init; }

    public double? SampleRateHz { get; init; }

    public double? CentreHz { get; init; }

    public DateTimeOffset? Start { get; init; }

    /// <summary>Complex channels that are interleaved sample by sample.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>Bytes that are not samples, each run before the sample of a given index, in order.</summary>
    public IReadOnlyList<(long Sample, long Bytes)> Headers { get; init; } = [];
}

namespace VdeSat.Modem;

/// <summary>What a container or a file name says of its samples. Null is unknown.</summary>
internal sealed record RecordingLayout
{
    public const int MaxChannels = 1024;

    public SampleFormat? Format { get; init; }

    public double? SampleRateHz { get; init; }

    public double? CentreHz { get; init; }

    public DateTimeOffset? Start { get; init; }

    /// <summary>Complex channels that are interleaved sample by sample.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>The segments that reading has yet to reach, in order. A format that keeps them among its samples adds them as it goes.</summary>
    public Queue<CaptureSegment> Segments { get; init; } = [];

    /// <summary>Whether it can be read only once.</summary>
    public bool IsPipe { get; init; }
}

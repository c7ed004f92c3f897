namespace VdeSat.Modem;

/// <summary>The start of an unbroken stretch of a recording, with what the recorder noted there.</summary>
/// <param name="Sample">Its place in the file.</param>
internal sealed record CaptureSegment(long Sample)
{
    /// <summary>The place of a segment that is met while reading.</summary>
    public const long NextSample = 0;

    /// <summary>Bytes before it that are not samples.</summary>
    public long HeaderBytes { get; init; }

    /// <summary>Its place in the radio's own stream, which counts lost samples too.</summary>
    public long? StreamIndex { get; init; }

    /// <summary>Its time, from any epoch that all segments share.</summary>
    public decimal? TimeS { get; init; }

    /// <summary>The last digit to which the time is written.</summary>
    public double TimeStepS { get; init; }
}

using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>What was searched, and what was seen there beside the bursts that decoded. Its size does not grow with the source.</summary>
public sealed class Survey(ISampleSource source, DecodeOptions options, double offsetHz, IReadOnlyList<LinkId> links)
{
    private const int KeptFailures = 2000;

    // Every so many samples are enough to tell whether the converter is overdriven.
    private const int ClipStride = 17;

    private long _checked;
    private long _atPeak;

    public double SampleRateHz { get; } = source.SampleRateHz;

    public double? CentreHz { get; } = source.CentreHz;

    public DecodeOptions Options => options;

    /// <summary>The channel's distance from the centre.</summary>
    public double OffsetHz => offsetHz;

    public IReadOnlyList<LinkId> Links => links;

    public long Samples { get; private set; }

    public double Seconds => Samples / SampleRateHz;

    public long BadSamples { get; set; }

    /// <summary>The largest I or Q.</summary>
    public float Peak { get; private set; }

    /// <summary>The share of samples at the largest value, which clipping makes large.</summary>
    public double ClippedShare => _checked < 1000 ? 0 : (double)_atPeak / _checked;

    /// <summary>The spectrum of the whole source.</summary>
    internal Spectrogram Band { get; } = new(source.SampleRateHz, source.SampleRateHz switch { > 5e6 => 1024, > 1e6 => 512, _ => 256 });

    /// <summary>The spectrum around the channel, where a report is wanted.</summary>
    internal Spectrogram? Channel { get; init; }

    /// <summary>The first bursts that were found and did not decode.</summary>
    public List<FailedBurst> Failures { get; } = [];

    /// <summary>What the receiver took out of the channel.</summary>
    public IReadOnlyList<InterferenceFinding> Interference { get; set; } = [];

    public long FailureCount { get; private set; }

    /// <summary>How many bursts of each link did decode.</summary>
    internal Dictionary<LinkId, long> Decoded { get; } = [];

    internal void NoteDecoded(ReceivedBurst burst) => Decoded[burst.Link] = Decoded.GetValueOrDefault(burst.Link) + 1;

    public void Add(FailedBurst failure)
    {
        if (FailureCount++ < KeptFailures)
        {
            Failures.Add(failure);
        }
    }

    public void Add(ReadOnlySpan<Iq> samples)
    {
        Samples += samples.Length;
        Band.Add(samples);
        float peak = samples.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitudeNumber(MemoryMarshal.Cast<Iq, float>(samples)));
        if (peak > 1.01 * Peak && float.IsFinite(peak))
        {
            (Peak, _atPeak) = (peak, 0);
        }

        for (int i = 0; i < samples.Length; i += ClipStride, _checked++)
        {
            _atPeak += Math.Abs(samples[i].I) > 0.99f * Peak ? 1 : 0;
        }
    }
}

using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>A burst that passed its CRC, with what the receiver measured.</summary>
/// <param name="Waveform">Its waveform.</param>
/// <param name="TimeS">The centre of the first chip after the ramp, from the first sample.</param>
/// <param name="Payload">The whole payload, without CRC.</param>
public sealed record ReceivedFrame(EarlierWaveform Waveform, double TimeS, byte[] Payload)
{
    /// <summary>The carrier's offset at <see cref="TimeS"/>.</summary>
    public double FrequencyOffsetHz { get; init; }

    /// <summary>Zero where the burst is too short to tell.</summary>
    public double DriftHzPerS { get; init; }

    public double EsN0Db { get; init; }

    /// <summary>Some of the data symbols, equalised and unscrambled, for a constellation plot.</summary>
    public IReadOnlyList<Iq> Symbols { get; init; } = [];
}

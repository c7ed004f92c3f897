using VdeSat.Codec;

namespace VdeSat.Modem;

/// <summary>A burst that passed its CRC, with what the receiver measured.</summary>
public sealed record ReceivedBurst
{
    /// <summary>The centre of the first syncword chip, from the first sample.</summary>
    public required double TimeS { get; init; }

    /// <summary>Its waveform.</summary>
    public required LinkId Link { get; init; }

    /// <summary>The link's whole payload, without CRC.</summary>
    public required byte[] Payload { get; init; }

    /// <summary>The spreading code, on Links 25 and 32.</summary>
    public GoldCode Gold { get; init; }

    /// <summary>The carrier's offset at <see cref="TimeS"/>.</summary>
    public double FrequencyOffsetHz { get; init; }

    /// <summary>The rate at which the offset changes. Zero where the burst is too short to tell.</summary>
    public double DriftHzPerS { get; init; }

    /// <summary>Signal to noise and interference in a symbol, once the bursts decoded before it have been cancelled.</summary>
    public double EsN0Db { get; init; }

    /// <summary>
    /// Data symbols after despreading and equalising, evenly picked, for a constellation plot. Empty unless
    /// <see cref="ReceiverOptions.KeptSymbols"/> asks for them.
    /// </summary>
    public IReadOnlyList<Iq> Symbols { get; init; } = [];

    /// <summary>With <see cref="ReceiverOptions.FindsReadings"/>, the order of padding, if the burst shows it beyond doubt.</summary>
    public PaddingOrder? Padding { get; init; }

    /// <summary>With <see cref="ReceiverOptions.FindsReadings"/>, the map that decoded an 8-PSK burst.</summary>
    public Psk8Map? Psk8Map { get; init; }
}

/// <summary>A burst whose syncwords were found, but which did not pass its CRC.</summary>
/// <param name="TimeS">The centre of the first syncword chip, from the first sample.</param>
/// <param name="Link">The waveform that it appeared to have.</param>
/// <param name="FrequencyOffsetHz">The carrier's offset.</param>
/// <param name="EsN0Db">Signal to noise and interference in a symbol, roughly, from the syncwords.</param>
public readonly record struct FailedBurst(double TimeS, LinkId Link, double FrequencyOffsetHz, double EsN0Db);

using VdeSat.Codec;

namespace VdeSat.Modem;

/// <summary>What a <see cref="BurstReceiver"/> searches for.</summary>
public sealed record ReceiverOptions
{
    /// <summary>The largest <see cref="MaxOffsetHz"/> allowed.</summary>
    public const double OffsetLimitHz = 50_000;

    /// <summary>The links, all of one chip rate. <see cref="BurstReceiver.Group"/> sorts any list into such sets.</summary>
    public required IReadOnlyList<LinkId> Links { get; init; }

    /// <summary>
    /// The largest carrier offset to search, either way. By default it is the standard's Doppler and oscillator error with a
    /// margin: 4.9 kHz on satellite links and 1.2 kHz on terrestrial ones.
    /// </summary>
    public double? MaxOffsetHz { get; init; }

    /// <summary>Link 20's signature; the built-in one by default.</summary>
    public CpmSignature? CpmSignature { get; init; }

    /// <summary>The order of padding and the 8-PSK map that the transmitter uses.</summary>
    public Readings Readings { get; init; }

    /// <summary>
    /// Whether a burst that is well received and fails its CRC is tried with the other order of padding and with every Gray-coded
    /// 8-PSK map. The reading that works is tried first from then on, and each burst tells what it showed.
    /// </summary>
    public bool FindsReadings { get; init; }

    /// <summary>The most symbols to keep in <see cref="ReceivedBurst.Symbols"/>.</summary>
    public int KeptSymbols { get; init; }

    internal double OffsetFor(Waveform waveform) => MaxOffsetHz ?? Receiving.SearchBand.DefaultOffsetHz(waveform);
}

using VdeSat.Codec;

namespace VdeSat.Hil.Measuring;

/// <summary>The transmitter limits of ITU-R M.2092-1.</summary>
internal static class Limits
{
    public const double RampUs = 417;

    /// <summary>Annex 2 §1.2.12.1 and Annex 3 §3.2.</summary>
    public const double ResolutionHz = 300;

    /// <summary>The clause says "about 417 µs". A third of that is no longer a controlled rise, and half as much again is too slow.</summary>
    public static Limit RampUp { get; } = new(RampUs / 3, RampUs * 1.5, "µs", "Annex 2 §1.2.3.1");

    public static Limit RampDown { get; } = new(null, RampUs, "µs", "Annex 2 §1.2.3.7");

    public static Limit Jitter { get; } = new(null, 5, "%", "Annex 2 §1.2.1.2");

    public static Limit SymbolClock { get; } = new(-5, 5, "ppm", "Annex 2 §1.2.1.1");

    public static Limit SlotTiming(Waveform waveform) =>
        new(-100, 100, "µs", waveform.Use == LinkUse.Downlink ? "Annex 5 §2.1.1, §2.7" : "Annex 2 §1.2.1.3");

    public static (Limit Rms, Limit Peak) ErrorVector(Waveform waveform)
    {
        (double rms, double peak) = waveform.Modulation switch
        {
            Modulation.Bpsk => (0.15, 0.45),
            Modulation.Psk8 => (0.07, 0.22),
            Modulation.Qam16 => (0.04, 0.1),
            _ => (0.1, 0.3),
        };
        return (new(null, rms, "", "Annex 2 §1.2.9"), new(null, peak, "", "Annex 2 §1.2.9"));
    }

    public static Limit Frequency(Waveform waveform, double carrierHz)
    {
        (double ppm, string clause) = waveform.Use switch
        {
            LinkUse.Downlink => (1.0, "Annex 5 §2.1.2"),
            _ when IsAsm(waveform) => (1.5, "Annex 3 Table 16"),
            _ => (1.5, "Annex 2 Table 13"),
        };
        double hz = Math.Round(ppm * carrierHz / 1e6, 1);
        return new(-hz, hz, "Hz", clause);
    }

    /// <summary>The value judged is the most by which the spectrum rises over the mask.</summary>
    public static Limit MaskExcess(Waveform waveform) => new(null, 0, "dB", IsAsm(waveform) ? "Annex 3 Table 16" : "Annex 2 Table 13");

    /// <summary>
    /// The mask's corners, from the channel's edge outwards. The standard has none for satellites or for 150 kHz, so those get the
    /// ships' mask, whose shape is the same at every width.
    /// </summary>
    public static (double Hz, double Dbc)[] Mask(Waveform waveform) => IsAsm(waveform)
        ? [(8000, -25), (16_000, -60), (25_000, -70), (62_500, -70)]
        : [(waveform.BandwidthHz / 2.0, -25), ((waveform.BandwidthHz / 2.0) + 12_500, -70), (waveform.BandwidthHz * 2.5, -70)];

    private static bool IsAsm(Waveform waveform) => waveform.Use is LinkUse.Asm or LinkUse.AsmSatellite;
}

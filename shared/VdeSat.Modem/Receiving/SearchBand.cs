using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>How far a link's carrier and clock may be off, and the sample rate that this calls for.</summary>
internal static class SearchBand
{
    /// <summary>The share of the sample rate, either side of the centre, that a resampler can be expected to pass.</summary>
    private const double UsableShare = 0.4;

    private const double LowestCarrierHz = 157e6;
    private const double ClockError = 25e-6;

    public static bool IsSatellite(Waveform waveform) => waveform.Use is not (LinkUse.Asm or LinkUse.Terrestrial);

    public static double DefaultOffsetHz(Waveform waveform) => IsSatellite(waveform) ? 4900 : 1200;

    public static double MaxDriftHzPerS(Waveform waveform) => IsSatellite(waveform) ? 75 : 0;

    /// <summary>Doppler and a poor oscillator stretch time by the same share as they shift the carrier.</summary>
    public static double MaxStretch(double maxOffsetHz) => ClockError + (maxOffsetHz / LowestCarrierHz);

    public static double PassbandHz(Waveform waveform, double maxOffsetHz) => ((1 + waveform.RollOff) * waveform.ChipRateHz / 2) + maxOffsetHz;

    public static int SamplesPerChip(Waveform waveform, double maxOffsetHz) =>
        2 * (int)Math.Ceiling(PassbandHz(waveform, maxOffsetHz) / UsableShare / waveform.ChipRateHz / 2);
}

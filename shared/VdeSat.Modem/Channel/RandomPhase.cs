using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Channel;

/// <summary>A Gaussian phase whose rate of change is white over a band of frequencies. It repeats, after 65,536 points.</summary>
internal sealed class RandomPhase
{
    private const int Points = 1 << 16;

    private static readonly Lazy<RandomPhase> LazyVoice = new(() => new(96_000, 300, 3000, 2000 * 2000 / (2 * 2700.0)));
    private static readonly Lazy<RandomPhase> LazyOscillator = new(() => new(4000, 0.1, 2000, 1000 * 1000));

    private readonly double _rateHz;
    private readonly float[] _phaseRad;

    /// <param name="rateHz">Points a second.</param>
    /// <param name="fromHz">The band's lower edge.</param>
    /// <param name="toHz">Its upper edge.</param>
    /// <param name="density">The frequency's two-sided density, in Hz² a hertz.</param>
    private RandomPhase(double rateHz, double fromHz, double toHz, double density)
    {
        _rateHz = rateHz;
        var white = new Iq[Points];
        double binHz = rateHz / Points;
        new GaussianNoise(1).AddTo(white, 4 * density * binHz);
        for (int bin = 0; bin < Points; bin++)
        {
            double frequencyHz = bin * binHz;
            white[bin] *= frequencyHz >= fromHz && frequencyHz < toHz ? (float)(1 / frequencyHz) : 0;
        }

        var fft = new Fft(Points);
        fft.Load(white);
        fft.Inverse();
        _phaseRad = fft.Re.ToArray();
    }

    /// <summary>That of FM speech with an RMS deviation of 2 kHz.</summary>
    public static RandomPhase Voice => LazyVoice.Value;

    /// <summary>That of an oscillator whose noise would be 0 dBc/Hz at 1 kHz. It is scaled down to the level wanted.</summary>
    public static RandomPhase Oscillator => LazyOscillator.Value;

    public double At(double timeS)
    {
        double place = timeS * _rateHz;
        long index = (long)Math.Floor(place);
        return double.Lerp(_phaseRad[index & (Points - 1)], _phaseRad[(index + 1) & (Points - 1)], place - index);
    }
}

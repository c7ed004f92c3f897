using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// What the <see cref="CodeDetector"/> correlates with: for each lag, the product of each chip of a code with the one that lag
/// before it in the same symbol, cut into segments and transformed. The data cancel in such a product.
/// </summary>
internal sealed class CodeTemplates
{
    private static readonly ConditionalWeakTable<Despreader, ConcurrentDictionary<(int, int), CodeTemplates>> Made = [];

    private readonly SplitIq[,] _spectra;

    private CodeTemplates(Despreader despreader, int fftSize, int segmentChips)
    {
        int chips = despreader.Format.SearchedChips;
        int factor = despreader.Format.Waveform.SpreadingFactor;
        var fft = new Fft(fftSize);

        // The longest lags have few pairs of chips: a third of the work is saved for 6% of the score.
        _spectra = new SplitIq[factor * 2 / 3, (chips + segmentChips - 1) / segmentChips];
        double energy = 0;
        for (int lag = 1; lag <= Lags; lag++)
        {
            Iq[] products = Products(despreader, lag);
            energy += IqVector.Energy(products);
            for (int segment = 0; segment < Segments; segment++)
            {
                fft.Load(products.AsSpan(segment * segmentChips, Math.Min(segmentChips, chips - (segment * segmentChips))));
                fft.Forward();
                _spectra[lag - 1, segment] = new SplitIq(fftSize);
                _spectra[lag - 1, segment].CopyFrom(fft);
            }
        }

        Scale = (float)(1 / (fftSize * Math.Sqrt(energy / 2)));
    }

    public int Lags => _spectra.GetLength(0);

    public int Segments => _spectra.GetLength(1);

    /// <summary>The factor that gives the detector's score unit variance on white chips of unit power.</summary>
    public float Scale { get; }

    public SplitIq this[int lag, int segment] => _spectra[lag - 1, segment];

    public static CodeTemplates For(Despreader despreader, int fftSize, int segmentChips) =>
        Made.GetOrCreateValue(despreader).GetOrAdd((fftSize, segmentChips), _ => new CodeTemplates(despreader, fftSize, segmentChips));

    private static Iq[] Products(Despreader despreader, int lag)
    {
        int factor = despreader.Format.Waveform.SpreadingFactor;
        var products = new Iq[despreader.Format.SearchedChips];
        int[] chips = [.. Enumerable.Range(0, products.Length).Where(chip => (chip % factor) + lag < factor)];
        Iq sum = default;
        foreach (int chip in chips)
        {
            products[chip] = despreader.CodeAt(chip + lag) * despreader.CodeAt(chip).Conjugate();
            sum += products[chip];
        }

        // Link 20's neighbouring chips are alike. Without their mean, the products do not respond to a mere shape of spectrum.
        foreach (int chip in chips)
        {
            products[chip] -= sum * (1f / chips.Length);
        }

        return products;
    }
}

using System.Numerics;

namespace VdeSat.Modem;

/// <summary>
/// A running mean of the samples, in which each few milliseconds count by how quiet they are. In a plain mean, a strong burst would
/// leave an error large enough to drown a weak one beside it.
/// </summary>
/// <param name="sampleRateHz">The rate of the samples.</param>
/// <param name="memorySeconds">About how far back the mean reaches.</param>
internal sealed class SpikeEstimate(double sampleRateHz, double memorySeconds)
{
    private const int CellStretches = 16;
    private const double Significance = 10;

    // The pilots of a burst exactly on centre make a line of 0.012 of the scatter. A spike that weak does no harm.
    private const double Weakest = 0.025;

    // As a share of a cell's power: any less is rounding.
    private const double LeastScatter = 1e-12;

    // Means over a quarter millisecond scatter by the noise density around 0 Hz, whatever lies in the rest of the band.
    private readonly int _stretchSamples = (int)Math.Max(1, sampleRateHz / 4000);

    private (double I, double Q, int Good, int Samples) _stretch;
    private (Complex Sum, double Squares, int Stretches) _cell;
    private (Complex Sum, double Weight, double Cells) _total;

    /// <summary>Takes in samples, and gives the spike, or zero if it does not stand clear of its own uncertainty.</summary>
    public Iq Update(ReadOnlySpan<Iq> samples)
    {
        double kept = Math.Max(0, 1 - (samples.Length / (memorySeconds * sampleRateHz)));
        _total = (_total.Sum * kept, _total.Weight * kept, _total.Cells * kept);
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, _stretchSamples - _stretch.Samples);
            AddToStretch(samples[..count]);
            samples = samples[count..];
        }

        Complex mean = _total.Sum / _total.Weight;
        return Power(mean) * _total.Weight > Math.Max(Significance, Weakest * CellStretches * _total.Cells)
            ? new Iq((float)mean.Real, (float)mean.Imaginary)
            : default;
    }

    public void Reset() => (_stretch, _cell, _total) = (default, default, default);

    private static double Power(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    private void AddToStretch(ReadOnlySpan<Iq> samples)
    {
        (double i, double q, int good, int count) = _stretch;
        foreach (Iq sample in samples)
        {
            if (SampleCleaner.IsGood(sample))
            {
                (i, q, good) = (i + sample.I, q + sample.Q, good + 1);
            }
        }

        count += samples.Length;
        _stretch = count < _stretchSamples ? (i, q, good, count) : default;
        if (count == _stretchSamples && good > 0)
        {
            AddToCell(new Complex(i, q) / good);
        }
    }

    private void AddToCell(Complex stretchMean)
    {
        _cell = (_cell.Sum + stretchMean, _cell.Squares + Power(stretchMean), _cell.Stretches + 1);
        if (_cell.Stretches < CellStretches)
        {
            return;
        }

        Complex mean = _cell.Sum / CellStretches;
        double scatter = (_cell.Squares - (CellStretches * Power(mean))) / (CellStretches - 1);
        _cell = default;

        // A cell that holds one value was blanked or filled in, and would outweigh all the true ones.
        if (scatter > LeastScatter * Power(mean))
        {
            double weight = CellStretches / scatter;
            _total = (_total.Sum + (mean * weight), _total.Weight + weight, _total.Cells + 1);
        }
    }
}

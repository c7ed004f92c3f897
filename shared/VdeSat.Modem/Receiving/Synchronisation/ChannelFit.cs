using System.Numerics;
using System.Numerics.Tensors;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>What is assumed of the channel beside its steady ray.</summary>
/// <param name="Share">The scatter's power over the ray's.</param>
/// <param name="BandwidthHz">The corner of its spectrum.</param>
internal readonly record struct Scatter(double Share, double BandwidthHz)
{
    public static Scatter None => default;

    /// <summary>The standard's Rice channel: 10 dB and 3 Hz.</summary>
    public static Scatter Rice => new(0.1, 3.5);

    /// <summary>A rough sea, or an oscillator that wanders.</summary>
    public static Scatter Rough => new(1, 10);
}

/// <summary>
/// Estimates the channel's gain in each block of a burst from noisy, unevenly weighted measurements of it. The gain is a steady ray
/// whose phase follows a parabola, and scatter, which a Wiener smoother follows as fast as the signal's strength allows.
/// </summary>
internal sealed class ChannelFit(BurstFormat format)
{
    private const double DriftSpreadHzPerS = 50;
    private const double MinDriftBurstS = 0.05;

    private readonly Iq[] _turns = new Iq[format.Blocks];

    /// <summary>For each block, the sum of what was received times the conjugate of what was sent.</summary>
    public Iq[] Sums { get; } = new Iq[format.Blocks];

    /// <summary>For each block, the energy of what was sent.</summary>
    public float[] Weights { get; } = new float[format.Blocks];

    public Iq[] Gains { get; } = new Iq[format.Blocks];

    /// <summary>The steady ray's carrier, relative to that of the measurements.</summary>
    public CarrierOffset Carrier { get; private set; }

    /// <param name="snr">The signal-to-noise ratio of a measurement of unit weight.</param>
    /// <param name="scatter">What to assume.</param>
    /// <param name="driftHzPerS">The drift already taken off, since what is known of drift concerns the total.</param>
    public void Fit(double snr, Scatter scatter, double driftHzPerS)
    {
        double radPerDrift = Math.PI * format.DurationS * format.DurationS / 4;
        bool drifts = SearchBand.IsSatellite(format.Waveform) && format.DurationS > MinDriftBurstS;
        double bendWeight = drifts ? 1 / (2 * snr * Math.Pow(DriftSpreadHzPerS * radPerDrift, 2)) : 1e30;
        (double slope, double bend) = (0, 0);
        Array.Fill(_turns, new Iq(1, 0));
        for (int pass = 0; pass < 2; pass++)
        {
            (double slopeStep, double bendStep) = PhaseStep(Ray(), -bend - (driftHzPerS * radPerDrift), bendWeight);
            slope += slopeStep;
            bend += bendStep;
            for (int block = 0; block < _turns.Length; block++)
            {
                double place = format.BlockPlace(block);
                _turns[block] = Iq.FromPhase(place * (slope + (bend * place)));
            }
        }

        Iq ray = Ray();
        Carrier = new(ray.Phase, slope / (Math.PI * format.DurationS), drifts ? bend / radPerDrift : 0);
        Array.Clear(Gains);
        if (scatter.Share > 0)
        {
            Smooth(ray, snr, scatter);
        }

        for (int block = 0; block < Gains.Length; block++)
        {
            Gains[block] = (ray + Gains[block]) * _turns[block];
        }
    }

    private Iq Ray() => IqVector.Correlate(Sums, _turns) * (1 / (TensorPrimitives.Sum<float>(Weights) + 1e-9f));

    /// <summary>A Newton step for the parabola's two coefficients, with the ray's own phase left free.</summary>
    private (double Slope, double Bend) PhaseStep(Iq ray, double expectedBend, double bendWeight)
    {
        double w = 1e-9, x = 0, x2 = 0, x3 = 0, x4 = 0, ex = 0, ex2 = 0;
        Iq reference = ray.Conjugate() * (1 / (ray.Power + 1e-36f));
        for (int block = 0; block < Sums.Length; block++)
        {
            double place = format.BlockPlace(block);
            double square = place * place;
            double error = (Sums[block] * _turns[block].Conjugate() * reference).Q;
            double weight = Weights[block];
            (w, x, x2) = (w + weight, x + (weight * place), x2 + (weight * square));
            (x3, x4) = (x3 + (weight * square * place), x4 + (weight * square * square));
            (ex, ex2) = (ex + (error * place), ex2 + (error * square));
        }

        double a = x2 - (x * x / w) + 1e-3, b = x3 - (x * x2 / w), c = x4 - (x2 * x2 / w) + bendWeight;
        ex2 += bendWeight * expectedBend;
        double determinant = (a * c) - (b * b);
        return (Math.Clamp(((c * ex) - (b * ex2)) / determinant, -1, 1), Math.Clamp(((a * ex2) - (b * ex)) / determinant, -1, 1));
    }

    /// <summary>
    /// Puts the scatter into the gains. A spectrum of 1/(1 + (f/corner)⁴) makes its estimate a least-squares fit with penalties on
    /// size and on second differences: five diagonals, solved here by an LDLᵀ factorisation.
    /// </summary>
    private void Smooth(Iq ray, double snr, Scatter scatter)
    {
        int count = Gains.Length;
        double blockS = format.DurationS / count;
        double size = blockS * Math.PI * scatter.BandwidthHz / (Math.Sqrt(2) * scatter.Share * snr);
        double bend = size / Math.Pow(Math.Tau * scatter.BandwidthHz * blockS, 4);
        using var memory = new Scratch<(double Pivot, double Next, double AfterNext, Complex Value)>(count + 4);
        Span<(double Pivot, double Next, double AfterNext, Complex Value)> rows = memory.Span;
        rows.Clear();
        for (int block = 0, i = 2; block < count; block++, i++)
        {
            // Which of the second differences that start at this block and the two before it lie within the burst.
            int own = block < count - 2 ? 1 : 0, last = block >= 1 && block < count - 1 ? 1 : 0, earlier = block >= 2 ? 1 : 0;
            Iq residual = (Sums[block] * _turns[block].Conjugate()) - (ray * Weights[block]);
            ref var one = ref rows[i - 1];
            ref var two = ref rows[i - 2];
            double pivot = Weights[block] + size + (bend * (own + (4 * last) + earlier))
                - (one.Pivot * one.Next * one.Next) - (two.Pivot * two.AfterNext * two.AfterNext);
            double next = ((-2 * bend * (own + last)) - (one.Pivot * one.Next * one.AfterNext)) / pivot;
            Complex value = new Complex(residual.I, residual.Q) - (one.Next * one.Value) - (two.AfterNext * two.Value);
            rows[i] = (pivot, next, bend * own / pivot, value);
        }

        for (int i = count + 1; i >= 2; i--)
        {
            ref var row = ref rows[i];
            row.Value = (row.Value / row.Pivot) - (row.Next * rows[i + 1].Value) - (row.AfterNext * rows[i + 2].Value);
            Gains[i - 2] = new((float)row.Value.Real, (float)row.Value.Imaginary);
        }
    }
}

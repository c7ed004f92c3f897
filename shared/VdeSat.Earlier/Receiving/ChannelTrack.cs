using VdeSat.Modem;
using VdeSat.Modem.Dsp;

namespace VdeSat.Earlier;

/// <summary>What the known parts of a burst show of its carrier and its fading. Time runs from the first chip's start.</summary>
internal sealed class ChannelTrack(double durationS)
{
    /// <summary>Short enough for the carrier to stand nearly still in it, at the end of the longest burst with the fastest drift.</summary>
    public const double BinS = 0.002;

    private const double MaxErrorHz = 35;
    private const double MaxDriftHzPerS = 75;

    // Times over which the gain may be averaged: from a steady channel to a strong signal that fades.
    private static readonly double[] SmoothingsS = [10, 0.2, 0.08, 0.04, 0.02, 0.01, 0.005, 0.002];

    private readonly Iq[] _sums = new Iq[(int)(durationS / BinS) + 1];
    private readonly float[] _weights = new float[(int)(durationS / BinS) + 1];

    /// <summary>Adds what was received times the conjugate of what was sent, and the energy of what was sent.</summary>
    public void Add(double timeS, Iq product, float energy)
    {
        int bin = (int)(timeS / BinS);
        _sums[bin] += product;
        _weights[bin] += energy;
    }

    /// <summary>The frequency at time zero and the drift under which everything adds up best.</summary>
    public (double FrequencyHz, double DriftHzPerS) FindCarrier(Fft fft, bool drifts)
    {
        // Half a step leaves 0.6 radians at the ends of the burst, so the peak cannot hide between two.
        double stepHzPerS = 1.5 / (durationS * durationS);
        int steps = drifts ? (int)Math.Ceiling(MaxDriftHzPerS / stepHzPerS) : 0;
        Iq Chirp(int bin, double driftHzPerS) => Iq.FromPhase(-Math.PI * driftHzPerS * Math.Pow((bin + 0.5) * BinS, 2));
        Iq[] turned = [.. _sums.Select((sum, bin) => sum * Chirp(bin, -steps * stepHzPerS))];
        Iq[] turns = [.. _sums.Select((_, bin) => Chirp(bin, stepHzPerS))];
        double binHz = 1 / (BinS * fft.Size);
        int reach = (int)(MaxErrorHz / binHz);
        (float Power, double FrequencyHz, double DriftHzPerS) best = default;
        for (int step = -steps; step <= steps; step++)
        {
            fft.Load(turned);
            fft.Forward();
            for (int k = -reach; k <= reach; k++)
            {
                float power = PowerAt(fft, k);
                if (power > best.Power)
                {
                    best = (power, (k + Estimates.PeakOffset(PowerAt(fft, k - 1), power, PowerAt(fft, k + 1))) * binHz, step * stepHzPerS);
                }
            }

            for (int bin = 0; bin < turned.Length; bin++)
            {
                turned[bin] *= turns[bin];
            }
        }

        return Refine(best.FrequencyHz, best.DriftHzPerS, drifts ? stepHzPerS : 0);
    }

    /// <summary>The complex gain against time, averaged over whichever span best predicts each bin from the others.</summary>
    public Func<double, Iq> FitGain()
    {
        Iq[] weights = Array.ConvertAll(_weights, weight => new Iq(weight, 0));
        (Iq[] sums, Iq[] totals) = SmoothingsS.Select(spanS => (Sums: Neighbours(_sums, spanS), Totals: Neighbours(weights, spanS)))
            .MinBy(others => Misfit(others.Sums, others.Totals));
        Iq[] gains = [.. sums.Select((sum, bin) => (sum + _sums[bin]) * (1 / (totals[bin].I + _weights[bin])))];
        return timeS =>
        {
            double place = (timeS / BinS) - 0.5;
            int bin = Math.Clamp((int)place, 0, gains.Length - 2);
            return gains[bin] + ((gains[bin + 1] - gains[bin]) * (float)(place - bin));
        };
    }

    private static float PowerAt(Fft fft, int k) => new Iq(fft.Re[k & (fft.Size - 1)], fft.Im[k & (fft.Size - 1)]).Power;

    /// <summary>For each bin, the sum of the others, weighted by (1 + d)·exp(−d) at a distance of d spans.</summary>
    private static Iq[] Neighbours(Iq[] values, double spanS)
    {
        float distance = (float)(BinS / spanS);
        float decay = MathF.Exp(-distance);
        var sums = new Iq[values.Length];
        foreach ((int first, int step) in new[] { (0, 1), (values.Length - 1, -1) })
        {
            Iq plain = default, byDistance = default;
            for (int bin = first; bin >= 0 && bin < values.Length; bin += step)
            {
                sums[bin] += plain + (byDistance * distance);
                plain = (plain + values[bin]) * decay;
                byDistance = (byDistance * decay) + plain;
            }
        }

        return sums;
    }

    /// <summary>Climbs from the grid to the peak. About the middle of the burst, frequency and drift can be found one at a time.</summary>
    private (double FrequencyHz, double DriftHzPerS) Refine(double frequencyHz, double driftHzPerS, double stepHzPerS)
    {
        double Power(double atMiddleHz, double hzPerS)
        {
            Iq sum = default;
            for (int bin = 0; bin < _sums.Length; bin++)
            {
                double timeS = ((bin + 0.5) * BinS) - (durationS / 2);
                sum += _sums[bin] * Iq.FromPhase(-Math.Tau * timeS * (atMiddleHz + (hzPerS * timeS / 2)));
            }

            return sum.Power;
        }

        static double Climb(Func<double, double> power, double at, double step) =>
            at + (step * Estimates.PeakOffset(power(at - step), power(at), power(at + step)));

        double middleHz = Climb(hz => Power(hz, driftHzPerS), frequencyHz + (driftHzPerS * durationS / 2), 0.25 / durationS);
        double bestHzPerS = Climb(hzPerS => Power(middleHz, hzPerS), driftHzPerS, stepHzPerS);
        return (middleHz - (bestHzPerS * durationS / 2), bestHzPerS);
    }

    private double Misfit(Iq[] sums, Iq[] totals) => Enumerable.Range(0, sums.Length).Where(bin => _weights[bin] > 0)
        .Sum(bin => (double)(_sums[bin] - (sums[bin] * (_weights[bin] / totals[bin].I))).Power / _weights[bin]);
}

using System.Numerics.Tensors;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>A burst located by its syncwords: its timing closely, and its carrier roughly.</summary>
/// <param name="Sync">The timing and the carrier.</param>
/// <param name="Snr">Es/N0 as a ratio.</param>
/// <param name="Power">The burst's, on the scale of the samples.</param>
/// <param name="FrequencyErrorHz">How far the carrier may be from that given, at the syncwords first seen.</param>
/// <param name="IsCertain">Whether noise alone would never have given it.</param>
internal readonly record struct Alignment(BurstSync Sync, double Snr, double Power, double FrequencyErrorHz, bool IsCertain);

/// <summary>Confirms a candidate by its syncwords, and measures from them its start and its stretch of time.</summary>
internal sealed class Aligner(BurstFormat format, int samplesPerChip, double maxStretch)
{
    /// <summary>What the searched syncwords must score without the best of them.</summary>
    public const float OtherSyncwordsThreshold = 6;

    /// <summary>Most candidates are noise, and fall short of this on two syncwords without the rest being read.</summary>
    private const float FirstTwoThreshold = 9;

    /// <summary>A CDMA burst that its code alone makes likely needs this much less of its syncwords.</summary>
    private const float SureCodeAllowance = 3;

    private const float MedianThreshold = 4;
    private const float CertainMargin = 8;
    private const float MinLinkIdMatch = 0.4f;

    private readonly SyncwordProbe _probe = new(format);

    /// <summary>What the searched syncwords must score together. Noise does so in about one trial in ten million.</summary>
    public static float Threshold(BurstFormat format) => 10 + (3 * format.SearchedSyncwords) + (format.Waveform.Layout.HasLinkIdField ? 1 : 0);

    /// <summary>Adds no alignment, one, or two if a lost syncword leaves in doubt which came first.</summary>
    public void Align(SampleBuffer samples, in Candidate candidate, List<Alignment> alignments)
    {
        var sync = new BurstSync(format.Waveform.ChipRateHz * samplesPerChip, samplesPerChip, candidate.Anchor, candidate.FrequencyHz);
        float score = Confirm(samples, candidate.Despreader, ref sync);
        if (score < Threshold(format) - (format.IsCdma && candidate.Strength > CodeDetector.SureScore ? SureCodeAllowance : 0))
        {
            return;
        }

        if (format.Syncwords == 1)
        {
            AddRefined(samples, candidate.Despreader, sync, score, alignments);
            return;
        }

        foreach (BurstSync start in new SyncwordTrain(format, _probe, maxStretch).FindStarts(samples, candidate, sync))
        {
            AddRefined(samples, candidate.Despreader, start, score, alignments);
        }
    }

    /// <summary>Moves to the best timing and carrier nearby, and gives the score there, or zero if it is another link's.</summary>
    private float Confirm(SampleBuffer samples, Despreader despreader, ref BurstSync sync)
    {
        int reach = format.IsCdma ? 2 : 1;
        int bins = (2 * _probe.MaxBin) + 1;
        int syncwords = format.SearchedSyncwords;
        Span<float> totals = stackalloc float[((2 * reach) + 1) * bins];
        Span<float> largest = stackalloc float[totals.Length];
        Span<float> powers = stackalloc float[totals.Length];
        for (int syncword = 0; syncword < syncwords; syncword++)
        {
            float energy = 0;
            for (int late = -reach, cell = 0; late <= reach; late++)
            {
                energy = Math.Max(energy, _probe.Read(samples, despreader, sync, syncword, late / 2.0));
                for (int bin = -_probe.MaxBin; bin <= _probe.MaxBin; bin++)
                {
                    powers[cell++] = _probe.Power(bin);
                }
            }

            for (int cell = 0; cell < totals.Length; cell++)
            {
                totals[cell] += powers[cell] / energy;
                largest[cell] = Math.Max(largest[cell], powers[cell] / energy);
            }

            if (syncword == 1 && TensorPrimitives.Max<float>(totals) < FirstTwoThreshold)
            {
                return 0;
            }
        }

        int best = Math.Max(0, TensorPrimitives.IndexOfMax<float>(totals));
        (int row, int column) = Math.DivRem(best, bins);
        double rowShift = row % (2 * reach) == 0 ? 0 : Estimates.PeakOffset(totals[best - bins], totals[best], totals[best + bins]);
        double columnShift = column % (bins - 1) == 0 ? 0 : Estimates.PeakOffset(totals[best - 1], totals[best], totals[best + 1]);
        double lateChips = (row + rowShift - reach) / 2;
        double offsetBins = column + columnShift - _probe.MaxBin;
        sync = sync with { Start = sync.SampleAt(lateChips), FrequencyHz = sync.FrequencyHz + (offsetBins * _probe.BinHz) };
        if (syncwords > 1)
        {
            return !format.IsCdma && totals[best] - largest[best] < OtherSyncwordsThreshold ? 0 : totals[best];
        }

        float score = 1 / _probe.Read(samples, despreader, sync, 0, 0) * _probe.Power(0);
        return format.Waveform.Layout.HasLinkIdField && !(_probe.LinkIdMatch(0) > MinLinkIdMatch) ? 0 : score;
    }

    private void AddRefined(SampleBuffer samples, Despreader despreader, BurstSync sync, float score, List<Alignment> alignments)
    {
        Span<float> scores = stackalloc float[format.Syncwords];
        Span<float> powers = stackalloc float[format.Syncwords];
        for (int pass = 0; pass < 2; pass++)
        {
            sync = Refine(samples, despreader, sync, scores, powers);
        }

        float median = Estimates.Median(scores);
        if (median >= MedianThreshold)
        {
            int length = format.PreambleSymbols;
            double snr = (median - 1) / Math.Max(length - median, 0.01);

            // The Cramér–Rao bound, and then a share of the grid for what interpolation leaves.
            double deviationHz = Math.Sqrt(6 / (snr * length * format.SearchedSyncwords)) / (Math.Tau * format.PreambleS);
            double errorHz = (5 * deviationHz) + (_probe.BinHz / 4);
            alignments.Add(new(sync, snr, Estimates.Median(powers) / (length * length), errorHz, score > Threshold(format) + CertainMargin));
        }
    }

    /// <summary>One Newton step towards the timing at which the syncwords' powers add up to most.</summary>
    private BurstSync Refine(SampleBuffer samples, Despreader despreader, in BurstSync sync, Span<float> scores, Span<float> powers)
    {
        const double Spacing = 0.25;
        Span<float> slopes = stackalloc float[scores.Length];
        double curvature = 0;
        double total = 0;
        for (int syncword = 0; syncword < scores.Length; syncword++)
        {
            double chips = (double)syncword * format.SyncwordDistanceChips;
            float energy = _probe.Read(samples, despreader, sync, syncword, 0);
            float on = _probe.PowerAfter(chips);
            (scores[syncword], powers[syncword]) = (on / energy, on);
            energy = Math.Max(energy, _probe.Read(samples, despreader, sync, syncword, -Spacing));
            float early = _probe.PowerAfter(chips);
            energy = Math.Max(energy, _probe.Read(samples, despreader, sync, syncword, Spacing));
            float late = _probe.PowerAfter(chips);
            slopes[syncword] = (float)((late - early) / energy / (2 * Spacing));
            curvature += ((2 * on) - early - late) / energy / (Spacing * Spacing);
            total += scores[syncword];
        }

        // A peak is never flatter than this, so noise in the measured curvature cannot throw the step far.
        double sharpness = Math.Max(curvature / total, 1.5);
        var fit = default(LineFit);
        for (int syncword = 0; syncword < scores.Length; syncword++)
        {
            fit.Add((double)syncword * format.SyncwordDistanceChips, slopes[syncword], sharpness * scores[syncword]);
        }

        fit.ExpectSlope(-sync.Stretch, 3 / (maxStretch * maxStretch));
        (double lateChips, double stretch) = fit.Solve();
        return sync.Retimed(Math.Clamp(lateChips, -0.5, 0.5), stretch);
    }
}

namespace VdeSat.Modem.Receiving;

/// <summary>
/// Follows a burst's syncwords outward from those that a detector saw. A stretch of time moves the far ones by many chips, so
/// it scores each at every timing within reach, and finds the straight line through the scores that adds up to most.
/// </summary>
internal sealed class SyncwordTrain(BurstFormat format, SyncwordProbe probe, double maxStretch)
{
    private const double GridChips = 0.5;
    private const double LineStepChips = 0.25;

    /// <summary>A second start is worth trying if it falls short of the best by less than this share of one syncword's score.</summary>
    private const double DoubtShare = 0.4;

    private readonly List<float[]> _scores = [];
    private int _firstSyncword;

    /// <summary>The likely starts, best first, given the timing of the first syncword seen.</summary>
    public List<BurstSync> FindStarts(SampleBuffer samples, Candidate candidate, BurstSync seen)
    {
        double distance = format.SyncwordDistanceChips * seen.Step;
        int[] firsts =
        [
            .. Enumerable.Range(format.SearchedSyncwords - format.Syncwords, format.Syncwords)
                .Where(first => first % format.SyncwordPeriod == 0)
                .Where(first => candidate.Allows(candidate.Anchor + (first * distance))),
        ];
        if (firsts.Length == 0)
        {
            return [];
        }

        _firstSyncword = firsts[0];
        for (int syncword = firsts[0]; syncword < firsts[^1] + format.Syncwords; syncword++)
        {
            _scores.Add(Measure(samples, candidate.Despreader, seen, syncword));
        }

        (double lateChips, double stretch) = BestLine();
        (int First, double Total)[] ranked =
            [.. firsts.Select(first => (first, Total(first, format.Syncwords, lateChips, stretch))).OrderByDescending(entry => entry.Item2)];
        return
        [
            .. ranked.Take(2).Where(entry => ranked[0].Total - entry.Total <= DoubtShare * ranked[0].Total / format.Syncwords)
                .Select(entry => seen with
                {
                    Start = seen.SampleAt((entry.First * format.SyncwordDistanceChips) + lateChips + (stretch * ChipsFromSeen(entry.First))),
                    Stretch = stretch,
                }),
        ];
    }

    /// <summary>From the middle of the syncwords seen, where the timing is best known.</summary>
    private double ChipsFromSeen(int syncword) => (syncword - ((format.SearchedSyncwords - 1) / 2.0)) * format.SyncwordDistanceChips;

    private float[] Measure(SampleBuffer samples, Despreader despreader, in BurstSync sync, int syncword)
    {
        int reach = (int)Math.Ceiling(Math.Abs(ChipsFromSeen(syncword)) * maxStretch / GridChips) + 1;
        var scores = new float[(2 * reach) + 1];
        float energy = 0;
        for (int i = 0; i < scores.Length; i++)
        {
            energy = Math.Max(energy, probe.Read(samples, despreader, sync, syncword, (i - reach) * GridChips));
            scores[i] = probe.PowerAfter(ChipsFromSeen(syncword));
        }

        return Array.ConvertAll(scores, power => power / energy);
    }

    private (double LateChips, double Stretch) BestLine()
    {
        double farthest = Math.Max(-ChipsFromSeen(_firstSyncword), ChipsFromSeen(_firstSyncword + _scores.Count - 1));
        int steps = (int)Math.Ceiling(maxStretch * farthest / LineStepChips);
        (double Total, double LateChips, double Stretch) best = default;
        for (int step = -steps; step <= steps; step++)
        {
            for (int late = -1; late <= 1; late++)
            {
                double total = Total(_firstSyncword, _scores.Count, late * LineStepChips, maxStretch * step / steps);
                if (total > best.Total)
                {
                    best = (total, late * LineStepChips, maxStretch * step / steps);
                }
            }
        }

        return (best.LateChips, best.Stretch);
    }

    private double Total(int first, int count, double lateChips, double stretch)
    {
        double total = 0;
        for (int syncword = first; syncword < first + count; syncword++)
        {
            float[] scores = _scores[syncword - _firstSyncword];
            double place = ((lateChips + (stretch * ChipsFromSeen(syncword))) / GridChips) + (scores.Length / 2);
            total += double.Lerp(scores[(int)place], scores[(int)place + 1], place % 1);
        }

        return total;
    }
}

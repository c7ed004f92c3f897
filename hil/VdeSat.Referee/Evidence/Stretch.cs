using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>Bursts of one recording that lie on one unbroken grid of slots. The number of the grid's first slot is still to be found.</summary>
internal sealed class Stretch(List<(Burst Burst, long Grid)> bursts)
{
    // Path delays differ by up to 10 ms (§2.1.1). A burst further from the grid than that could belong to either of two slots.
    private const double OnGridS = 0.0105;

    // A sample clock that is out by 100 ppm drifts by 6 ms in this time.
    private const double LongestGapS = 60;
    private const int StraysThatBreak = 3;
    private const double TrackingGain = 0.2;

    public List<(Burst Burst, long Grid)> Bursts => bursts;

    /// <summary>Follows the grid through a recording, and starts again where it is lost. A lone burst that is off the grid is left out.</summary>
    public static IEnumerable<Stretch> Follow(List<Burst> recording)
    {
        for (int next = 0; next < recording.Count;)
        {
            var onGrid = new List<(Burst Burst, long Grid)>();
            double offsetS = Math.IEEERemainder(recording[next].TimeS, Frame.SlotS);
            double lastS = recording[next].TimeS;
            bool IsInReach(int index) => index - next < StraysThatBreak && recording[index].TimeS - lastS < LongestGapS;
            for (int index = next; index < recording.Count && IsInReach(index); index++)
            {
                Burst burst = recording[index];
                long grid = (long)Math.Round((burst.TimeS - offsetS) / Frame.SlotS);
                double lateS = burst.TimeS - offsetS - (grid * Frame.SlotS);
                if (Math.Abs(lateS) <= OnGridS)
                {
                    onGrid.Add((burst, grid));
                    (offsetS, lastS, next) = (offsetS + (TrackingGain * lateS), burst.TimeS, index + 1);
                }
            }

            foreach (Stretch stretch in SplitAtSteps(onGrid))
            {
                yield return stretch;
            }
        }
    }

    /// <summary>What turns the grid into slots if the recording's stated time is right, and each burst then arrives when one can.</summary>
    public long? StatedShift()
    {
        // §2.1.1: from 2 ms before the epoch, beside the satellite, to 10 ms after it. Each end has a millisecond to spare.
        const double EarliestS = -0.003;
        const double LatestS = 0.012;
        if (StartS is not { } startS)
        {
            return null;
        }

        long shift = (long)Math.Floor((startS + bursts[0].Burst.TimeS - EarliestS) / Frame.SlotS) - bursts[0].Grid;
        IEnumerable<double> arrivalsS = bursts.Select(item => startS + item.Burst.TimeS - ((item.Grid + shift) * Frame.SlotS));
        return arrivalsS.All(arrivalS => arrivalS is >= EarliestS and <= LatestS) ? shift : null;
    }

    /// <summary>The stated time of the recording's first sample, from the epoch of slots.</summary>
    public double? StartS => (bursts[0].Burst.Capture!.Start - Frame.Epoch)?.TotalSeconds;

    public void Place(long shift) => bursts.ForEach(item => item.Burst.Slot = item.Grid + shift);

    // A sender's delay changes smoothly. Where it steps, the recording has lost samples somewhere since that sender's last burst.
    private static IEnumerable<Stretch> SplitAtSteps(List<(Burst Burst, long Grid)> bursts)
    {
        const double StepS = 0.0005;
        const double DriftPerS = 125e-6;
        const int SmoothForEachStep = 4;

        var latest = new Dictionary<(bool, long), int>();
        var steps = new List<(int Before, int After)>();
        int smooth = 0;
        foreach ((int index, (Burst burst, long grid)) in bursts.Index().Where(item => item.Item.Burst.Sender is not null))
        {
            (bool, long) sender = (burst.Link.IsUplink, burst.Sender!.Value);
            if (latest.TryGetValue(sender, out int before))
            {
                double elapsedS = burst.TimeS - bursts[before].Burst.TimeS;
                if (Math.Abs(elapsedS - ((grid - bursts[before].Grid) * Frame.SlotS)) > StepS + (DriftPerS * elapsedS))
                {
                    steps.Add((before, index));
                    latest.Clear();
                }
                else
                {
                    smooth++;
                }
            }

            latest[sender] = index;
        }

        // Steps everywhere are a sender's jitter, and say nothing of the recording.
        int first = 0;
        foreach ((int before, int after) in smooth >= SmoothForEachStep * steps.Count ? steps : [])
        {
            yield return new Stretch(bursts[first..(before + 1)]);
            first = after;
        }

        yield return new Stretch(bursts[first..]);
    }
}

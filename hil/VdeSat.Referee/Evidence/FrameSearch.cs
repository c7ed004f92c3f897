using VdeSat.Referee.Standard;

namespace VdeSat.Referee.Evidence;

/// <summary>Finds where the frame starts, by trying all 2,250 places against the boards that were heard.</summary>
internal sealed class FrameSearch(Boards boards)
{
    // A board in its own channel is the strongest sign of the frame's start, and outweighs a few bursts that are out of place.
    private const int BoardWeight = 3;

    // It takes this many bursts to show that samples were dropped. Fewer are taken as out of place.
    private const int JumpEvidence = 2;
    private const int MostJumpDepth = 8;

    private readonly Dictionary<(Link, double?, string), bool[]> _fits = [];

    /// <summary>Splits a stretch where the recording has lost samples, and leaves out the bursts that could be on either side.</summary>
    public IEnumerable<Stretch> SplitAtJumps(Stretch stretch, int depth = 0)
    {
        List<(Burst Burst, long Grid)> bursts = stretch.Bursts;
        int[] before = BestFits(bursts);
        int[] after = BestFits([.. Enumerable.Reverse(bursts)]);
        int firstSignal = bursts.FindIndex(item => item.Burst.IsSignalling);
        int lastSignal = bursts.FindLastIndex(item => item.Burst.IsSignalling);

        // Data bursts on their grid may simply be in the wrong channel. Off it, or among signalling that has moved too, they show a jump.
        bool LeavesTheGrid(int cut) => !bursts[cut].Burst.Link.IsUplink && !bursts[cut - 1].Burst.Link.IsUplink
            && (bursts[cut].Grid - bursts[cut - 1].Grid) % bursts[cut].Burst.GridSlots != 0;
        List<int> cuts = [.. Enumerable.Range(1, bursts.Count - 1).Where(cut => (cut > firstSignal && cut <= lastSignal) || LeavesTheGrid(cut))];
        int FitsIfCutAt(int cut) => before[cut] + after[bursts.Count - cut];
        int best = cuts.Select(FitsIfCutAt).DefaultIfEmpty().Max();
        if (best < before[^1] + JumpEvidence)
        {
            return [stretch];
        }

        if (depth == MostJumpDepth)
        {
            return [];
        }

        cuts.RemoveAll(cut => FitsIfCutAt(cut) < best);
        return [.. SplitAtJumps(new Stretch(bursts[..cuts[0]]), depth + 1), .. SplitAtJumps(new Stretch(bursts[cuts[^1]..]), depth + 1)];
    }

    /// <summary>The shifts within a frame that put the most bursts in channels that may carry them.</summary>
    public List<int> BestPhases(Stretch stretch)
    {
        int[] scores = new int[Frame.Slots];
        foreach ((Burst burst, long grid) in stretch.Bursts)
        {
            Score(scores, burst, grid, burst.Messages.Exists(message => message.IsBoard) ? BoardWeight : 1, step: 1);
        }

        int best = scores.Max();
        return [.. Enumerable.Range(0, Frame.Slots).Where(phase => scores[phase] == best)];
    }

    // For each count of leading bursts, the most of them that any one phase fits, and on their grid.
    private int[] BestFits(List<(Burst Burst, long Grid)> bursts)
    {
        int[] scores = new int[Frame.Slots];
        int[] best = new int[bursts.Count + 1];
        for (int index = 0; index < bursts.Count; index++)
        {
            Score(scores, bursts[index].Burst, bursts[index].Grid, weight: 1, bursts[index].Burst.GridSlots);
            best[index + 1] = scores.Max();
        }

        return best;
    }

    private void Score(int[] scores, Burst burst, long grid, int weight, int step)
    {
        (Link, double?, string) kind =
            (burst.Link, burst.CarrierHz, string.Join(' ', burst.Messages.Select(message => message.Type).Distinct()));
        if (!_fits.TryGetValue(kind, out bool[]? fits))
        {
            _fits[kind] = fits = new bool[Frame.Slots];
            foreach (PairPlan pair in boards.All.SelectMany(burst.PairsOf))
            {
                for (int slot = 0; slot < Frame.Slots; slot++)
                {
                    fits[slot] = fits[slot] || burst.Trespass(pair, slot) is null;
                }
            }
        }

        for (int slot = 0; slot < Frame.Slots; slot += step)
        {
            scores[Frame.Within(slot - grid)] += fits[slot] ? weight : 0;
        }
    }
}

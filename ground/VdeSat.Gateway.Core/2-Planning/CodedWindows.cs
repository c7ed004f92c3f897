namespace VdeSat.Gateway.Planning;

/// <summary>Places the sessions of a coded multicast. One session is all that a ship needs, so the fewest that suit every place will do.</summary>
internal static class CodedWindows
{
    /// <summary>The default board has this many turns in a frame that take a shard.</summary>
    public const int ShardsPerFrame = 12;

    // Each frame gives a ship under a rising satellite another chance to read the board, without which it takes no shard.
    private const int PatientFrames = 2;

    /// <summary>Narrows each place's choice of first frames to one, which as many others share as can. What is urgent takes the earliest.</summary>
    public static int[] Share(IReadOnlyList<int[]> choices, bool isUrgent)
    {
        int[] chosen = new int[choices.Count];
        for (List<int> left = [.. Enumerable.Range(0, choices.Count)]; left.Count > 0;)
        {
            IEnumerable<int> mostShared = left.SelectMany(place => choices[place]).CountBy(frame => frame)
                .GroupBy(count => count.Value, count => count.Key).MaxBy(frames => frames.Key)!;
            int latest = mostShared.Min() + (isUrgent ? 0 : PatientFrames);
            int best = mostShared.Where(frame => frame <= latest).Max();
            foreach (int place in left.Where(place => choices[place].Contains(best)))
            {
                chosen[place] = best;
            }

            left.RemoveAll(place => choices[place].Contains(best));
        }

        return chosen;
    }
}

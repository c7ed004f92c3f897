using System.Numerics;
using System.Runtime.CompilerServices;

namespace VdeSat.Modem.Receiving;

/// <summary>Keeps the best frequency bin for each start of a search, and picks the starts that stand out.</summary>
/// <param name="capacity">The most starts, a multiple of 16.</param>
/// <param name="maxPeaks">A strong burst's sidelobes pass any threshold. They go once it is cancelled, so only so many get a look.</param>
internal sealed class PeakPicker(int capacity, int maxPeaks)
{
    private readonly float[] _scores = new float[capacity];
    private readonly int[] _bins = new int[capacity];
    private readonly List<Peak> _peaks = [];

    public void Clear() => Array.Clear(_scores);

    /// <summary>Offers scores for a vector of starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int first, Vector<float> scores, Vector<int> bins)
    {
        var best = new Vector<float>(_scores, first);
        Vector<int> better = Vector.GreaterThan(scores, best);
        Vector.ConditionalSelect(better, scores, best).CopyTo(_scores, first);
        Vector.ConditionalSelect(better, bins, new Vector<int>(_bins, first)).CopyTo(_bins, first);
    }

    /// <summary>The strongest starts above a threshold that are the best within <paramref name="reach"/> of them.</summary>
    /// <param name="count">The starts to consider.</param>
    /// <param name="threshold">The least score.</param>
    /// <param name="reach">In starts.</param>
    /// <param name="oddFrom">If not zero, the even starts were offered from index 0 and the odd ones from this index.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Peak> Pick(int count, float threshold, int reach, int oddFrom = 0)
    {
        _peaks.Clear();
        float[] scores = _scores;
        for (int index = 0; index < scores.Length; index++)
        {
            if (index % Vector<float>.Count == 0 && !Vector.GreaterThanAny(new Vector<float>(scores, index), new Vector<float>(threshold)))
            {
                index += Vector<float>.Count - 1;
            }

            if (scores[index] <= threshold)
            {
                continue;
            }

            int start = oddFrom == 0 ? index : (2 * (index % oddFrom)) + (index / oddFrom);
            bool isPeak = start < count;
            for (int other = Math.Max(start - reach, 0); isPeak && other <= start + reach && other < count; other++)
            {
                isPeak = scores[oddFrom == 0 ? other : (other % 2 * oddFrom) + (other / 2)] <= scores[index];
            }

            if (isPeak)
            {
                _peaks.Add(new(start, _bins[index], scores[index]));
            }
        }

        if (_peaks.Count > maxPeaks)
        {
            _peaks.Sort((a, b) => b.Score.CompareTo(a.Score));
            _peaks.RemoveRange(maxPeaks, _peaks.Count - maxPeaks);
        }

        return _peaks;
    }

    internal readonly record struct Peak(int Start, int Bin, float Score);
}

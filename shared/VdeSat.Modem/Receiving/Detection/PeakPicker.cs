using System.Numerics;
using System.Runtime.CompilerServices;

namespace VdeSat.Modem.Receiving;

/// <summary>Keeps the best frequency bin for each start of a search, and picks the starts that stand out.</summary>
internal sealed class PeakPicker(int capacity)
{
    /// <summary>A strong burst's sidelobes pass any threshold. They go once it is cancelled, so only the best few are worth a look.</summary>
    private const int MaxPeaks = 32;

    private readonly float[] _scores = new float[capacity + Vector<float>.Count];
    private readonly int[] _bins = new int[capacity + Vector<float>.Count];
    private readonly List<Peak> _peaks = [];

    public void Clear() => Array.Clear(_scores);

    /// <summary>Offers one bin's scores for a vector of starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int first, Vector<float> scores, int bin)
    {
        var best = new Vector<float>(_scores, first);
        Vector<int> better = Vector.GreaterThan(scores, best);
        Vector.ConditionalSelect(better, scores, best).CopyTo(_scores, first);
        Vector.ConditionalSelect(better, new Vector<int>(bin), new Vector<int>(_bins, first)).CopyTo(_bins, first);
    }

    /// <summary>The strongest starts above a threshold that are the best within <paramref name="reach"/> of them.</summary>
    public List<Peak> Pick(int count, float threshold, int reach, Func<int, int>? indexOf = null)
    {
        _peaks.Clear();
        for (int start = 0; start < count; start++)
        {
            int index = indexOf?.Invoke(start) ?? start;
            bool isPeak = _scores[index] > threshold;
            for (int other = Math.Max(start - reach, 0); isPeak && other <= start + reach && other < count; other++)
            {
                isPeak = _scores[indexOf?.Invoke(other) ?? other] <= _scores[index];
            }

            if (isPeak)
            {
                _peaks.Add(new(start, _bins[index], _scores[index]));
            }
        }

        if (_peaks.Count > MaxPeaks)
        {
            _peaks.Sort((a, b) => b.Score.CompareTo(a.Score));
            _peaks.RemoveRange(MaxPeaks, _peaks.Count - MaxPeaks);
        }

        return _peaks;
    }

    internal readonly record struct Peak(int Start, int Bin, float Score);
}

using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VdeSat.Modem.Dsp;

/// <summary>A root-raised-cosine filter of unit gain whose output can be taken at any instant between samples.</summary>
internal sealed class MatchedFilter
{
    private const int Phases = 64;
    private const int HalfSpanChips = 6;

    private static readonly ConcurrentDictionary<(double, double), MatchedFilter> Filters = new();

    private readonly float[] _taps;

    private MatchedFilter(double samplesPerChip, double rollOff)
    {
        Reach = (int)Math.Ceiling(HalfSpanChips * samplesPerChip);
        _taps = new float[(Phases + 1) * 2 * Reach];
        for (int i = 0; i < _taps.Length; i++)
        {
            (int phase, int tap) = Math.DivRem(i, 2 * Reach);
            double samples = tap - Reach + 1 - ((double)phase / Phases);
            _taps[i] = (float)(RootRaisedCosine.At(samples / samplesPerChip, rollOff) / samplesPerChip);
        }
    }

    /// <summary>The samples needed on each side of an output.</summary>
    public int Reach { get; }

    public static MatchedFilter For(double samplesPerChip, double rollOff) =>
        Filters.GetOrAdd((samplesPerChip, rollOff), key => new MatchedFilter(key.Item1, key.Item2));

    /// <summary>
    /// Fills <paramref name="output"/> with the values at <paramref name="first"/> and at each <paramref name="step"/> after it. The step
    /// must be within a thousandth of a whole number, so that a short run of outputs can share its taps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<Iq> samples, double first, double step, Span<Iq> output)
    {
        // Dealing the samples into rows, one for each place within a step, makes a tap's inputs for successive outputs adjacent.
        int rows = (int)Math.Round(step);
        int run = 4 * IqVector.Count;
        int columns = (samples.Length / rows) + run + 2;
        using var dealt = new Scratch<Iq>(rows * columns);
        Deal(samples, rows, columns, dealt.Span);
        Span<Vector<float>> sums = stackalloc Vector<float>[4];
        for (int n = 0; n < output.Length; n += run)
        {
            int count = Math.Min(run, output.Length - n);
            double position = first + (n * step) + ((step - rows) * count / 2);
            int phase = (int)(((position - (int)position) * Phases) + 0.5);
            ReadOnlySpan<float> taps = _taps.AsSpan(phase * 2 * Reach, 2 * Reach);
            (int column, int row) = Math.DivRem((int)position - Reach + 1, rows);
            Vector<float> a = default, b = default, c = default, d = default;
            for (int firstTap = 0; firstTap < rows; firstTap++)
            {
                ReadOnlySpan<Iq> inputs = dealt.Span.Slice((row * columns) + column, run + ((taps.Length - firstTap - 1) / rows));
                ref float x = ref MemoryMarshal.GetReference(IqVector.Floats(inputs));
                for (int tap = firstTap; tap < taps.Length; tap += rows, x = ref Unsafe.Add(ref x, 2))
                {
                    var weight = new Vector<float>(taps[tap]);
                    a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x), weight, a);
                    b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, (nuint)Vector<float>.Count), weight, b);
                    c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, 2 * (nuint)Vector<float>.Count), weight, c);
                    d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, 3 * (nuint)Vector<float>.Count), weight, d);
                }

                (row, column) = row + 1 == rows ? (0, column + 1) : (row + 1, column);
            }

            Span<Vector<float>> results = count == run ? MemoryMarshal.Cast<Iq, Vector<float>>(output[n..]) : sums;
            (results[0], results[1], results[2], results[3]) = (a, b, c, d);
            if (count < run)
            {
                MemoryMarshal.Cast<Vector<float>, Iq>(sums)[..count].CopyTo(output[n..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal(ReadOnlySpan<Iq> samples, int rows, int columns, Span<Iq> dealt)
    {
        ReadOnlySpan<long> pairs = MemoryMarshal.Cast<Iq, long>(samples);
        for (int row = 0; row < rows; row++)
        {
            Span<long> line = MemoryMarshal.Cast<Iq, long>(dealt.Slice(row * columns, columns));
            int column = 0;
            for (int i = row; (uint)i < (uint)pairs.Length; i += rows)
            {
                line[column++] = pairs[i];
            }

            line[column..].Clear();
        }
    }
}

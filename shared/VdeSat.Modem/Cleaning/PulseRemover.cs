using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Cleaning;

/// <summary>
/// Takes out whatever is far stronger than its surroundings and far shorter than any burst. Impulses and chirps are fitted and
/// subtracted, which costs much less of the wanted signal than blanking them and their ringing would. What is left over is blanked.
/// </summary>
internal sealed class PulseRemover
{
    private const double CellS = 0.001;

    /// <summary>The floor is the median of the cells within this reach, so anything that lasts longer is floor itself.</summary>
    private const int MedianReachCells = 4;

    /// <summary>A burst's floor also covers the cells in which it ramps up and down.</summary>
    private const int RampCells = 2;

    /// <summary>Noise puts one sample in ten million this far above the floor.</summary>
    private const float PeakRatio = 16;

    /// <summary>The same for the mean over the width of a few impulses.</summary>
    private const float StretchRatio = 4.5f;

    /// <summary>Beside a known impulse, this is enough.</summary>
    private const float LeftoverRatio = 6;

    private const float EdgeRatio = 3;
    private const float LeastSharpness = 4;
    private const int Passes = 3;

    private readonly ImpulseShapes _shapes;
    private readonly ImpulseFit _fit;
    private readonly int _cell;
    private readonly int _width;
    private readonly Iq[] _seen;
    private readonly float[] _powers;
    private readonly float[] _floors;
    private readonly float[] _medians;
    private readonly List<(int From, int To)> _stretches = [];
    private int _length;

    public PulseRemover(CleaningBand band, int maxSamples)
    {
        _shapes = ImpulseShapes.For(band);
        _cell = (int)Math.Round(CellS * band.SampleRateHz / 16) * 16;
        _width = _shapes.Reach / 2;
        _seen = new Iq[maxSamples];
        _powers = new float[maxSamples];
        _fit = new ImpulseFit(_shapes, _seen, _powers);
        _floors = new float[(maxSamples / _cell) + 1];
        _medians = new float[_floors.Length];
    }

    /// <summary>Those of the last block.</summary>
    public List<Pulse> Pulses { get; } = [];

    /// <summary>Cleans a block in place, but for a few samples at each end, and tells whether it found anything.</summary>
    public bool Remove(Span<Iq> block)
    {
        Pulses.Clear();
        _length = block.Length;
        Look(block);
        SubtractImpulses(block, isReported: true);
        FindStretches();
        bool hasChirps = false;
        foreach ((int from, int to) in _stretches.Where(stretch => stretch.To - stretch.From >= Chirp.LeastSamples))
        {
            float level = TensorPrimitives.Sum<float>(_powers.AsSpan(from..to)) / (to - from);
            Pulses.Add(new(from, to - from, level / FloorAt(from)));
            hasChirps |= Chirp.TrySubtract(block[Widened(block, from, to)]);
        }

        if (hasChirps)
        {
            Look(block);
            SubtractImpulses(block, isReported: false);
            FindStretches();
        }

        if (Pulses.Sum(pulse => pulse.Samples * pulse.OverFloor) > block.Length)
        {
            Trim(block);
        }

        foreach ((int from, int to) in _stretches)
        {
            block[Widened(block, from - 1, to + 1)].Clear();
        }

        return Pulses.Count + _stretches.Count > 0;
    }

    private float FloorAt(int sample) => _floors[sample / _cell];

    /// <summary>A stretch, and the rest of a pulse that sweeps beyond what the gentle filter passes.</summary>
    private Range Widened(ReadOnlySpan<Iq> block, int from, int to)
    {
        float edge = 2 * EdgeRatio * FloorAt(from);
        (int least, int most) = (Math.Max(from - _cell, 0), Math.Min(to + _cell, block.Length));
        while (from > least && block[from - 1].Power > edge)
        {
            from--;
        }

        while (to < most && block[to].Power > edge)
        {
            to++;
        }

        return from..to;
    }

    /// <summary>Removes what the fits left outside the passband.</summary>
    private void Trim(Span<Iq> block)
    {
        Span<Iq> trimmed = _seen.AsSpan(0, block.Length);
        IqVector.Filter(block, _shapes.Trim, trimmed);
        IqVector.ZeroWhereZero(trimmed, block);
        trimmed.CopyTo(block);
    }

    /// <summary>Filters the block gently, and measures its powers and its floor.</summary>
    private void Look(ReadOnlySpan<Iq> block)
    {
        Span<Iq> seen = _seen.AsSpan(0, block.Length);
        IqVector.Filter(block, _shapes.Gentle, seen);

        // The filter's tails in a gap would pass for a very low floor.
        IqVector.ZeroWhereZero(seen, block);
        Levels.Powers(seen, _powers);
        MeasureFloor();
    }

    private void MeasureFloor()
    {
        int cells = (_length + _cell - 1) / _cell;
        for (int cell = 0; cell < cells; cell++)
        {
            _floors[cell] = Levels.Typical(_powers.AsSpan(Around(cell * _cell, 0, _cell, _length)));
        }

        for (int cell = 0; cell < cells; cell++)
        {
            _medians[cell] = Levels.Median(_floors.AsSpan(Around(cell, MedianReachCells, MedianReachCells + 1, cells)));
        }

        for (int cell = 0; cell < cells; cell++)
        {
            _floors[cell] = TensorPrimitives.MaxNumber<float>(_medians.AsSpan(Around(cell, RampCells, RampCells + 1, cells)));
        }

        static Range Around(int index, int before, int after, int count) => Math.Max(index - before, 0)..Math.Min(index + after, count);
    }

    /// <summary>Matching pursuit. Later passes find what a stronger neighbour, or the floor that it raised, had hidden.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractImpulses(Span<Iq> block, bool isReported)
    {
        _fit.Clear();
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int at = NextPeak(2 * _shapes.Length); at >= 0; at = NextPeak(at + 1))
            {
                ReadOnlySpan<float> around = _powers.AsSpan(at - _width, (2 * _width) + 1);
                float power = _powers[at];
                if (power < TensorPrimitives.MaxNumber(around) || power * around.Length < LeastSharpness * TensorPrimitives.Sum(around))
                {
                    continue;
                }

                if (isReported && pass == 0)
                {
                    Pulses.Add(new(at, 1, power));
                }

                _fit.Add(at, FloorAt(at));
            }

            if (_fit.Count == 0)
            {
                return;
            }

            MeasureFloor();
            RefitAll();
        }

        _fit.SubtractFrom(block);
        for (int i = 0; i < Pulses.Count && isReported; i++)
        {
            Pulses[i] = Pulses[i] with { OverFloor = Pulses[i].OverFloor / FloorAt(Pulses[i].First) };
        }
    }

    /// <summary>The next sample far above the floor, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NextPeak(int from)
    {
        int end = _length - (2 * _shapes.Length);
        for (int at = from; at < end;)
        {
            float threshold = PeakRatio * FloorAt(at);
            for (int cellEnd = Math.Min(((at / _cell) + 1) * _cell, end); at < cellEnd; at++)
            {
                if (at % Vector<float>.Count == 0 && !Vector.GreaterThanAny(new Vector<float>(_powers, at), new Vector<float>(threshold)))
                {
                    at += Vector<float>.Count - 1;
                }
                else if (_powers[at] > threshold)
                {
                    return at;
                }
            }
        }

        return -1;
    }

    /// <summary>Fits each impulse again, and adds one wherever a fit has left something beside it.</summary>
    private void RefitAll()
    {
        int reach = _width / 2;
        for (int index = 0, count = _fit.Count; index < count; index++)
        {
            int peak = _fit.PeakOf(index);
            _fit.Refit(index, FloorAt(peak));
            ReadOnlySpan<float> around = _powers.AsSpan(peak - reach, (2 * reach) + 1);
            float left = TensorPrimitives.MaxNumber(around);
            int at = peak - reach + around.IndexOf(left);
            if (left > LeftoverRatio * FloorAt(peak) && at >= 2 * _shapes.Length && at < _length - (2 * _shapes.Length))
            {
                _fit.Add(at, FloorAt(peak));
            }
        }
    }

    /// <summary>Lists the stretches that still stand above the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindStretches()
    {
        _stretches.Clear();
        int span = 2 * _width;
        for (int at = span; at + (2 * span) < _length; at += _width)
        {
            float floor = Math.Max(FloorAt(at), FloorAt(at + span));
            if (TensorPrimitives.Sum<float>(_powers.AsSpan(at, span)) <= StretchRatio * floor * span)
            {
                continue;
            }

            (int from, int to) = (at, at + span);
            while (_powers[from] < EdgeRatio * floor)
            {
                from++;
            }

            while (_powers[to - 1] < EdgeRatio * floor)
            {
                to--;
            }

            if (_stretches.Count > 0 && from <= _stretches[^1].To)
            {
                _stretches[^1] = (_stretches[^1].From, Math.Max(to, _stretches[^1].To));
            }
            else
            {
                _stretches.Add((from, to));
            }
        }
    }
}

/// <summary>A pulse in a block.</summary>
/// <param name="First">Its first sample.</param>
/// <param name="Samples">Its length, which is 1 for an impulse.</param>
/// <param name="OverFloor">Its power over that of the noise and signals around it.</param>
internal readonly record struct Pulse(int First, int Samples, float OverFloor);

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem;

/// <summary>
/// Low-pass filters and resamples by any ratio, with a Kaiser-windowed sinc. Output <c>n</c> is the filtered input at time
/// <c>n / outputRate</c>: the filter is centred, so it adds latency but no shift.
/// </summary>
internal sealed class PolyphaseResampler
{
    private const double StopbandDb = 80;

    // Interpolating between neighbouring phases leaves errors below the stopband.
    private const int FractionalPhases = 128;

    private readonly double _step;
    private readonly int _phases;

    // The step in phases, or zero where that is no whole number.
    private readonly long _exactStep;
    private readonly int _taps;

    // One row a phase and one more; each tap is there twice, to line up with I and Q.
    private readonly float[] _table;

    private Iq[] _history;
    private int _held;
    private long _firstHeld;
    private long _produced;
    private Iq[] _output = [];

    public PolyphaseResampler(double inputRateHz, double outputRateHz, double cutoffHz, double transitionHz)
    {
        _step = inputRateHz / outputRateHz;

        // Most ratios are simple fractions, whose few phases can each have a row of their own.
        int exactPhases = Enumerable.Range(1, FractionalPhases).FirstOrDefault(n => Math.Abs((n * _step) - Math.Round(n * _step)) < 1e-12 * n * _step);
        _phases = exactPhases > 0 ? exactPhases : FractionalPhases;
        _exactStep = exactPhases > 0 ? (long)Math.Round(exactPhases * _step) : 0;

        int perVector = Vector<float>.Count;
        _taps = (int)Math.Ceiling((StopbandDb - 8) / (2.285 * Math.Tau * transitionHz / inputRateHz) / perVector) * perVector;
        _table = Design(_taps, _phases, 2 * cutoffHz / inputRateHz);
        _history = new Iq[_taps];
        Reset();
    }

    /// <summary>How many inputs past an output's time must arrive before that output is given.</summary>
    public int Lookahead => _taps / 2;

    /// <summary>Starts a stream, with silence before it.</summary>
    public void Reset()
    {
        _held = Lookahead - 1;
        _firstHeld = -_held;
        _produced = 0;
        Array.Clear(_history, 0, _held);
    }

    /// <summary>Takes input, and returns the outputs that it completes. They last until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<Iq> Process(ReadOnlySpan<Iq> input)
    {
        if (_history.Length < _held + input.Length)
        {
            Array.Resize(ref _history, _taps + input.Length);
        }

        input.CopyTo(_history.AsSpan(_held));
        _held += input.Length;
        if (_output.Length < (_held / _step) + 2)
        {
            _output = new Iq[(int)(_history.Length / _step) + 3];
        }

        int count = 0;
        long start;
        for (; ; _produced++)
        {
            (long whole, double phase) = PlaceOf(_produced);
            start = whole - (Lookahead - 1) - _firstHeld;
            if (start + _taps > _held)
            {
                break;
            }

            _output[count++] = Filter(_history.AsSpan((int)start, _taps), phase);
        }

        int spent = (int)Math.Min(start, _held);
        _history.AsSpan(spent.._held).CopyTo(_history);
        _held -= spent;
        _firstHeld += spent;
        return _output.AsSpan(0, count);
    }

    private static float[] Design(int taps, int phases, double cutoff)
    {
        const double Beta = 0.1102 * (StopbandDb - 8.7);
        float[] table = new float[(phases + 1) * taps * 2];
        double peak = BesselI0(Beta);
        for (int i = 0; i < table.Length / 2; i++)
        {
            double time = (i % taps) - ((taps / 2) - 1) - ((double)(i / taps) / phases);
            double window = BesselI0(Beta * Math.Sqrt(Math.Max(0, 1 - Math.Pow(2 * time / taps, 2)))) / peak;
            double sinc = time == 0 ? cutoff : Math.Sin(Math.PI * cutoff * time) / (Math.PI * time);
            table[2 * i] = table[(2 * i) + 1] = (float)(sinc * window);
        }

        return table;
    }

    private static double BesselI0(double x)
    {
        (double sum, double term) = (1, 1);
        for (int k = 1; term > 1e-10 * sum; k++)
        {
            term *= x * x / (4.0 * k * k);
            sum += term;
        }

        return sum;
    }

    /// <summary>The input at or before an output's time, and how many phases later that time is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (long Whole, double Phase) PlaceOf(long output)
    {
        if (_exactStep > 0)
        {
            return Math.DivRem(output * _exactStep, _phases);
        }

        double position = output * _step;
        return ((long)position, (position - (long)position) * _phases);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Iq Filter(ReadOnlySpan<Iq> window, double phase)
    {
        ReadOnlySpan<Vector<float>> samples = MemoryMarshal.Cast<Iq, Vector<float>>(window);
        ReadOnlySpan<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(_table.AsSpan((int)phase * _taps * 2));
        ReadOnlySpan<Vector<float>> before = rows[..samples.Length];
        Vector<float> first = Vector<float>.Zero;
        Vector<float> second = Vector<float>.Zero;
        if (_exactStep > 0)
        {
            for (int i = 0; i + 1 < samples.Length; i += 2)
            {
                first = Vector.MultiplyAddEstimate(samples[i], before[i], first);
                second = Vector.MultiplyAddEstimate(samples[i + 1], before[i + 1], second);
            }

            first += second;
        }
        else
        {
            ReadOnlySpan<Vector<float>> after = rows.Slice(samples.Length, samples.Length);
            for (int i = 0; i < samples.Length; i++)
            {
                first = Vector.MultiplyAddEstimate(samples[i], before[i], first);
                second = Vector.MultiplyAddEstimate(samples[i], after[i], second);
            }

            first += (second - first) * (float)(phase - (int)phase);
        }

        return IqVector.Sum(first);
    }
}

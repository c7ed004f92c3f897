using System.Numerics;
using System.Numerics.Tensors;
using FftFlat;
using VdeSat.Modem;

namespace VdeSat.Monitor;

/// <summary>Power against time and frequency in a fixed amount of memory: when the columns run out, neighbours are merged.</summary>
internal sealed class Spectrogram
{
    private const int MaxColumns = 1024;

    // Transforming more of a fast source would cost more than decoding it.
    private const double MostSamplesPerSecond = 400_000;

    private readonly FastFourierTransform _fft;
    private readonly double[] _window;
    private readonly Complex[] _frame;
    private readonly int _hop;
    private readonly List<float[]> _columns = [];
    private float[] _open;
    private int _framesInOpen;
    private int _framesPerColumn = 1;
    private int _intoHop;

    public Spectrogram(double sampleRateHz, int bins)
    {
        (SampleRateHz, Bins) = (sampleRateHz, bins);
        _fft = new FastFourierTransform(bins);
        _window = [.. Enumerable.Range(0, bins).Select(i => Math.Pow(Math.Sin(Math.PI * i / bins), 2) / bins)];
        _frame = new Complex[bins];
        _open = new float[bins];
        _hop = (int)(bins * Math.Max(1, sampleRateHz / MostSamplesPerSecond));
    }

    public double SampleRateHz { get; }

    public int Bins { get; }

    /// <summary>Mean power, earliest column first and lowest frequency first.</summary>
    public IReadOnlyList<float[]> Columns => _columns;

    public int FramesPerColumn => _framesPerColumn;

    public double ColumnSeconds => (double)_framesPerColumn * _hop / SampleRateHz;

    public double FrequencyHz(double bin) => (bin - (Bins / 2)) * SampleRateHz / Bins;

    public void Add(ReadOnlySpan<Iq> samples)
    {
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, _hop - _intoHop);
            for (int i = 0; i < count && _intoHop + i < Bins; i++)
            {
                Iq sample = samples[i].Power < 1e24f ? samples[i] : default;
                _frame[_intoHop + i] = new Complex(sample.I, sample.Q) * _window[_intoHop + i];
            }

            samples = samples[count..];
            _intoHop = (_intoHop + count) % _hop;
            if (_intoHop == 0)
            {
                AddFrame();
            }
        }
    }

    private void AddFrame()
    {
        _fft.Forward(_frame);
        for (int bin = 0; bin < Bins; bin++)
        {
            Complex value = _frame[bin ^ (Bins / 2)];
            _open[bin] += (float)((value.Real * value.Real) + (value.Imaginary * value.Imaginary)) / _framesPerColumn;
        }

        if (++_framesInOpen < _framesPerColumn)
        {
            return;
        }

        _columns.Add(_open);
        (_open, _framesInOpen) = (new float[Bins], 0);
        if (_columns.Count == MaxColumns)
        {
            for (int i = 0; i < MaxColumns / 2; i++)
            {
                TensorPrimitives.AddMultiply(_columns[2 * i], _columns[(2 * i) + 1], 0.5f, _columns[2 * i]);
                _columns[i] = _columns[2 * i];
            }

            _columns.RemoveRange(MaxColumns / 2, MaxColumns / 2);
            _framesPerColumn *= 2;
        }
    }
}

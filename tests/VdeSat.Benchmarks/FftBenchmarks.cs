using System.Numerics;
using BenchmarkDotNet.Attributes;
using FftFlat;
using VdeSat.Modem;
using VdeSat.Modem.Channel;
using VdeSat.Modem.Dsp;

namespace VdeSat.Benchmarks;

/// <summary>Our FFT against a library's, at the sizes that the search for bursts uses. Each run copies its input in first.</summary>
public class FftBenchmarks
{
    private Fft _own = null!;
    private SplitIq _ownInput = null!;
    private FastFourierTransform _library = null!;
    private Complex[] _libraryInput = [];
    private Complex[] _libraryData = [];

    [Params(1024, 16384)]
    public int Size { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var noise = new Iq[Size];
        new GaussianNoise(1).AddTo(noise, 1);
        _own = new Fft(Size);
        _own.Load(noise);
        _ownInput = new SplitIq(Size);
        _ownInput.CopyFrom(_own);
        _library = new FastFourierTransform(Size);
        _libraryInput = [.. noise.Select(sample => new Complex(sample.I, sample.Q))];
        _libraryData = new Complex[Size];
    }

    [Benchmark(Baseline = true)]
    public void Own()
    {
        _ownInput.CopyTo(_own);
        _own.Forward();
    }

    [Benchmark]
    public void Library()
    {
        _libraryInput.CopyTo(_libraryData, 0);
        _library.Forward(_libraryData);
    }
}

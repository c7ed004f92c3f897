using BenchmarkDotNet.Attributes;
using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Benchmarks;

/// <summary>One burst, from payload to chips and from chips to samples at 96 kS/s.</summary>
[MemoryDiagnoser]
public class TransmitterBenchmarks
{
    private const double RateHz = 96_000;

    private readonly Transmitter _transmitter = new();
    private Burst? _burst;
    private Iq[] _samples = [];

    [Params(20, 26, 32)]
    public int Link { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        _burst = Modulate();
        _samples = _burst.ToSamples(RateHz);
    }

    [Benchmark]
    public Burst Modulate() => _transmitter.Modulate(new LinkId(Link), "VDE-SAT"u8);

    [Benchmark]
    public void Shape() => _burst!.AddTo(_samples, new BurstPlacement(RateHz, 0) { FrequencyHz = 3000, DriftHzPerS = -60 });
}

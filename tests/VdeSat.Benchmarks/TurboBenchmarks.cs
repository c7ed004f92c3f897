using BenchmarkDotNet.Attributes;
using VdeSat.Monitor.Benchmarks;

namespace VdeSat.Benchmarks;

/// <summary>Link 33's block of 4,280 bits at six iterations.</summary>
[MemoryDiagnoser]
public class TurboBenchmarks
{
    private readonly TurboWorkload _workload = new();

    [Benchmark]
    public void Iterate() => _workload.Iterate();

    [Benchmark]
    public void DecodeBurst() => _workload.DecodeBurst();
}

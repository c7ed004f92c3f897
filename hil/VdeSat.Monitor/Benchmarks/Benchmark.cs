using System.Diagnostics;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Turbo;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>Measures the modem's speed on one core.</summary>
public static partial class Benchmark
{
    /// <summary>The width of the vectors that the turbo decoder uses on this processor.</summary>
    public static int VectorBits => 16 * TurboLayout.WidestLanes;

    public static List<Figure> Run()
    {
        var turbo = new TurboWorkload();
        Burst burst = new Transmitter().Modulate(new LinkId(34), []);
        var samples = new Iq[(int)(burst.DurationS * 96_000)];
        var placement = new BurstPlacement(96_000, 0) { FrequencyHz = 3000, DriftHzPerS = -60 };
        List<Figure> figures =
        [
            new("turbo_mbit_s", "Turbo decoder: Link 33's block, six iterations", turbo.Bits / MedianS(turbo.Iterate) / 1e6, "Mbit/s"),
            new("burst_decoder_mbit_s", "The same, from soft channel bits", turbo.Bits / MedianS(turbo.DecodeBurst) / 1e6, "Mbit/s"),
            new("shaper_msample_s", "Pulse shaper, with Doppler", samples.Length / MedianS(() => burst.AddTo(samples, placement)) / 1e6, "MS/s"),
        ];
        AddReceiverFigures(figures);
        return figures;
    }

    /// <summary>The median time of a short job over a second, which neither warming up nor other processes move much.</summary>
    private static double MedianS(Action job)
    {
        List<long> ticks = [];
        for (long end = Stopwatch.GetTimestamp() + Stopwatch.Frequency; ticks.Count < 5 || Stopwatch.GetTimestamp() < end;)
        {
            long start = Stopwatch.GetTimestamp();
            job();
            ticks.Add(Stopwatch.GetTimestamp() - start);
        }

        ticks.Sort();
        return (double)ticks[ticks.Count / 2] / Stopwatch.Frequency;
    }
}

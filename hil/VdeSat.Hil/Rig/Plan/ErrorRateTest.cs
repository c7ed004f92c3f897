using VdeSat.Codec;
using VdeSat.Reports;

namespace VdeSat.Hil.Rig;

/// <summary>Counts the known bursts that get through at each level, with the pass's delay and Doppler but no fading.</summary>
internal sealed class ErrorRateTest(Waveform waveform, double[] levelsDbHz, int bursts, double maxLoss) : IPlanTest
{
    /// <summary>Levels this far over the standard's threshold are judged: 1 dB for the modem, and 1 dB for the radios.</summary>
    public const double JudgedMarginDb = 2;

    public string Name => $"Error rate, Link {waveform.Link}";

    public async Task<TestResult> RunAsync(Bench bench, CancellationToken token)
    {
        List<TestPattern> played = await bench.PlayAsync(
            levelsDbHz.Order().Select(level => new TestPattern(0, waveform.Slots, bursts, level, [new(0, waveform.Link.Value)])), token);
        StationLog receiver = waveform.Use == LinkUse.Downlink ? bench.Ship : bench.Payload;
        (double Level, List<HeardBurst> Heard)[] points =
            [.. played.Select(
                pattern => (pattern.Cn0DbHz, receiver.Heard.FindAll(b => b.IsPattern && pattern.Starts(pattern.Bursts[0], b.Slot))))];

        var chart = new Chart("C/N0 played (dBHz)", "Bursts lost (%)");
        chart.Line("Measured", points.Select(point => (point.Level, 100.0 * (bursts - point.Heard.Count) / bursts)), markers: true);
        chart.Line("Threshold", [(waveform.ThresholdCn0DbHz, 0), (waveform.ThresholdCn0DbHz, 100)]);
        chart.X.MinimumPadding = chart.X.MaximumPadding = 0.05;
        bool passed = points.Where(point => point.Level >= waveform.ThresholdCn0DbHz + JudgedMarginDb - 1e-6)
            .All(point => bursts - point.Heard.Count <= maxLoss * bursts);
        string losses = string.Join(", ", points.Select(point => $"{bursts - point.Heard.Count} at {point.Level:F1}"));
        string read = points[^1].Heard.Count > 0 ? $" The receiver read the highest as {points[^1].Heard.Average(b => b.Cn0DbHz):F1}." : "";
        return TestResult.Of(
            passed, $"Lost of {bursts}: {losses} dBHz; the threshold is {waveform.ThresholdCn0DbHz:F1}.{read}") with
        { Plot = chart };
    }
}

using VdeSat.Codec;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Rig;

/// <summary>What every run is judged on, whatever its plan.</summary>
internal static class RunChecks
{
    // The runtime compiles and sizes its heap during the first minutes, so a shorter run shows nothing.
    private const double MemoryFromS = 360;

    public static TestResult[] Judge(Bench bench) =>
    [
        RealTime([bench.Payload, bench.Ship], bench.Faults, bench.Rig.Limits) with { Name = "Real time" },
        SlotTiming(bench.Ship.Heard, bench.Payload.Heard, bench.Rig.Limits) with { Name = "Slot timing" },
        Memory(
            [.. bench.Processes.Where(p => p.Name != "gateway").Select(p => (p.Name, p.Memory))],
            bench.Rig.Limits) with { Name = "Flat memory" },
    ];

    public static TestResult RealTime(StationLog[] stations, List<(long From, long To)> faults, RigLimits limits)
    {
        long Count(Func<RadioHealth, long> counter) => stations.Sum(station => station.History.Zip(station.History.Prepend(default))
            .Where(step => !faults.Exists(fault => step.First.Slot >= fault.From && step.First.Slot <= fault.To))
            .Sum(step => counter(step.First.Health) - counter(step.Second.Health)));
        (long late, long underflows) = (Count(health => health.LateBursts), Count(health => health.Underflows));
        return TestResult.Of(
            late + underflows <= limits.LateBursts,
            $"{stations.Sum(station => station.Health.BurstsSent)} bursts sent; {late} late and {underflows} broken by an "
            + $"underflow (limit {limits.LateBursts}); "
            + $"{Count(health => health.Overflows)} overflows and {Count(health => health.SkippedSlots)} slots not decoded. "
            + $"The slowest step took {stations.Max(station => station.Health.SlowestStepMs):F0} "
            + $"of the {stations.Max(station => station.Health.LeadMs):F0} ms of lead.");
    }

    public static TestResult SlotTiming(List<HeardBurst> downlink, List<HeardBurst> uplink, RigLimits limits)
    {
        (string Name, List<HeardBurst> Bursts)[] heard =
            [.. new[] { ("Downlink", downlink), ("Uplink", uplink) }.Where(side => side.Item2.Count > 0)];
        return heard.Length == 0
            ? new TestResult(Outcome.Skipped, "No burst was heard.")
            : TestResult.Of(
                heard.All(side => side.Bursts.TrueForAll(burst => Math.Abs(burst.LateUs) <= limits.SlotTimingUs)),
                string.Concat(heard.Select(side =>
                    $"{side.Name}: worst {side.Bursts.MaxBy(b => Math.Abs(b.LateUs))!.LateUs:+0.0;-0.0;0.0} µs, mean "
                    + $"{side.Bursts.Average(b => b.LateUs):+0.0;-0.0;0.0} µs, "
                    + $"over {side.Bursts.Count} bursts. ")) + $"The limit is ±{limits.SlotTimingUs:0.#} µs.");
    }

    /// <summary>Compares the peak of the run's last quarter with the peak of its first half.</summary>
    public static TestResult Memory((string Name, List<(long Slot, double Mb)> Readings)[] processes, RigLimits limits)
    {
        if (processes.Any(p => (p.Readings[^1].Slot - p.Readings[0].Slot) * Slot.Seconds < MemoryFromS))
        {
            return new TestResult(Outcome.Skipped, $"It takes a run of {MemoryFromS / 60} minutes to tell.");
        }

        (string Name, double Early, double Late)[] peaks =
        [
            .. processes.Select(p => (
                p.Name, p.Readings.Take(p.Readings.Count / 2).Max(r => r.Mb), p.Readings.TakeLast(p.Readings.Count / 4).Max(r => r.Mb))),
        ];
        return TestResult.Of(
            peaks.All(peak => peak.Late - peak.Early <= limits.MemoryGrowthMb),
            "Peak by half time and in the last quarter: "
            + $"{string.Join(", ", peaks.Select(peak => $"{peak.Name} {peak.Early:F0} and {peak.Late:F0} MB"))}. "
            + $"It may grow by {limits.MemoryGrowthMb:0.#} MB.");
    }
}

using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Hil.Measuring;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;
using VdeSat.Reports;

namespace VdeSat.Hil.Rig;

/// <summary>A run's page: the verdicts, then what was played against what was heard.</summary>
internal sealed class RigReport(Bench bench)
{
    private const string TimeTitle = "From the first frame (s)";
    private const int MaxPoints = 1500;

    private readonly RigFile _rig = bench.Rig;
    private readonly PassModel _pass = new(bench.Rig.Elements, bench.Rig.LatitudeDeg, bench.Rig.LongitudeDeg);

    public static HtmlReport Build(Bench bench, IReadOnlyList<TestResult> results) => new RigReport(bench).Build(results);

    private HtmlReport Build(IReadOnlyList<TestResult> results)
    {
        var report = new HtmlReport(
            $"Rig: {_rig.Name}", $"{_rig.Elements.Label} from {TimeText.Format(_rig.Start)}, over {_rig.LatitudeDeg}°, {_rig.LongitudeDeg}°");
        int failed = results.Count(result => result.Outcome == Outcome.Failed);
        report.Section("Verdict").Figures(
            ("Verdict", failed > 0 ? "FAIL" : "Pass"),
            ("Passed", $"{results.Count(result => result.Outcome == Outcome.Passed)}"),
            ("Failed", $"{failed}"),
            ("Played", TimeText.Format(Duration.FromSeconds(Math.Max(0, Seconds(bench.Now))))));
        if (_rig.Payload.Concat(_rig.Ship).Any(spec => spec.IsVirtual))
        {
            report.Warning("This run used the virtual device. It says nothing of real hardware.");
        }

        report.Table(["Test", "Verdict", "Took", "Measured"], results.Select(Row));
        foreach (TestResult result in results.Where(result => result.Plot is not null))
        {
            report.Plot(result.Plot!, result.Name, 500, 300);
        }

        report.Section(
            "The pass", "Lines are what was played into the transmit samples, before fading. Dots are the stations' own bursts, as received.")
            .Plot(Levels(), "Level. Fading and power control scatter the readings about the line.")
            .Plot(Doppler(), "Carrier offset. The radios' crystals add to the Doppler, and pre-compensation takes it out.");
        report.Section("Slot timing",
            "When each burst arrived, less the pass's delay and the satellite's 2 ms. Both radios and the receiver's estimate count.");
        foreach ((string name, StationLog station)
            in new[] { ("Downlink", bench.Ship), ("Uplink", bench.Payload) }.Where(side => side.Item2.Heard.Count > 0))
        {
            (double, double)[] errors =
                [.. Groups(station.Heard).Select(group => group.MaxBy(b => Math.Abs(b.LateUs))!).Select(b => (Seconds(b.Slot), b.LateUs))];
            report.Plot(Plots.Trace("Late by (µs)", errors, -_rig.Limits.SlotTimingUs, _rig.Limits.SlotTimingUs, TimeTitle, dots: true)(),
                name, 500, 300);
        }

        return report.Section("Radios", "Counts include what the plan's own faults caused.")
            .Table(
                ["Station", "Driver", "Clock (ppm)", "Sent", "Received", "Late", "Unsent", "Overflows", "Underflows", "Disconnections"],
                [Row(bench.Payload, _rig.Payload), Row(bench.Ship, _rig.Ship)])
            .Plot(Memory(), "Resident memory of each process.", height: 260);
    }

    private static TableCell[] Row(TestResult result) =>
    [
        result.Name,
        new(result.OutcomeText, result.Outcome switch { Outcome.Passed => Tone.Good, Outcome.Failed => Tone.Bad, _ => Tone.Waiting }),
        result.Seconds > 0 ? $"{result.Seconds:F0}\u00a0s" : "",
        result.Detail,
    ];

    private static TableCell[] Row(StationLog station, RadioSpec[] radio)
    {
        RadioHealth h = station.Health;
        long[] counts = [h.BurstsSent, h.BurstsReceived, h.LateBursts, h.UnsentBursts, h.Overflows, h.Underflows, h.Disconnections];
        return [station.Name, string.Join(", ", radio.Select(spec => spec.Driver)), $"{h.ClockErrorPpm:+0.00;-0.00;0.00}",
            .. counts.Select(n => (TableCell)$"{n}")];
    }

    private static IEnumerable<HeardBurst[]> Groups(List<HeardBurst> heard) => heard.Chunk((heard.Count / MaxPoints) + 1);

    private double Seconds(long slot) => (slot - Bench.SlotOf(_rig.Start)) * Slot.Seconds;

    private IEnumerable<(double, double)> Played(Func<Instant, double> value) => Enumerable.Range(0, 201)
        .Select(step => Math.Max(1, Seconds(bench.Now)) * step / 200)
        .Select(seconds => (seconds, value(_rig.Start + Duration.FromSeconds(seconds)) is var y && double.IsFinite(y) ? y : double.NaN));

    private IEnumerable<(double, double)> Heard(StationLog station, Func<HeardBurst, double> value) =>
        Groups(station.Heard.FindAll(burst => !burst.IsPattern)).Select(group => (Seconds(group[0].Slot), value(group[0])));

    private Chart Levels()
    {
        var chart = new Chart(TimeTitle, "C/N0 (dBHz)");
        chart.Line("Downlink", Played(time => _pass.Cn0DbHz(time, downlink: true)), Chart.Colour(0));
        chart.Line("Uplink", Played(time => _pass.Cn0DbHz(time, downlink: false)), Chart.Colour(1));
        chart.Points(null, Heard(bench.Ship, burst => burst.Cn0DbHz), Chart.Colour(0));
        chart.Points(null, Heard(bench.Payload, burst => burst.Cn0DbHz), Chart.Colour(1));
        return chart;
    }

    private Chart Doppler()
    {
        var chart = new Chart(TimeTitle, "Offset (Hz)");
        chart.Line("Doppler", Played(time => _pass.At(time).DopplerHz(Tuner.DownlinkHz)), Chart.Colour(7));
        chart.Points("Downlink", Heard(bench.Ship, burst => burst.OffsetHz), Chart.Colour(0));
        chart.Points("Uplink", Heard(bench.Payload, burst => burst.OffsetHz), Chart.Colour(1));
        return chart;
    }

    private Chart Memory()
    {
        var chart = new Chart(TimeTitle, "Memory (MB)");
        bench.Processes.ForEach(process => chart.Line(process.Name, process.Memory.Select(reading => (Seconds(reading.Slot), reading.Mb))));
        chart.Y.Minimum = 0;
        return chart;
    }
}

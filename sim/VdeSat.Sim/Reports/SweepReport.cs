using System.Globalization;
using VdeSat.Reports;
using VdeSat.Sim.Running;

namespace VdeSat.Sim.Reports;

/// <summary>Lays out a sweep's report.html.</summary>
public static class SweepReport
{
    public static HtmlReport Build(string scenario, string key, IReadOnlyList<SweepPoint> points, IEnumerable<string> warnings)
    {
        List<string> values = [.. points.Select(point => point.Value).Distinct()];
        bool numeric = values.TrueForAll(value => Number(value) is not null);
        double X(string value) => numeric ? Number(value)!.Value : values.IndexOf(value);

        Chart Plot(string title, Func<SweepPoint, double?> figure)
        {
            var chart = new Chart(key, title);
            (chart.Y.Minimum, chart.Y.MaximumPadding, chart.X.MinimumPadding, chart.X.MaximumPadding) = (0, 0.5, 0.08, 0.08);
            if (!numeric)
            {
                (chart.X.MajorStep, chart.X.LabelFormatter) = (1, x => values.ElementAtOrDefault((int)Math.Round(x)) ?? "");
            }

            chart.Line("Mean", points.GroupBy(point => X(point.Value))
                .OrderBy(group => group.Key).Select(group => (group.Key, group.Average(figure) ?? double.NaN)), markers: true);
            chart.Points("Each seed",
                points.Where(point => figure(point) is not null).Select(point => (X(point.Value), figure(point)!.Value)), size: 2.5);
            chart.Y.Maximum = 1.1 * Math.Max(points.Max(figure) ?? 0, 0.1);
            return chart;
        }

        var page = new HtmlReport($"{scenario}: sweep of {key}",
            $"{Wording.Count(values.Count, "value")} · {Wording.Count(points.Count / values.Count, "seed")} each");
        warnings.ToList().ForEach(warning => page.Warning(warning));
        return page.Section("Results")
            .Plot(Plot("Delivery ratio (%)", point => 100 * point.DeliveryRatio), "Messages delivered or sent.", 515, 300)
            .Plot(Plot("Goodput (bit/s)", point => point.GoodputBitS), "Their bytes over the whole run.", 515, 300)
            .Plot(Plot("Mean latency (min)", point => point.MeanLatencyS / 60), "Their mean latency.", 515, 300)
            .Plot(Plot("Median latency (min)", point => point.MedianLatencyS / 60), "Their median latency.", 515, 300)
            .Section("Means over the seeds").Table(Headings(key), Rows(points).Select(row => row.Select(text => new TableCell(text))));
    }

    public static string[] Headings(string key) => [key, "Delivery ratio", "Goodput", "Mean latency", "Median latency"];

    public static IEnumerable<string[]> Rows(IEnumerable<SweepPoint> points) => points.GroupBy(point => point.Value).Select(runs => new[]
    {
        runs.Key, Wording.Percent(runs.Average(run => run.DeliveryRatio)), $"{runs.Average(run => run.GoodputBitS):N0} bit/s",
        Wording.Seconds(runs.Average(run => run.MeanLatencyS)), Wording.Seconds(runs.Average(run => run.MedianLatencyS)),
    });

    public static double? Number(string value) =>
        double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? number : null;
}

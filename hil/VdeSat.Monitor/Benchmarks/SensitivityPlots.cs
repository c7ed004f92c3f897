using OxyPlot;
using OxyPlot.Series;
using VdeSat.Codec;
using VdeSat.Reports;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>Draws the error curves, one plot for each family of links, against the distance from each link's threshold.</summary>
public static class SensitivityPlots
{
    /// <summary>Writes an SVG file for each plot and a page with them all, and gives the page's path.</summary>
    public static string Save(IEnumerable<SensitivityResult> results, string folder)
    {
        var report = new HtmlReport("Receiver sensitivity", "Bursts lost by the blind receiver in white noise");
        IEnumerable<SensitivityResult> curves = results.Where(result => result.Curve.Count > 0);
        foreach (IGrouping<string, SensitivityResult> family in curves.GroupBy(Family).OrderBy(group => group.Key))
        {
            File.WriteAllText(Path.Combine(folder, $"sensitivity-{family.Key}.svg"), Draw(family).ToSvg(860, 380));
            report.Section(char.ToUpperInvariant(family.Key[0]) + family.Key[1..])
                .Plot(Draw(family), "A dotted line falls to the first level at which no burst was lost.", height: 400)
                .Table(
                    ["Link", "C/N0 (dBHz)", "Sent", "Lost"],
                    family.SelectMany(result => result.Curve.Select(point =>
                        new TableCell[] { $"{result.Target.Air.Link}", $"{point.Cn0DbHz:0.00}", $"{point.Sent}", $"{point.Lost}" })));
        }

        string path = Path.Combine(folder, "sensitivity.html");
        report.Save(path);
        return path;
    }

    private static string Family(SensitivityResult result) => result.Target.Air.Waveform.Use switch
    {
        LinkUse.Downlink => "downlink",
        LinkUse.Uplink or LinkUse.AsmSatellite => "uplink",
        _ => "terrestrial",
    };

    private static Chart Draw(IEnumerable<SensitivityResult> results)
    {
        var chart = new Chart("C/N0 above the standard's threshold (dB)", "Bursts lost (%)", logarithmicY: true);
        double floor = Math.Min(0.5, 50.0 / results.SelectMany(result => result.Curve).Max(point => point.Sent));
        (chart.Y.Minimum, chart.Y.Maximum) = (floor, 130);
        foreach ((int index, SensitivityResult result) in results.Index())
        {
            (double, double) Place(CurvePoint point) =>
                (point.Cn0DbHz - result.Target.Air.Waveform.ThresholdCn0DbHz, Math.Max(100 * point.LostShare, floor));
            OxyColor colour = Chart.Colour(index);
            LineSeries line = chart.Line(
                $"Link {result.Target.Air.Link}", result.Curve.Where(point => point.Lost > 0).Select(Place), colour, markers: true);
            line.MarkerType = index < 8 ? MarkerType.Circle : MarkerType.Triangle;
            chart.Line(null, result.Curve.TakeLast(2).Select(Place), colour).LineStyle = LineStyle.Dot;
        }

        chart.Level("1%", 1);
        return chart;
    }
}

using VdeSat.Reports;

namespace VdeSat.Hil.Measuring;

internal static class Plots
{
    /// <summary>A value between its limits, which stay in view however far inside them it is.</summary>
    public static Func<Chart> Trace(
        string yTitle, (double X, double Y)[] points, double? low, double high,
        string xTitle = "Time in the burst (ms)", bool dots = false) => () =>
    {
        var chart = new Chart(xTitle, yTitle);
        if (dots)
        {
            chart.Points(null, points, size: points.Length > 10 ? 1.5 : 3);
        }
        else
        {
            chart.Line(null, points);
        }

        chart.Level("limit", high);
        if (low < 0)
        {
            chart.Level("limit", low.Value);
        }

        double[] all = [.. points.Select(point => point.Y), high, low ?? high];
        double room = (all.Max() - all.Min()) * 0.12;
        (chart.Y.Minimum, chart.Y.Maximum) = (all.Min() - (low == 0 ? 0 : room), all.Max() + room);
        return chart;
    };
}

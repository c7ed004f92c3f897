using NodaTime;
using OxyPlot;
using OxyPlot.Axes;
using VdeSat.Gateway.Http;
using VdeSat.Reports;

namespace VdeSat.Gateway.WebConsole;

internal enum TelemetryPlot
{
    Traffic,
    Queue,
    Store,
}

/// <summary>Draws a satellite's telemetry against time.</summary>
internal static class TelemetryPlots
{
    public const string MediaType = "image/svg+xml";

    public static string Draw(TelemetryPlot plot, List<TelemetryView> samples)
    {
        double spanMinutes = samples.Count == 0 ? 0 : (samples[^1].Time - samples[0].Time).TotalMinutes;
        var time = new DateTimeAxis
        {
            Position = AxisPosition.Bottom,
            Title = "UTC",
            StringFormat = spanMinutes switch { > 1440 => "d MMM HH:mm", > 15 => "HH:mm", _ => "HH:mm:ss" },
            IntervalLength = 90,
        };
        string unit = plot switch { TelemetryPlot.Traffic => "Bursts a minute", TelemetryPlot.Queue => "Count", _ => "kB" };

        // The axis starts just under zero, or the frame would hide a line that lies there.
        var level = new LinearAxis { Title = unit, MinimumPadding = 0.04, MaximumPadding = 0.1, IntervalLength = 36 };
        var chart = new Chart(time, level);
        chart.Model.Legends[0].LegendItemSpacing = 40;

        void Level(string title, Func<TelemetryView, double> read) =>
            chart.Line(title, samples.Select(sample => (X(sample.Time), read(sample))), markers: samples.Count < 3);

        // A count that falls marks a restart, which leaves a gap.
        void Rate(string title, Func<TelemetryView, double> count) => chart.Line(
            title,
            from pair in samples.Zip(samples.Skip(1))
            let minutes = (pair.Second.Time - pair.First.Time).TotalMinutes
            where minutes > 0
            select (
                X(pair.Second.Time),
                count(pair.Second) < count(pair.First) ? double.NaN : (count(pair.Second) - count(pair.First)) / minutes),
            markers: samples.Count < 4);

        if (plot == TelemetryPlot.Traffic)
        {
            Rate("Sent", sample => sample.BurstsSent);
            Rate("Received", sample => sample.BurstsReceived);
            Rate("Sent again", sample => sample.Retransmissions);
        }
        else if (plot == TelemetryPlot.Queue)
        {
            Level("Messages on board", sample => sample.MessagesOnBoard);
            Level("Sessions", sample => sample.ActiveSessions);
        }
        else
        {
            Level("Store in use", sample => sample.StoreUsedBytes / 1024.0);
        }

        // Two unseen points keep zero on the axis, and give a flat line a scale.
        chart.Points(null, samples.Take(1).SelectMany(s => new[] { (X(s.Time), 0.0), (X(s.Time), 2.0) }), OxyColors.Transparent);
        return chart.ToSvg(plot == TelemetryPlot.Traffic ? 1040 : 510, 230);
    }

    private static double X(Instant time) => DateTimeAxis.ToDouble(time.ToDateTimeUtc());
}

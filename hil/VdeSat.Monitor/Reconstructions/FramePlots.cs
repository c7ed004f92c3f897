using OxyPlot;
using OxyPlot.Annotations;
using VdeSat.Codec;
using VdeSat.Earlier;
using VdeSat.Files;
using VdeSat.Reports;

namespace VdeSat.Monitor.Reconstructions;

/// <summary>Draws the earlier waveforms' error curves, and the three editions side by side.</summary>
public static class FramePlots
{
    /// <summary>Writes <c>editions.svg</c> and a page with all the plots, and gives the page's path.</summary>
    public static string Save(IEnumerable<FrameSensitivity> results, string folder)
    {
        File.WriteAllText(Path.Combine(folder, "editions.svg"), Editions().ToSvg(900, 520));
        var report = new HtmlReport("Sensitivity of the earlier waveforms", $"Each is {EarlierWaveform.Caveat}");
        report.Plot(Editions(), "M.2092-1 at the standard's thresholds, and the others at the levels in the manual.", height: 520);
        foreach (FrameSensitivity result in results)
        {
            var chart = new Chart("C/N0 (dBHz)", "Bursts lost (%)", logarithmicY: true);
            double floor = Math.Min(0.5, 50.0 / result.Rate.Sent);
            (chart.Y.Minimum, chart.Y.Maximum) = (floor, 130);
            IEnumerable<(double, double)> Curve(Func<FrameErrorRate, int> lost) =>
                result.Curve.Select(point => (point.Cn0DbHz, Math.Max(floor, 100.0 * lost(point) / point.Sent)));
            chart.Line("Blind", Curve(point => point.Lost), markers: true);
            chart.Line("Perfect synchronisation", Curve(point => point.LostInSync), markers: true);
            chart.Level("1%", 1);
            report.Plot(chart, $"{result.Waveform.Name}, {Names.Of(result.Case)}. A point on the lower edge lost nothing.", 510);
        }

        string path = Path.Combine(folder, "sensitivity.html");
        report.Save(path);
        return path;
    }

    private static Chart Editions()
    {
        const double SlotS = 60.0 / 2250;
        var chart = new Chart("C/N0 needed in white noise (dBHz)", "Net rate over the burst's slots (kbit/s)", logarithmicY: true);
        (chart.X.MinimumPadding, chart.X.MaximumPadding) = (0.04, 0.06);
        chart.Model.Legends[0].LegendItemSpacing = 50;
        void Add(string title, MarkerType marker, ScreenVector labelOffset, IEnumerable<(string Label, double Cn0DbHz, double BitRate)> formats)
        {
            OxyColor colour = Chart.Colour(chart.Model.Series.Count);
            chart.Points(title, formats.Select(format => (format.Cn0DbHz, format.BitRate / 1000)), colour, size: 5).MarkerType = marker;

            // Formats that would print over each other share a label.
            foreach (var alike in formats.GroupBy(format => (format.Cn0DbHz, format.BitRate)))
            {
                chart.Model.Annotations.Add(new TextAnnotation
                {
                    Text = string.Join(", ", alike.Select(format => format.Label)),
                    TextPosition = new DataPoint(alike.First().Cn0DbHz, alike.First().BitRate / 1000),
                    Offset = labelOffset,
                    TextHorizontalAlignment = HorizontalAlignment.Center,
                    TextVerticalAlignment = VerticalAlignment.Middle,
                    TextColor = colour,
                    StrokeThickness = 0,
                });
            }
        }

        static IEnumerable<(string, double, double)> Of(Edition edition) => EarlierWaveform.All.Where(waveform => waveform.Edition == edition)
            .Select(waveform => (waveform.Name, waveform.ThresholdCn0DbHz, waveform.NetBitRate));

        // Each edition has its labels on another side, since their points lie close together.
        Add("M.2092-1, by Link ID", MarkerType.Circle, new(14, -7), Tuning.Waveforms.Where(link => link.Use is LinkUse.Uplink or LinkUse.Downlink)
            .Select(link => ($"{link.Link}", link.ThresholdCn0DbHz, 8 * link.PayloadBytes / (link.Slots * SlotS))));
        Add("M.2092-0, reconstructed", MarkerType.Square, new(0, 14), Of(Edition.M2092Dash0));
        Add("IALA draft, reconstructed", MarkerType.Triangle, new(-10, -13), Of(Edition.IalaDraft));
        return chart;
    }
}

using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using VdeSat.Reports;

namespace VdeSat.Monitor;

/// <summary>Draws a spectrogram, with time in seconds across and frequency in kilohertz up.</summary>
internal static class Waterfall
{
    // The picture is stored uncompressed, and the page is built in memory.
    private const int MaxColumns = 512;
    private const int MaxRows = 256;

    public static Chart Of(Spectrogram spectrum, string frequencyTitle)
    {
        int across = (spectrum.Columns.Count + MaxColumns - 1) / MaxColumns;
        double[,] decibels = Pooled(spectrum, across, Math.Max(1, spectrum.Bins / MaxRows));
        double[] sorted = new double[decibels.Length];
        Buffer.BlockCopy(decibels, 0, sorted, 0, Buffer.ByteLength(decibels));
        Array.Sort(sorted);
        double high = sorted[(int)(sorted.Length * 0.995)];
        double low = Math.Max(sorted[sorted.Length / 10], high - 60);

        var chart = new Chart("Time (s)", frequencyTitle);
        (chart.X.Minimum, chart.X.Maximum) = (0, decibels.GetLength(0) * across * spectrum.ColumnSeconds);
        (chart.Y.Minimum, chart.Y.Maximum) = (-spectrum.SampleRateHz / 2000, spectrum.SampleRateHz / 2000);
        chart.Model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Title = "dBFS in a bin",
            AxisTitleDistance = 16,
            Palette = OxyPalette.Interpolate(64, OxyColor.Parse("#0B1622"), OxyColor.Parse("#3A5A78"), OxyColor.Parse("#F2F6FA")),
            Minimum = low,
            Maximum = Math.Max(high, low + 12),
        });
        chart.Model.Series.Add(new HeatMapSeries
        {
            CoordinateDefinition = HeatMapCoordinateDefinition.Edge,
            X0 = 0,
            X1 = chart.X.Maximum,
            Y0 = spectrum.FrequencyHz(-0.5) / 1000,
            Y1 = spectrum.FrequencyHz(spectrum.Bins - 0.5) / 1000,
            Data = decibels,
            Interpolate = true,
        });
        return chart;
    }

    private static double[,] Pooled(Spectrogram spectrum, int across, int up)
    {
        double[,] decibels = new double[spectrum.Columns.Count / across, spectrum.Bins / up];
        for (int x = 0; x < decibels.GetLength(0); x++)
        {
            for (int y = 0; y < decibels.GetLength(1); y++)
            {
                double sum = 0;
                for (int i = 0; i < across * up; i++)
                {
                    sum += spectrum.Columns[(x * across) + (i / up)][(y * up) + (i % up)];
                }

                decibels[x, y] = 10 * Math.Log10((sum / (across * up)) + 1e-37);
            }
        }

        return decibels;
    }
}

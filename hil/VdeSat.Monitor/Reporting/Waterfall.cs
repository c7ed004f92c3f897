using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using VdeSat.Reports;

namespace VdeSat.Monitor;

/// <summary>Draws a spectrogram, with time in seconds across and frequency in kilohertz up.</summary>
internal static class Waterfall
{
    private const int MaxColumns = 512;
    private const int MaxRows = 256;
    private const int Shades = 64;

    public static Chart Of(Spectrogram spectrum, string frequencyTitle)
    {
        int across = (spectrum.Columns.Count + MaxColumns - 1) / MaxColumns;
        int width = spectrum.Columns.Count / across;
        float[] decibels = Pooled(spectrum, across, Math.Max(1, spectrum.Bins / MaxRows));
        float[] sorted = [.. decibels];
        Array.Sort(sorted);
        double high = sorted[(int)(sorted.Length * 0.995)];
        double low = Math.Max(sorted[sorted.Length / 10], high - 60);
        high = Math.Max(high, low + 12);

        var chart = new Chart("Time (s)", frequencyTitle);
        (chart.X.Minimum, chart.X.Maximum) = (0, width * across * spectrum.ColumnSeconds);
        (chart.Y.Minimum, chart.Y.Maximum) = (-spectrum.SampleRateHz / 2000, spectrum.SampleRateHz / 2000);
        var palette = OxyPalette.Interpolate(Shades, OxyColor.Parse("#0B1622"), OxyColor.Parse("#3A5A78"), OxyColor.Parse("#F2F6FA"));
        chart.Model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Title = "dBFS in a bin",
            AxisTitleDistance = 16,
            Palette = palette,
            Minimum = low,
            Maximum = high,
        });

        byte[] pixels = Array.ConvertAll(decibels, level => (byte)Math.Clamp((level - low) / (high - low) * Shades, 0, Shades - 1));
        double bottomKHz = spectrum.FrequencyHz(-0.5) / 1000;
        double topKHz = spectrum.FrequencyHz(spectrum.Bins - 0.5) / 1000;
        chart.Model.Annotations.Add(new ImageAnnotation
        {
            ImageSource = new OxyImage(PalettePng.Encode(width, pixels, palette.Colors)),
            X = new PlotLength(0, PlotLengthUnit.Data),
            Y = new PlotLength(topKHz, PlotLengthUnit.Data),
            Width = new PlotLength(1, PlotLengthUnit.RelativeToPlotArea),
            Height = new PlotLength(topKHz - bottomKHz, PlotLengthUnit.Data),
            HorizontalAlignment = HorizontalAlignment.Left,
            VerticalAlignment = VerticalAlignment.Top,
            Layer = AnnotationLayer.BelowSeries,
            Interpolate = true,
        });
        return chart;
    }

    /// <summary>The mean level of each cell of columns and bins, row by row from the highest frequency.</summary>
    private static float[] Pooled(Spectrogram spectrum, int across, int up)
    {
        int width = spectrum.Columns.Count / across;
        int height = spectrum.Bins / up;
        float[] decibels = new float[width * height];
        for (int x = 0; x < width; x++)
        {
            for (int y = 0; y < height; y++)
            {
                double sum = 0;
                for (int i = 0; i < across * up; i++)
                {
                    sum += spectrum.Columns[(x * across) + (i / up)][(y * up) + (i % up)];
                }

                decibels[((height - 1 - y) * width) + x] = (float)(10 * Math.Log10((sum / (across * up)) + 1e-37));
            }
        }

        return decibels;
    }
}

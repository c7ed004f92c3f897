using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace VdeSat.Reports;

/// <summary>A plot in the project's style. <see cref="Model"/> is there for whatever the shorthands lack.</summary>
public sealed partial class Chart
{
    /// <summary>Colours that stay distinct with colour blindness (Okabe and Ito).</summary>
    private static readonly string[] Palette = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#5B4B8A", "#7A7A7A"];

    private static readonly OxyColor Ink = OxyColor.Parse("#33414E");
    private static readonly OxyColor Grid = OxyColor.Parse("#E3E8ED");

    public Chart(string xTitle, string yTitle, bool logarithmicY = false)
        : this(new LinearAxis { Position = AxisPosition.Bottom, Title = xTitle }, logarithmicY ? new LogarithmicAxis() : new LinearAxis())
    {
        Y.Title = yTitle;
        Y.MinimumPadding = Y.MaximumPadding = 0.04;
    }

    public Chart(Axis x, Axis y)
    {
        (X, Y) = (x, y);
        foreach (Axis axis in new[] { x, y })
        {
            axis.MajorGridlineStyle = LineStyle.Solid;
            axis.MajorGridlineColor = Grid;
            axis.TicklineColor = Grid;
            axis.MinorTickSize = 0;
            axis.AxisTitleDistance = axis.IsVertical() ? 22 : 6;
            Model.Axes.Add(axis);
        }

        Model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopLeft,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendMargin = 2,
            LegendItemSpacing = 20,
        });
    }

    public PlotModel Model { get; } = new() { TextColor = Ink, PlotAreaBorderColor = Grid, DefaultFont = "Helvetica, Arial, sans-serif" };

    public Axis X { get; }

    public Axis Y { get; }

    public static OxyColor Colour(int index) => OxyColor.Parse(Palette[index % Palette.Length]);

    /// <summary>Adds a line; a point whose Y is NaN breaks it. With no colour given it takes the next one.</summary>
    public LineSeries Line(string? title, IEnumerable<(double X, double Y)> points, OxyColor? colour = null, bool markers = false)
    {
        var line = new LineSeries { Title = Plain(title), Color = colour ?? Colour(Model.Series.Count), StrokeThickness = 1.8 };
        line.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
        (line.MarkerType, line.MarkerFill) = (markers ? MarkerType.Circle : MarkerType.None, line.Color);
        Model.Series.Add(line);
        return line;
    }

    public ScatterSeries Points(string? title, IEnumerable<(double X, double Y)> points, OxyColor? colour = null, double size = 2)
    {
        var series = new ScatterSeries
        {
            Title = Plain(title),
            MarkerType = MarkerType.Circle,
            MarkerSize = size,
            MarkerFill = colour ?? Colour(Model.Series.Count),
        };
        series.Points.AddRange(points.Select(point => new ScatterPoint(point.X, point.Y)));
        Model.Series.Add(series);
        return series;
    }

    /// <summary>Adds filled rectangles: bars, or spans of a timeline.</summary>
    public RectangleBarSeries Boxes(string? title, IEnumerable<(double X0, double X1, double Y0, double Y1)> boxes, OxyColor? colour = null)
    {
        var series = new RectangleBarSeries { Title = Plain(title), FillColor = colour ?? Colour(Model.Series.Count), StrokeThickness = 0 };
        foreach ((double x0, double x1, double y0, double y1) in boxes)
        {
            series.Items.Add(new RectangleBarItem(x0, y0, x1, y1));
        }

        Model.Series.Add(series);
        return series;
    }

    /// <summary>Draws a labelled, dashed level across the plot: a threshold or a limit.</summary>
    public LineAnnotation Level(string label, double y)
    {
        var level = new LineAnnotation
        {
            Type = LineAnnotationType.Horizontal,
            Y = y,
            Text = Plain(label),
            Color = OxyColor.Parse("#8896A3"),
            LineStyle = LineStyle.Dash,
            FontSize = 11,
            TextVerticalAlignment = VerticalAlignment.Bottom,
        };
        Model.Annotations.Add(level);
        return level;
    }

    /// <summary>An <c>svg</c> element that scales with its box. It serves inside a page and as a file of its own.</summary>
    public string ToSvg(int width = 1040, int height = 320)
    {
        Model.Background = OxyColors.White;
        string svg = SvgExporter.ExportToString(Model, width, height, isDocument: false, new RoomyText());
        svg = OpeningTag().Replace(svg[svg.IndexOf("<svg", StringComparison.Ordinal)..], "", 1);

        // Every export numbers its clip paths from one, and a page has a single space of IDs.
        string prefix = $"clip{svg.Aggregate(0u, (hash, letter) => (hash * 31) + letter):x}-";
        svg = LegendClip().Replace(Surplus().Replace(svg, ""), "$1").Replace("\"clipPath", $"\"{prefix}", StringComparison.Ordinal)
            .Replace("url(#clipPath", $"url(#{prefix}", StringComparison.Ordinal);
        return $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img">{svg}""";
    }

    /// <summary>Text that XML can hold and that OxyPlot will not set as a formula.</summary>
    private static string? Plain(string? text) => text is null
        ? null
        : string.Concat(text.Select(c => c switch { '{' => '(', '}' => ')', _ when char.IsControl(c) => ' ', _ => c }));

    [GeneratedRegex("^<svg[^>]*>")]
    private static partial Regex OpeningTag();

    // Indentation makes up much of an export.
    [GeneratedRegex(@"(?<=>)\s*\n\s*(?=<)")]
    private static partial Regex Surplus();

    // OxyPlot makes a horizontal legend's box narrower than its entries, and clips the last of them.
    [GeneratedRegex("""(fill:none;stroke:none;"[^>]*></g><defs><clipPath[^>]*><rect[^>]*></clipPath></defs><g) clip-path="[^"]*[^>]""")]
    private static partial Regex LegendClip();

    /// <summary>Measures text as Helvetica and a fifth more, since a browser without it draws a wider face.</summary>
    private sealed class RoomyText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            OxySize size = base.MeasureText(string.Concat(text.Select(c => char.IsAscii(c) ? c : 'o')), fontFamily, fontSize, fontWeight);
            return new OxySize(1.2 * size.Width, size.Height);
        }
    }
}

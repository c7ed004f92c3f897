using System.Net;
using System.Text;

namespace VdeSat.Reports;

/// <summary>A report in one HTML file that needs no network and runs no script. All that is passed in as text stays text.</summary>
public sealed class HtmlReport(string title, string subtitle)
{
    private readonly StringBuilder _body = new();
    private readonly List<string> _sections = [];

    public static string Encode(string text) => WebUtility.HtmlEncode(text);

    /// <summary>Starts a section, which the page's menu links to.</summary>
    public HtmlReport Section(string heading, string? explanation = null)
    {
        _sections.Add(heading);
        Markup($"{(_sections.Count > 1 ? "</section>" : "")}<section id=\"s{_sections.Count}\"><h2>{Encode(heading)}</h2>");
        return explanation is null ? this : Paragraph(explanation);
    }

    public HtmlReport Heading(string text) => Markup($"<h3>{Encode(text)}</h3>");

    public HtmlReport Paragraph(string text) => Markup($"<p>{Encode(text)}</p>");

    public HtmlReport Warning(string text) => Markup($"<p class=\"warning\">{Encode(text)}</p>");

    /// <summary>A row of headline figures.</summary>
    public HtmlReport Figures(params IEnumerable<(string Label, string Value)> figures) => Markup(
        $"<dl>{string.Concat(figures.Select(figure => $"<div><dt>{Encode(figure.Label)}</dt><dd>{Encode(figure.Value)}</dd></div>"))}</dl>");

    /// <summary>One legend for several plots, whose series take the chart colours in this order.</summary>
    public HtmlReport Key(IEnumerable<string> labels) => Markup($"<p>{string.Concat(labels.Select((label, i) =>
        $"<span class=\"key\" style=\"border-color:#{Chart.Colour(i).ToString()[3..]}\">{Encode(label)}</span>"))}</p>");

    public HtmlReport Table(IEnumerable<string> headings, IEnumerable<IEnumerable<TableCell>> rows)
    {
        string cells = string.Concat(headings.Select(text => $"<th>{Encode(text)}</th>"));
        Markup($"<div class=\"scroll\"><table><thead><tr>{cells}</tr></thead><tbody>");
        foreach (IEnumerable<TableCell> row in rows)
        {
            Markup($"<tr>{string.Concat(row.Select(cell => $"<td>{cell.ToHtml()}</td>"))}</tr>");
        }

        return Markup("</tbody></table></div>");
    }

    /// <summary>Adds a plot. The page is 1,040 wide, and narrower plots that follow each other share a row.</summary>
    public HtmlReport Plot(Chart chart, string caption, int width = 1040, int height = 320) => Markup(
        $"<figure style=\"width:{width / 10.4:0.#}%;min-width:min(100%,{Math.Min(width, 300)}px)\">"
        + $"{chart.ToSvg(width, height)}<figcaption>{Encode(caption)}</figcaption></figure>");

    /// <summary>Adds a part that the reader can fold away.</summary>
    public HtmlReport Folded(string summary, bool open, Action content)
    {
        Markup($"<details{(open ? " open" : "")}><summary>{Encode(summary)}</summary>");
        content();
        return Markup("</details>");
    }

    /// <summary>Adds the caller's own HTML, in which it has passed users' text through <see cref="Encode"/>.</summary>
    public HtmlReport Markup(string html)
    {
        _body.Append(html);
        return this;
    }

    public void Save(string path)
    {
        using var file = new StreamWriter(path);
        Write(file);
    }

    public override string ToString()
    {
        using var text = new StringWriter();
        Write(text);
        return text.ToString();
    }

    // The body can be megabytes long, so it is written as it lies and never joined into one string.
    private void Write(TextWriter writer)
    {
        using var style = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css")!);
        string menu = string.Concat(_sections.Select((heading, i) => $"<a href=\"#s{i + 1}\">{Encode(heading)}</a>"));
        writer.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">
            <title>{Encode(title)}</title>
            <style>{style.ReadToEnd()}</style>
            </head>
            <body>
            <header><h1>{Encode(title)}</h1><p>{Encode(subtitle)}</p><nav>{menu}</nav></header>
            <main>
            """);
        writer.Write(_body);
        writer.Write(_sections.Count > 0 ? "</section>" : "");
        writer.Write("</main>\n</body>\n</html>\n");
    }
}

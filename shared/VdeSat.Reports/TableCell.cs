namespace VdeSat.Reports;

public enum Tone
{
    Plain,
    Good,
    Waiting,
    Bad,
}

/// <summary>The text of a table cell. A tone other than plain shows it as a coloured badge.</summary>
public readonly record struct TableCell(string Text, Tone Tone = Tone.Plain)
{
    public static implicit operator TableCell(string text) => new(text);

    public string ToHtml() => Tone == Tone.Plain
        ? HtmlReport.Encode(Text)
        : $"<span class=\"badge {Tone.ToString().ToLowerInvariant()}\">{HtmlReport.Encode(Text)}</span>";
}

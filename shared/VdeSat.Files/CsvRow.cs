namespace VdeSat.Files;

/// <summary>A column to read, under its name or any of its other headings, in any letter case.</summary>
public sealed record CsvColumn(string Name, bool Required, params string[] OtherHeadings)
{
    /// <summary>A unit in brackets, as in <c>Lat (deg)</c>, is no part of the heading.</summary>
    public bool Matches(string heading) =>
        OtherHeadings.Prepend(Name).Any(known => Names.Fold(known) == Names.Fold(heading.Split('(', '[')[0]));
}

/// <summary>One row of a CSV file.</summary>
public sealed class CsvRow(string source, int line, string[] cells, Dictionary<string, int> places)
{
    public int Line => line;

    /// <summary>The cell in a column, or null if it is empty or the file lacks the column.</summary>
    public UserValue? this[string column] =>
        cells.ElementAtOrDefault(places[column]) is { Length: > 0 } text ? new Cell(source, line, column, text) : null;

    /// <summary>Whether the file has a column.</summary>
    public bool Has(string column) => places[column] >= 0;

    public UserValue Required(string column) => this[column] ?? throw Error($"{column}: a value is needed");

    public InputException Error(string cause) => new(source, line, cause);

    private sealed class Cell(string source, int line, string column, string text) : UserValue(source, line, column)
    {
        // Spreadsheets keep an MMSI's leading zeros with ="002570001" or '002570001.
        public override string AsText() => text switch
        {
            ['=', '"', .. string inner, '"'] => inner,
            ['\'', (>= '0' and <= '9') or '=' or '+' or '-' or '@', ..] => text[1..],
            _ => text,
        };
    }
}

using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace VdeSat.Files;

/// <summary>Reads CSV as spreadsheets save it, and writes CSV that they open safely.</summary>
public static class CsvFile
{
    public const int MaxBytes = 32 << 20;

    private const int MaxTitleLines = 20;

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    public static IEnumerable<CsvRow> Read(string path, IReadOnlyList<CsvColumn> columns, Action<string>? warn = null) =>
        Parse(UserText.Read(path, MaxBytes, warn), path, columns);

    /// <summary>
    /// The rows under the header, which is the first line that names every required column. Titles above it, empty rows, comment
    /// lines, repeated headers and columns that were not asked for are passed over. A row with too many cells is an error,
    /// which goes to <paramref name="passOver"/> if that is given.
    /// </summary>
    public static IEnumerable<CsvRow> Parse(
        string text, string source, IReadOnlyList<CsvColumn> columns, Action<InputException>? passOver = null)
    {
        (string delimiter, int headerLine, string[] header) = FindHeader(text, source, columns);
        Dictionary<string, int> places = [];
        foreach (CsvColumn column in columns)
        {
            int place = Array.FindIndex(header, column.Matches);
            if (place >= 0 && Array.FindLastIndex(header, cell => Names.Fold(cell) == Names.Fold(header[place])) != place)
            {
                throw new InputException(source, headerLine, $"two columns are headed {InputException.Quote(header[place])}");
            }

            places[column.Name] = place;
        }

        foreach ((int line, string[] cells) in Records(text, delimiter).Where(record => record.Line > headerLine))
        {
            if (cells.All(cell => cell.Length == 0) || cells[0].StartsWith('#') || cells.SequenceEqual(header))
            {
                continue;
            }

            if (cells.Skip(header.Length).All(cell => cell.Length == 0))
            {
                yield return new CsvRow(source, line, cells, places);
                continue;
            }

            var error = new InputException(
                source, line, $"the row has more cells than the header; put a value that holds '{delimiter}' in quotes");
            (passOver ?? throw error)(error);
        }
    }

    /// <summary>Writes a table. Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers stay numbers.</summary>
    public static void Write(string path, IEnumerable<string> headings, IEnumerable<IEnumerable<object?>> rows)
    {
        using var writer = new StreamWriter(path);
        Write(writer, headings, rows);
    }

    public static void Write(TextWriter writer, IEnumerable<string> headings, IEnumerable<IEnumerable<object?>> rows)
    {
        using var csv = new CsvWriter(writer, CultureInfo.InvariantCulture, leaveOpen: true);
        foreach (IEnumerable<object?> row in rows.Prepend(headings))
        {
            foreach (object? cell in row)
            {
                csv.WriteField(cell is string { Length: > 0 } text && "=+-@\t\r".Contains(text[0], StringComparison.Ordinal)
                    ? "'" + text
                    : Convert.ToString(cell, CultureInfo.InvariantCulture));
            }

            csv.NextRecord();
        }
    }

    private static (string Delimiter, int Line, string[] Cells) FindHeader(string text, string source, IReadOnlyList<CsvColumn> columns)
    {
        CsvColumn[] required = [.. columns.Where(column => column.Required)];
        (string Delimiter, int Line, string[] Cells) best = (
            from delimiter in Delimiters
            from record in Records(text, delimiter).Take(MaxTitleLines)
            orderby required.Count(column => record.Cells.Any(column.Matches)) descending,
                columns.Count(column => record.Cells.Any(column.Matches)) descending, record.Line
            select (delimiter, record.Line, record.Cells)).FirstOrDefault((",", 1, []));
        return required.FirstOrDefault(column => !best.Cells.Any(column.Matches)) is { } missing
            ? throw new InputException(source, best.Line,
                $"no column is headed '{missing.Name}'; the header needs {string.Join(", ", required.Select(c => c.Name))}")
            : best;
    }

    private static IEnumerable<(int Line, string[] Cells)> Records(string text, string delimiter)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
        };
        using var parser = new CsvParser(new StringReader(text), settings);
        for (int line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            yield return (line, [.. parser.Record!.Select(cell => cell.Trim())]);
        }
    }
}

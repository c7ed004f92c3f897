using System.Globalization;

namespace VdeSat.Modem;

/// <summary>One of the ITU's signature tables: a row for each sample, of four pairs of real and imaginary parts.</summary>
internal static class SignatureFile
{
    private const int MaxBytes = 32 << 20;
    private const int NumbersInRow = 2 * CpmSignature.Columns;
    private const string Separators = " \t,;\u00A0";
    private const string FirstStem = "cpa_SF16_NS16_BL261";
    private const string SecondStem = "cpe_SF16_NS16_BL261";

    private static readonly string[] Endings = [".txt", "_r1.txt"];

    /// <summary>The paths of cpa and cpe. The two editions' tables may differ, so a pair is never made of one from each.</summary>
    public static (string First, string Second) FindPair(string folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"{folder}: not a folder; give the folder that holds {FirstStem}.txt.");
        }

        string? missing = null;
        foreach (string ending in Endings)
        {
            (string? first, string? second) = (Find(folder, FirstStem + ending), Find(folder, SecondStem + ending));
            if (first is not null && second is not null)
            {
                return (first, second);
            }

            if (first is not null || second is not null)
            {
                missing ??= (first is null ? FirstStem : SecondStem) + ending;
            }
        }

        missing ??= $"{FirstStem}.txt (or {FirstStem}_r1.txt)";
        throw new FileNotFoundException($"{folder}: the signature table {missing} is missing.");
    }

    /// <summary>The table, one column after another.</summary>
    public static Iq[] Read(string path)
    {
        if (new FileInfo(path).Length > MaxBytes)
        {
            throw new InvalidDataException($"{path}: a signature table is at most {MaxBytes >> 20} MB.");
        }

        var table = new Iq[CpmSignature.Columns * CpmSignature.Rows];
        int rows = 0;
        int lineNumber = 0;
        foreach (string line in File.ReadLines(path))
        {
            lineNumber++;
            ReadOnlySpan<char> text = line.AsSpan().Trim().TrimEnd('\u001A');
            if (text.IsEmpty || text[0] is '#' or '%')
            {
                continue;
            }

            string? fault = rows < CpmSignature.Rows ? ReadRow(text, table, rows++) : $"there are more than {CpmSignature.Rows} rows";
            if (fault is not null)
            {
                throw new InvalidDataException($"{path}:{lineNumber}: {fault}.");
            }
        }

        return rows == CpmSignature.Rows
            ? table
            : throw new InvalidDataException($"{path}: has {rows} rows, and a signature table has {CpmSignature.Rows}.");
    }

    private static string? Find(string folder, string name) =>
        Directory.EnumerateFiles(folder, name, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }).FirstOrDefault();

    /// <summary>Gives what is wrong with the row, or null.</summary>
    private static string? ReadRow(ReadOnlySpan<char> text, Iq[] table, int row)
    {
        Span<Range> fields = stackalloc Range[NumbersInRow + 1];
        if (text.SplitAny(fields, Separators, StringSplitOptions.RemoveEmptyEntries) != NumbersInRow)
        {
            return $"a row must have {NumbersInRow} numbers, with a point for decimals";
        }

        for (int column = 0; column < CpmSignature.Columns; column++)
        {
            var value = new Iq(Parse(text[fields[2 * column]]), Parse(text[fields[(2 * column) + 1]]));
            if (value.Power is not (> 0.25f and < 4))
            {
                return $"columns {(2 * column) + 1} and {(2 * column) + 2} must be two numbers that make a point near the unit circle";
            }

            table[(column * CpmSignature.Rows) + row] = value;
        }

        return null;
    }

    private static float Parse(ReadOnlySpan<char> text) =>
        float.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out float value) ? value : float.NaN;
}

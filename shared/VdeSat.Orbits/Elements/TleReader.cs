using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace VdeSat.Orbits;

/// <summary>Two-line element sets, with or without name lines and checksums.</summary>
internal static partial class TleReader
{
    private const int ChecksumColumn = 68;

    // Alpha-5 leaves out I and O, which look like digits.
    private const string Alpha5Letters = "ABCDEFGHJKLMNPQRSTUVWXYZ";

    public static List<ElementEntry> Read(string text)
    {
        List<Line> lines =
        [
            .. text.Split('\n').Select((line, index) => new Line(line.Replace('\t', ' ').Trim(), index + 1))
                .Where(line => line.Text != ""),
        ];
        var entries = new List<ElementEntry>();
        string name = "";
        for (int i = 0; i < lines.Count; i++)
        {
            Line line = lines[i];
            if (line.Kind is null)
            {
                name = line.Text.StartsWith("0 ", StringComparison.Ordinal) ? line.Text[2..].Trim() : line.Text;
                continue;
            }

            if (line.Kind == '1' && i + 1 < lines.Count && lines[i + 1].Kind == '2')
            {
                entries.Add(ReadPair(name, line, lines[++i]));
            }
            else
            {
                string problem = line.Kind == '1' ? "TLE line 1 is not followed by line 2" : "TLE line 2 does not follow a line 1";
                entries.Add(ElementEntry.Bad(name, line.Satellite, line.Number, problem));
            }

            name = "";
        }

        return entries;
    }

    /// <summary>A catalogue number in digits or in Alpha-5, where a letter stands for the ten-thousands from 10 up.</summary>
    public static int? ParseNumber(string text)
    {
        int letter = text.Length == 5 ? Alpha5Letters.IndexOf(char.ToUpperInvariant(text[0]), StringComparison.Ordinal) : -1;
        (int firstDigit, int letterValue) = letter < 0 ? (0, 0) : (1, (letter + 10) * 10_000);
        return int.TryParse(text.AsSpan(firstDigit), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number + letterValue
            : null;
    }

    private static ElementEntry ReadPair(string name, Line first, Line second)
    {
        Match one = FirstLine().Match(first.Text);
        Match two = SecondLine().Match(second.Text);
        foreach ((Line line, Match match) in (ReadOnlySpan<(Line, Match)>)[(first, one), (second, two)])
        {
            if (Fault(line, match) is { } fault)
            {
                return ElementEntry.Bad(name, first.Satellite, line.Number, fault);
            }
        }

        if (first.Satellite != second.Satellite)
        {
            return ElementEntry.Bad(
                name, first.Satellite, second.Number, $"TLE line 2 is of satellite {second.Satellite}, but line 1 is of {first.Satellite}");
        }

        int year = (int)Number(one, "year");
        decimal day = decimal.Parse(one.Groups["day"].ValueSpan, NumberStyles.Float, CultureInfo.InvariantCulture);
        if (day >= 367)
        {
            return ElementEntry.Bad(name, first.Satellite, first.Number, $"the epoch's day of the year is {day}");
        }

        // Two-digit years start with Sputnik.
        Instant newYear = Instant.FromUtc(year + (year < 57 ? 2000 : 1900), 1, 1, 0, 0);
        var elements = new OrbitalElements
        {
            Name = name,
            CatalogueNumber = first.Satellite,
            Epoch = newYear + Duration.FromNanoseconds((long)((day - 1) * NodaConstants.NanosecondsPerDay)),
            BStar = Number(one, "drag") / 1e5 * Math.Pow(10, Number(one, "exponent")),
            InclinationDeg = Number(two, "inclination"),
            AscendingNodeDeg = Number(two, "node"),
            Eccentricity = Number(two, "eccentricity") / 1e7,
            ArgumentOfPerigeeDeg = Number(two, "perigee"),
            MeanAnomalyDeg = Number(two, "anomaly"),
            MeanMotionRevPerDay = Number(two, "motion"),
        };
        return ElementEntry.Of(elements, second.Number);
    }

    private static string? Fault(Line line, Match match)
    {
        string text = line.Text;
        bool inColumns = match.Success && match.Length == (line.Kind == '1' ? 61 : 63);
        if (text.Length > ChecksumColumn && char.IsAsciiDigit(text[ChecksumColumn]) && (inColumns || text.Length == ChecksumColumn + 1))
        {
            char expected = Checksum(text.AsSpan(0, ChecksumColumn));
            if (text[ChecksumColumn] != expected)
            {
                return $"bad checksum in TLE line {line.Kind}: it ends in {text[ChecksumColumn]}, but its digits give {expected}";
            }
        }

        if (!match.Success)
        {
            return $"TLE line {line.Kind} is cut short or has a malformed field";
        }

        // Mail and web pages squeeze spaces. Only the checksum tells that from a lost digit.
        return inColumns || text[^1] == Checksum(text.AsSpan(0, text.Length - 1))
            ? null
            : $"TLE line {line.Kind} is out of its columns, and no checksum confirms it";
    }

    private static char Checksum(ReadOnlySpan<char> text)
    {
        int sum = 0;
        foreach (char c in text)
        {
            sum += c switch { >= '0' and <= '9' => c - '0', '-' => 1, _ => 0 };
        }

        return (char)('0' + (sum % 10));
    }

    private static double Number(Match match, string field) => double.Parse(match.Groups[field].ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[12] {1,5}(?<number>[A-Za-z][0-9]{4}|[0-9]{1,5})[A-Za-z]?( .{10}|$)")]
    private static partial Regex LineStart();

    [GeneratedRegex(@"^1 .{2,16}? (?<year>[0-9]{2})(?<day>[ 0-9]{0,2}[0-9]\.[0-9]{8}) +[-+0]?\.[0-9]{8} +" +
        @"([-+]?[0-9]{5}[-+ 0][0-9] +)?(?<drag>[-+]?[0-9]{5})(?<exponent>[-+ 0][0-9])(?= |$)")]
    private static partial Regex FirstLine();

    [GeneratedRegex(@"^2 +\w+ +(?<inclination>[0-9]{0,3}\.[0-9]{4}) +(?<node>[0-9]{0,3}\.[0-9]{4}) +(?<eccentricity>[0-9]{1,7}) +" +
        @"(?<perigee>[0-9]{0,3}\.[0-9]{4}) +(?<anomaly>[0-9]{0,3}\.[0-9]{4}) +(?<motion>[0-9]{0,2}\.[0-9]{8})")]
    private static partial Regex SecondLine();

    private sealed class Line
    {
        public Line(string text, int number)
        {
            Text = text;
            Number = number;
            if (LineStart().Match(text) is { Success: true } start)
            {
                Kind = text[0];
                Satellite = ParseNumber(start.Groups["number"].Value) ?? 0;
            }
        }

        public string Text { get; }

        public int Number { get; }

        /// <summary><c>1</c> or <c>2</c>, or null for a name.</summary>
        public char? Kind { get; }

        public int Satellite { get; }
    }
}

using System.Globalization;
using NodaTime;
using NodaTime.Text;

namespace VdeSat.Orbits;

/// <summary>The keywords of one OMM (CCSDS 502.0-B), whichever notation they came in.</summary>
internal sealed class OmmRecord(int line)
{
    private static readonly OffsetDateTimePattern[] EpochPatterns =
    [
        .. new[] { "uuuu-MM-dd'T'HH:mm:ss;FFFFFFFFFo<G>", "uuuu-MM-dd'T'HH:mm:ss;FFFFFFFFFo<I>", "uuuu-MM-dd'T'HH:mm:ss;FFFFFFFFF" }
            .Select(OffsetDateTimePattern.CreateWithInvariantCulture),
    ];

    private readonly Dictionary<string, string> values = [];

    public bool IsEmpty => values.Count == 0;

    /// <summary>A keyword without the differences of case and separator that exports introduce.</summary>
    public static string Key(string keyword) => string.Concat(keyword.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    public bool Has(string keyword) => Text(keyword) != "";

    public void Set(string keyword, string value) => values[Key(keyword)] = value.Trim();

    public ElementEntry ToEntry()
    {
        string name = Text("OBJECT_NAME");
        int number = TleReader.ParseNumber(Text("NORAD_CAT_ID").Split('.')[0]) ?? 0;
        try
        {
            Require("MEAN_ELEMENT_THEORY", "SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE");
            Require("REF_FRAME", "TEME");
            Require("TIME_SYSTEM", "UTC");
            var elements = new OrbitalElements
            {
                Name = name,
                CatalogueNumber = number,
                Epoch = Epoch(),
                MeanMotionRevPerDay = Number("MEAN_MOTION"),
                Eccentricity = Number("ECCENTRICITY"),
                InclinationDeg = Number("INCLINATION"),
                AscendingNodeDeg = Number("RA_OF_ASC_NODE"),
                ArgumentOfPerigeeDeg = Number("ARG_OF_PERICENTER"),
                MeanAnomalyDeg = Number("MEAN_ANOMALY"),
                BStar = Number("BSTAR"),
            };
            return ElementEntry.Of(elements, line);
        }
        catch (OrbitException e)
        {
            return ElementEntry.Bad(name, number, line, e.Message);
        }
    }

    private string Text(string keyword) => values.GetValueOrDefault(Key(keyword), "");

    private string Required(string keyword) => Has(keyword) ? Text(keyword) : throw new OrbitException($"the OMM has no {keyword}");

    private void Require(string keyword, params string[] allowed)
    {
        if (Has(keyword) && !allowed.Contains(Text(keyword), StringComparer.OrdinalIgnoreCase))
        {
            throw new OrbitException($"{keyword} is '{Text(keyword)}', but only {allowed[0]} is supported");
        }
    }

    private double Number(string keyword)
    {
        // Key-value notation may add a unit in brackets, and a spreadsheet may write a decimal comma.
        string text = Required(keyword).Split('[')[0].Replace(',', '.');
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new OrbitException($"{keyword} is '{Text(keyword)}', which is not a number");
    }

    private Instant Epoch()
    {
        string text = Required("EPOCH").ToUpperInvariant().Replace(" UTC", "Z", StringComparison.Ordinal).Replace(' ', 'T').Replace('/', '-');

        // CCSDS also allows the day of the year: 2026-234T05:03:42.
        if (text.IndexOf('T', StringComparison.Ordinal) == 8 && text[4] == '-'
            && int.TryParse(text.AsSpan(5, 3), NumberStyles.None, CultureInfo.InvariantCulture, out int day) && day is >= 1 and <= 366)
        {
            return Parse($"{text[..4]}-01-01{text[8..]}") + Duration.FromDays(day - 1);
        }

        return Parse(text);

        Instant Parse(string iso) =>
            EpochPatterns.Select(pattern => pattern.Parse(iso)).FirstOrDefault(result => result.Success)?.Value is { Year: >= 1957 and < 3000 } time
                ? time.ToInstant()
                : throw new OrbitException($"EPOCH is '{Text("EPOCH")}', not a time to the second such as 2026-08-22T05:03:42.670");
    }
}

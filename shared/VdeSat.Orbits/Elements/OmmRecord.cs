using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace VdeSat.Orbits;

/// <summary>The keywords of one OMM (CCSDS 502.0-B), whichever notation they came in.</summary>
internal sealed partial class OmmRecord(int line)
{
    // Beside ISO 8601, what a spreadsheet makes of it.
    private static readonly string[] EpochFormats =
    [
        .. from date in new[] { "yyyy-M-d", "yyyy/M/d", "d.M.yyyy", "d/M/yyyy", "M/d/yyyy", "d MMM yyyy", "d-MMM-yyyy" }
           from gap in new[] { "'T'", " " }
           select $"{date}{gap}H:mm:ss.FFFFFFFK",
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
        string text = BeyondTicks().Replace(Required("EPOCH").ToUpperInvariant().Replace(',', '.'), "")
            .Replace(" UTC", "Z", StringComparison.Ordinal);

        // CCSDS also allows the day of the year: 2026-234T05:03:42.
        return DayOfYear().Match(text) is { Success: true } match
            && int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture) is >= 1 and <= 366 and var day
            ? Time($"{text[..4]}-01-01{text[8..]}") + Duration.FromDays(day - 1)
            : Time(text);
    }

    private Instant Time(string text)
    {
        Instant? found = null;
        foreach (string format in EpochFormats)
        {
            if (DateTimeOffset.TryParseExact(text, format, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
                && time.Year is >= 1957 and < 3000)
            {
                found = found is null || found == Instant.FromDateTimeOffset(time)
                    ? Instant.FromDateTimeOffset(time)
                    : throw new OrbitException($"EPOCH '{Text("EPOCH")}' could be day or month first; write it like 2026-08-22T05:03:42.670");
            }
        }

        return found ?? throw new OrbitException($"EPOCH is '{Text("EPOCH")}', not a time to the second such as 2026-08-22T05:03:42.670");
    }

    [GeneratedRegex(@"(?<=\.[0-9]{7})[0-9]+")]
    private static partial Regex BeyondTicks();

    [GeneratedRegex("^[0-9]{4}-([0-9]{3})[T ]")]
    private static partial Regex DayOfYear();
}

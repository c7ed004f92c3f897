using System.Globalization;
using System.Text.RegularExpressions;

namespace VdeSat.Files;

/// <summary>Numbers as people write them. What cannot be read throws a <see cref="FormatException"/> with the cause.</summary>
public static partial class Quantity
{
    /// <summary>A finite number. A decimal comma is taken unless it could as well be a thousands separator, as in 1,234.</summary>
    /// <param name="text">The number.</param>
    /// <param name="min">The least value allowed.</param>
    /// <param name="max">The greatest value allowed.</param>
    public static double ParseNumber(string text, double min = double.MinValue, double max = double.MaxValue)
    {
        string clean = Clean(text);
        if (GroupedByCommas().IsMatch(clean) && clean.Count(c => c == ',') == 1 && !clean.Contains('.', StringComparison.Ordinal))
        {
            // Only the range can tell which was meant.
            double whole = double.Parse(clean.Replace(",", "", StringComparison.Ordinal), CultureInfo.InvariantCulture);
            bool wholeFits = whole >= min && whole <= max;
            if (wholeFits == (whole / 1000 >= min && whole / 1000 <= max))
            {
                throw new FormatException($"{InputException.Quote(text)} could be {whole} or {whole / 1000}; write the one that you mean");
            }

            return wholeFits ? whole : whole / 1000;
        }

        clean = GroupedByCommas().IsMatch(clean) ? clean.Replace(",", "", StringComparison.Ordinal) : clean.Replace(',', '.');
        if (!double.TryParse(clean, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
        {
            throw new FormatException($"{InputException.Quote(text)} is not a number");
        }

        return value >= min && value <= max ? value : throw OutOfRange(text, min, max);
    }

    public static long ParseInteger(string text, long min, long max)
    {
        string clean = Clean(text);
        if (GroupedByCommas().IsMatch(clean))
        {
            clean = clean.Replace(",", "", StringComparison.Ordinal);
        }

        // 2.57E+08 is what a spreadsheet leaves of an MMSI, so an exponent is not taken.
        const NumberStyles Styles = NumberStyles.Integer | NumberStyles.AllowDecimalPoint;
        if (GroupedByPoints().IsMatch(clean) || !Int128.TryParse(clean, Styles, CultureInfo.InvariantCulture, out Int128 value))
        {
            throw new FormatException($"{InputException.Quote(text)} is not a whole number");
        }

        return value >= min && value <= max ? (long)value : throw OutOfRange(text, min, max);
    }

    /// <summary>A size in bytes, kB or MB. A kB is 1,024 bytes, as in the gateway's limit of 100 kB.</summary>
    public static long ParseBytes(string text, long min, long max)
    {
        Match match = Size().Match(text.Trim());
        if (!match.Success)
        {
            throw new FormatException($"{InputException.Quote(text)} is not a size; write it like 500, 20kB or 2MB");
        }

        int shift = match.Groups[2].Value.ToUpperInvariant() switch { "K" => 10, "M" => 20, "G" => 30, _ => 0 };
        double bytes = shift == 0
            ? ParseInteger(match.Groups[1].Value, 0, long.MaxValue)
            : Math.Round(ParseNumber(match.Groups[1].Value) * (1L << shift));
        return bytes >= min && bytes <= max
            ? (long)bytes
            : throw new FormatException($"{InputException.Quote(text)} is outside {min:N0} to {max:N0} bytes");
    }

    /// <summary>Degrees north: signed, or with N or S, and with minutes and seconds if wished.</summary>
    public static double ParseLatitude(string text) => ParseAngle(text, "N", "S", -90, 90);

    /// <summary>Degrees east, from −180 to 180: signed or counted to 360, or with E or W, and with minutes and seconds if wished.</summary>
    public static double ParseLongitude(string text) => ParseAngle(text, "E", "W", -180, 360) is var east && east > 180 ? east - 360 : east;

    public static bool ParseBoolean(string text) => text.Trim().ToUpperInvariant() switch
    {
        "TRUE" or "YES" or "ON" or "Y" or "1" => true,
        "FALSE" or "NO" or "OFF" or "N" or "0" => false,
        _ => throw new FormatException($"{InputException.Quote(text)} is not true or false"),
    };

    private static double ParseAngle(string text, string positive, string negative, double min, double max)
    {
        Match match = Angle().Match(text.Trim().Replace('−', '-').ToUpperInvariant());
        string side = match.Groups["side"].Value;
        CaptureCollection parts = match.Groups["part"].Captures;
        if (!match.Success || (side.Length == 0 && parts.Count == 1 && !text.Contains('°', StringComparison.Ordinal)))
        {
            return ParseNumber(text, min, max);
        }

        bool signed = match.Groups["sign"].Value == "-";
        if (side.Length > 0 && (signed || match.Groups["side"].Captures.Count > 1 || (side != positive && side != negative)))
        {
            throw new FormatException($"{InputException.Quote(text)} should be signed, or end in {positive} or {negative}");
        }

        double degrees = parts.Select((part, i) => ParseNumber(part.Value.Replace(',', '.'), 0, i == 0 ? 360 : 60) / Math.Pow(60, i)).Sum();
        if (signed || side == negative)
        {
            degrees = -degrees;
        }

        return degrees >= min && degrees <= max ? degrees : throw OutOfRange(text, min, max);
    }

    /// <summary>The text with a plain minus, plain for full-width digits, and without the gaps or points that group them.</summary>
    private static string Clean(string text)
    {
        string plain = string.Concat(text.Trim().Select(c => c switch { '−' => '-', >= '！' and <= '～' => (char)(c - '！' + '!'), _ => c }));
        return DigitGap().Replace(ManyPoints().IsMatch(plain) ? plain.Replace('.', ' ') : plain, "");
    }

    private static FormatException OutOfRange<T>(string text, T min, T max) => new($"{InputException.Quote(text)} is outside {min} to {max}");

    [GeneratedRegex(@"(?<=\d)[\s_'’](?=\d{3}(?!\d))")]
    private static partial Regex DigitGap();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?$")]
    private static partial Regex GroupedByCommas();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}(\.[0-9]{3}){2,}$")]
    private static partial Regex ManyPoints();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}\.000$")]
    private static partial Regex GroupedByPoints();

    [GeneratedRegex(@"^([0-9][0-9.,_ ]{0,30}?)\s*(?:([kmg])i?)?(?:b|bytes?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Size();

    [GeneratedRegex("""^(?<side>[NSEW])?\s*(?<sign>[+-])?(?:(?<part>(?>[0-9]+(?:[.,][0-9]+)?))[\s°'′"″]*){1,3}(?<side>[NSEW])?$""")]
    private static partial Regex Angle();
}

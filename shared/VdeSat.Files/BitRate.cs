using System.Text.RegularExpressions;

namespace VdeSat.Files;

/// <summary>A link's rate as people write it. A kbit is 1,000 bits.</summary>
public static partial class BitRate
{
    // On a slower feeder link, one piece takes longer than the first wait for an answer.
    private const double LeastBitsPerSecond = 2400;
    private const double MostBitsPerSecond = 1e9;

    /// <summary>Bits a second, from such as <c>9600</c>, <c>14.4kbit/s</c> or <c>10 Mbps</c>.</summary>
    public static double Parse(string text)
    {
        Match match = Rate().Match(text.Trim());
        if (!match.Success)
        {
            throw new FormatException($"{InputException.Quote(text)} is not a rate; write it like 9600, 14.4kbit/s or 10Mbit/s");
        }

        double unit = match.Groups[2].Value.ToUpperInvariant() switch { "K" => 1e3, "M" => 1e6, "G" => 1e9, _ => 1 };
        double rate = unit * Quantity.ParseNumber(match.Groups[1].Value, unit == 1 ? LeastBitsPerSecond : 0);
        return rate is >= LeastBitsPerSecond and <= MostBitsPerSecond
            ? rate
            : throw new FormatException($"{InputException.Quote(text)} is outside 2.4kbit/s to 1Gbit/s");
    }

    // kB/s would be bytes, and is refused.
    [GeneratedRegex(@"^([0-9][0-9.,]*) ?([kKmMgG]?)(?:(?i:bits?(?:/s)?|bps)|b/s)?$")]
    private static partial Regex Rate();
}

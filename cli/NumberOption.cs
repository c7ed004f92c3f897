using System.CommandLine;
using System.Text.RegularExpressions;
using VdeSat.Files;

namespace VdeSat.Cli;

/// <summary>A flag that takes a number within a range. One in hertz may carry a prefix: <c>2.4M</c>, <c>161.9125MHz</c>.</summary>
internal sealed partial class NumberOption : Option<string?>
{
    private readonly Func<string, double> _parse;

    public NumberOption(string name, string unit, double min, double max, string description)
        : this(name, unit, text => unit == "HZ" ? ParseHertz(text, min, max) : Quantity.ParseNumber(text, min, max), description)
    {
    }

    public NumberOption(string name, string unit, Func<string, double> parse, string description)
        : base(name)
    {
        (HelpName, Description, _parse) = (unit, description, parse);
    }

    public double? Read(ParseResult parsed)
    {
        try
        {
            return parsed.GetValue(this) is { } text ? _parse(text) : null;
        }
        catch (FormatException e)
        {
            throw new InputException($"{Name}: {e.Message}");
        }
    }

    private static double ParseHertz(string text, double min, double max)
    {
        Match match = Prefixed().Match(text.Trim());
        double scale = match.Groups["prefix"].Value.ToUpperInvariant() switch { "K" => 1e3, "M" => 1e6, "G" => 1e9, _ => 1 };
        return Math.Round(Quantity.ParseNumber(match.Groups["number"].Value, min / scale, max / scale) * scale, 6);
    }

    [GeneratedRegex(@"^(?<number>.*?)((?<=[0-9])\s*(?<prefix>[kMG])?(Hz|sps|S/s)?)?$", RegexOptions.IgnoreCase | RegexOptions.Singleline)]
    private static partial Regex Prefixed();
}

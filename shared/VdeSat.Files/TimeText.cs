using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;
using NodaTime.Text;

namespace VdeSat.Files;

/// <summary>Times and durations as people write them. What cannot be read throws a <see cref="FormatException"/> with the cause.</summary>
public static partial class TimeText
{
    private const double MaxSeconds = 100 * 366 * 86_400.0;

    private static readonly string[] Dates =
    [
        "yyyy-M-d", "yyyy/M/d", "yyyy.M.d", "yyyyMMdd", "d.M.yyyy", "d MMM yyyy", "d MMMM yyyy", "d-MMM-yyyy", "MMM d, yyyy", "MMMM d, yyyy",
        "MMM d yyyy", "MMMM d yyyy", "ddd, d MMM yyyy",
    ];

    private static readonly string[] Clocks = ["H:mm:ss.FFFFFFFK", "H:mmK", "HHmmssK", "h:mm:ss ttK", "h:mm ttK", "H:mm:ss.FFFFFFFzz"];

    private static readonly string[] Formats =
        [.. Dates, .. from date in Dates from gap in new[] { "'T'", " ", ", " } from clock in Clocks select date + gap + clock];

    /// <summary>A date and time; one with no offset is UTC. Day and month that could be either way round are refused.</summary>
    public static Instant ParseInstant(string text)
    {
        string clean = UtcSuffix().Replace(text.Trim(), "Z");
        clean = LongFraction().Replace(SpacedOffset().Replace(clean, "$1"), ".$1").ToUpperInvariant();
        if (SlashedDate().Match(clean) is { Success: true } slashed)
        {
            int first = int.Parse(slashed.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
            int second = int.Parse(slashed.Groups[2].ValueSpan, CultureInfo.InvariantCulture);
            if (first <= 12 && second <= 12 && first != second)
            {
                throw new FormatException($"{InputException.Quote(text)} could be day or month first; write it like 2026-08-22T00:34:00Z");
            }

            clean = $"{slashed.Groups[3]}-{Math.Min(first, second)}-{Math.Max(first, second)}{clean[slashed.Length..]}";
        }

        const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;
        return DateTimeOffset.TryParseExact(clean, Formats, CultureInfo.InvariantCulture, Styles, out DateTimeOffset time)
            ? Instant.FromDateTimeOffset(time)
            : throw new FormatException($"{InputException.Quote(text)} is not a time; write it like 2026-08-22T00:34:00Z");
    }

    /// <summary>A duration with its units: <c>13min</c>, <c>1.5 h</c>, <c>1h30m</c>, <c>PT13M</c> or <c>00:13:00</c>.</summary>
    public static Duration ParseDuration(string text)
    {
        string clean = text.Trim().ToLowerInvariant();
        if (clean == "0")
        {
            return Duration.Zero;
        }

        clean = ClockDuration().Replace(IsoDuration().Replace(clean, "$1$2"), "$1h$2m$3s");
        Match match = DurationParts().Match(clean);
        double seconds = match.Success ? 0 : double.NaN;
        foreach ((Capture number, Capture unit) in match.Groups[1].Captures.Zip(match.Groups[2].Captures))
        {
            seconds += double.Parse(number.ValueSpan, CultureInfo.InvariantCulture) * unit.Value switch
            {
                "ms" => 0.001,
                "s" or "sec" or "secs" or "second" or "seconds" => 1,
                "m" or "min" or "mins" or "minute" or "minutes" => 60,
                "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
                "d" or "day" or "days" => 86_400,
                "w" or "week" or "weeks" => 7 * 86_400,
                _ => double.NaN,
            };
        }

        return seconds <= MaxSeconds
            ? Duration.FromSeconds(seconds)
            : throw new FormatException($"{InputException.Quote(text)} is not a duration; write it with a unit, like 90s, 13min, 6h or 2d");
    }

    /// <summary>ISO 8601 UTC, to the millisecond at most.</summary>
    public static string Format(Instant time) =>
        InstantPattern.ExtendedIso.Format(Instant.FromUnixTimeMilliseconds(time.ToUnixTimeMilliseconds()));

    /// <summary>A duration for people to read, in its two largest units.</summary>
    public static string Format(Duration duration) => (long)Math.Round(duration.TotalSeconds) switch
    {
        < 60 => $"{duration.TotalSeconds:0.#} s",
        < 3600 and var s => s % 60 == 0 ? $"{s / 60} min" : $"{s / 60} min {s % 60} s",
        < 172_800 and var s => s % 3600 < 60 ? $"{s / 3600} h" : $"{s / 3600} h {s % 3600 / 60} min",
        var s => $"{s / 86_400} d {s % 86_400 / 3600} h",
    };

    [GeneratedRegex(@"\s*(utc|gmt|z)$", RegexOptions.IgnoreCase)]
    private static partial Regex UtcSuffix();

    [GeneratedRegex(@"\s+([+-]\d\d:?\d\d)$")]
    private static partial Regex SpacedOffset();

    [GeneratedRegex(@"(?<=:\d\d)[.,](\d{1,7})\d*")]
    private static partial Regex LongFraction();

    [GeneratedRegex(@"^([0-9]{1,2})[/-]([0-9]{1,2})[/-]([0-9]{4})")]
    private static partial Regex SlashedDate();

    [GeneratedRegex(@"^p([0-9.]+[dw])?(?:t(.+))?$")]
    private static partial Regex IsoDuration();

    [GeneratedRegex(@"^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$")]
    private static partial Regex ClockDuration();

    [GeneratedRegex(@"^(?>([0-9]+(?:\.[0-9]+)?)\s*([a-z]+)\s*)+$")]
    private static partial Regex DurationParts();
}

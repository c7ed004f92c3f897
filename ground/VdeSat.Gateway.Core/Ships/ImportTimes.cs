using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;
using VdeSat.Files;

namespace VdeSat.Gateway.Ships;

/// <summary>Which comes first in a date such as 11/12/2026.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>The times in AIS exports: Unix time, and dates whose order only the whole file or its user can tell.</summary>
internal static partial class ImportTimes
{
    private const int Months = 12;

    /// <summary>The order that the file's own dates show, or null if none has a day past 12 or they disagree.</summary>
    public static DateOrder? OrderOf(IEnumerable<string> times)
    {
        (int First, int Second)[] dates = [.. times.Select(Numbers).OfType<(int, int)>().Distinct()];
        return (dates.Any(date => date.First > Months), dates.Any(date => date.Second > Months)) switch
        {
            (true, false) => DateOrder.DayFirst,
            (false, true) => DateOrder.MonthFirst,
            _ => null,
        };
    }

    public static bool NeedsOrder(string time) => Numbers(time) is ( <= Months, <= Months) and var (first, second) && first != second;

    public static Instant Parse(string text, DateOrder? order)
    {
        if (UnixTime().Match(text) is { Success: true } unix)
        {
            long count = long.Parse(unix.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
            return unix.Groups[2].Success ? Instant.FromUnixTimeMilliseconds(count) : Instant.FromUnixTimeSeconds(count);
        }

        return TimeText.ParseInstant(order switch
        {
            DateOrder.DayFirst => SlashedDate().Replace(text, "$3-$2-$1"),
            DateOrder.MonthFirst => SlashedDate().Replace(text, "$3-$1-$2"),
            _ => text,
        });
    }

    private static (int, int)? Numbers(string time) => SlashedDate().Match(time) is { Success: true, Groups: var groups }
        ? (int.Parse(groups[1].ValueSpan, CultureInfo.InvariantCulture), int.Parse(groups[2].ValueSpan, CultureInfo.InvariantCulture))
        : null;

    [GeneratedRegex("^([0-9]{1,2})[/-]([0-9]{1,2})[/-]([0-9]{4})")]
    private static partial Regex SlashedDate();

    // Ten digits are seconds since 2001, and three more make them milliseconds.
    [GeneratedRegex("^([0-9]{10}([0-9]{3})?)(?:[.,][0-9]+)?$")]
    private static partial Regex UnixTime();
}

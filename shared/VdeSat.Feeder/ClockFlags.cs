using System.Globalization;
using NodaTime;

namespace VdeSat.Feeder;

/// <summary>Reads the settings of a <see cref="ScaledClock"/> as every station's command line gives them.</summary>
internal static class ClockFlags
{
    public const string OffsetHelp = "For trials: seconds to add to UTC.";
    public const string RateHelp = "For trials: run this many times faster than real time, up to 1000. Needs --clock-origin.";
    public const string OriginHelp = "The recent real time from which a fast clock runs ahead. Give every process the same one.";

    private const double CenturyS = 100 * 365.25 * 86_400;

    public static ScaledClock Read(string? offset, string? rate, string? origin)
    {
        double offsetS = Number("--clock-offset", offset ?? "0", -CenturyS, CenturyS);
        double factor = Number("--clock-rate", rate ?? "1", 1, 1000);
        if (factor != 1 && origin is null)
        {
            throw new FormatException("--clock-rate needs --clock-origin, the same for every process, such as the present time.");
        }

        DateTimeOffset start = DateTimeOffset.UtcNow;
        if (origin is not null && !DateTimeOffset.TryParse(origin, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out start))
        {
            throw new FormatException($"--clock-origin: '{origin}' is not a time such as 2026-08-22T00:34:00Z.");
        }

        // Slots count from the year 2000.
        double aheadS = ((DateTimeOffset.UtcNow - start).TotalSeconds * (factor - 1)) + offsetS;
        if (aheadS > 10 * CenturyS || aheadS < (new DateTimeOffset(2000, 1, 2, 0, 0, 0, TimeSpan.Zero) - DateTimeOffset.UtcNow).TotalSeconds)
        {
            throw new FormatException("The clock flags put the time before the year 2000, or over a thousand years ahead.");
        }

        return new ScaledClock(factor, Instant.FromDateTimeOffset(start), Duration.FromSeconds(offsetS));
    }

    private static double Number(string flag, string text, double least, double most) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value >= least && value <= most
            ? value
            : throw new FormatException($"{flag}: '{text}' is not a number from {least} to {most}.");
}

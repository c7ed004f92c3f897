using NodaTime;
using VdeSat.Files;

namespace VdeSat.Feeder;

/// <summary>Reads the settings of a <see cref="ScaledClock"/> as every station's command line gives them.</summary>
public static class ClockFlags
{
    public const string OffsetHelp = "For trials: seconds to add to UTC.";
    public const string RateHelp = "For trials: run this many times faster than real time, up to 1000. Needs --clock-origin.";
    public const string OriginHelp = "The recent real time from which a fast clock runs ahead. Give every process the same one.";

    private const double CenturyS = 100 * 365.25 * 86_400;

    // Slots count from the year 2000.
    private static readonly Instant Earliest = Instant.FromUtc(2000, 1, 2, 0, 0);

    public static ScaledClock Read(string? offset, string? rate, string? origin)
    {
        double offsetS = Flag.Read("--clock-offset", offset ?? "0", text => Quantity.ParseNumber(text, -CenturyS, CenturyS));
        double factor = Flag.Read("--clock-rate", rate ?? "1", text => Quantity.ParseNumber(text, 1, 1000));
        if (factor != 1 && origin is null)
        {
            throw new FormatException("--clock-rate needs --clock-origin, the same for every process, such as the present time.");
        }

        Instant now = SystemClock.Instance.GetCurrentInstant();
        Instant start = origin is null ? now : Flag.Read("--clock-origin", origin, TimeText.ParseInstant);
        double aheadS = ((now - start).TotalSeconds * (factor - 1)) + offsetS;
        return aheadS > CenturyS || aheadS < (Earliest - now).TotalSeconds
            ? throw new FormatException("The clock flags put the time before the year 2000, or over a century ahead.")
            : new ScaledClock(factor, start, Duration.FromSeconds(offsetS));
    }
}

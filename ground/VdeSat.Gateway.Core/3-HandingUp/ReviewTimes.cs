using NodaTime;
using VdeSat.Gateway.Planning;

namespace VdeSat.Gateway.HandingUp;

/// <summary>When to check on a message that a satellite holds.</summary>
internal static class ReviewTimes
{
    /// <summary>How often a message with no windows is looked at.</summary>
    public static readonly Duration BlindPeriod = Duration.FromMinutes(15);

    /// <summary>How long it is left on one satellite if nothing else wants the room.</summary>
    public static readonly Duration BlindLimit = Duration.FromHours(24);

    /// <summary>How long a ship may take to confirm its part of a shared bundle, on a RAC that many such ships load.</summary>
    public static readonly Duration NotificationWait = Duration.FromSeconds(70);

    private static readonly Duration ReportDelay = Duration.FromSeconds(30);

    /// <summary>When the outcome of something that ends at a given time should have been reported.</summary>
    public static Instant After(Carrier carrier, Instant end) => (carrier.NextContact(end) ?? end) + ReportDelay;
}

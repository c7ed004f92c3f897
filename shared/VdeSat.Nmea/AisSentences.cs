using NodaTime;

namespace VdeSat.Nmea;

/// <summary>Writes AIS sentences, to stand in for a feed.</summary>
public static class AisSentences
{
    /// <summary>A class A position report (message 1), with a TAG block if it has a time.</summary>
    public static string Position(
        uint mmsi, double latitudeDeg, double longitudeDeg, double speedKnots = 0, double courseDeg = 0, Instant? time = null)
    {
        const int NoHeading = 511;
        const int NoSecond = 60;
        (string payload, int fill) = SixBit.Pack(
            (1, 6), (0, 2), (mmsi, 30), (0, 12), (Steps(speedKnots, 10), 10), (0, 1), (Steps(longitudeDeg, 600_000), 28),
            (Steps(latitudeDeg, 600_000), 27), (Steps(courseDeg, 10), 12), (NoHeading, 9), (NoSecond, 6), (0, 25));
        string tag = time is { } heard ? $"\\{Sentence.WithChecksum($"c:{heard.ToUnixTimeSeconds()}")}\\" : "";
        return $"{tag}!{Sentence.WithChecksum($"AIVDM,1,1,,A,{payload},{fill}")}";
    }

    private static long Steps(double value, int perUnit) => (long)Math.Round(value * perUnit);
}

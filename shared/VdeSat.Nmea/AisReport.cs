using NodaTime;

namespace VdeSat.Nmea;

/// <summary>What an AIS message says of a ship's position, motion and name (ITU-R M.1371-5, Annex 8). What it lacks is null.</summary>
public sealed record AisReport(int Type, uint Mmsi)
{
    /// <summary>From these values up, speed and course mean "not available", in AIS and in the files made from it.</summary>
    public const double NoSpeedKnots = 102.3;
    public const double NoCourseDeg = 360;

    private const int HeaderBits = 38;
    private const int NameLetters = 20;

    public (double LatitudeDeg, double LongitudeDeg)? Position { get; init; }

    public double? SpeedKnots { get; init; }

    public double? CourseDeg { get; init; }

    public string? Name { get; init; }

    /// <summary>When it was received, if the feed says so.</summary>
    public Instant? Time { get; init; }

    /// <summary>Reads a message. One of another type gives its MMSI alone, and one too short for its type gives null.</summary>
    public static AisReport? Decode(SixBit bits)
    {
        if (bits.Length < HeaderBits)
        {
            return null;
        }

        // The numbers are where each field starts in the standard's tables.
        var report = new AisReport(bits.Number(0, 6), (uint)bits.Number(8, 30));
        return report.Type switch
        {
            1 or 2 or 3 => report.WithMotion(bits, speedAt: 50),
            18 => report.WithMotion(bits, speedAt: 46),
            19 => report.WithMotion(bits, speedAt: 46)?.WithName(bits, nameAt: 143),
            27 => report.WithLongRangeMotion(bits),
            5 => report.WithName(bits, nameAt: 112),
            24 when bits.Length >= 40 && bits.Number(38, 2) == 0 => report.WithName(bits, nameAt: 40),
            _ => report,
        };
    }

    // Latitude 91 and longitude 181 mean "not available".
    private static (double, double)? Place(double latitudeDeg, double longitudeDeg) =>
        Math.Abs(latitudeDeg) <= 90 && Math.Abs(longitudeDeg) <= 180 ? (latitudeDeg, longitudeDeg) : null;

    private static double? Below(double value, double notAvailable) => value < notAvailable ? value : null;

    /// <summary>Classes A and B have the same fields, in the same order from the speed on.</summary>
    private AisReport? WithMotion(SixBit bits, int speedAt)
    {
        const double StepsPerDeg = 600_000;
        (int longitudeAt, int latitudeAt, int courseAt) = (speedAt + 11, speedAt + 39, speedAt + 66);
        return bits.Length < courseAt + 12 ? null : this with
        {
            Position = Place(bits.SignedNumber(latitudeAt, 27) / StepsPerDeg, bits.SignedNumber(longitudeAt, 28) / StepsPerDeg),
            SpeedKnots = Below(bits.Number(speedAt, 10) / 10.0, NoSpeedKnots),
            CourseDeg = Below(bits.Number(courseAt, 12) / 10.0, NoCourseDeg),
        };
    }

    private AisReport? WithLongRangeMotion(SixBit bits)
    {
        const double StepsPerDeg = 600;
        const int NoWholeKnots = 63;
        return bits.Length < 94 ? null : this with
        {
            Position = Place(bits.SignedNumber(62, 17) / StepsPerDeg, bits.SignedNumber(44, 18) / StepsPerDeg),
            SpeedKnots = Below(bits.Number(79, 6), NoWholeKnots),
            CourseDeg = Below(bits.Number(85, 9), NoCourseDeg),
        };
    }

    private AisReport? WithName(SixBit bits, int nameAt)
    {
        // Some class B transponders leave out the padding.
        int letters = Math.Min(NameLetters, (bits.Length - nameAt) / 6);
        if (letters < 1)
        {
            return null;
        }

        // '@' pads a name, and some transponders leave old letters after it.
        string name = bits.Text(nameAt, letters).Split('@')[0].Trim();
        return this with { Name = name.Length > 0 ? name : null };
    }
}

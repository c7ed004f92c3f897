using NodaTime;

namespace VdeSat.Orbits;

/// <summary>SGP4 mean elements, as a two-line element set (TLE) or an orbit mean-elements message (OMM) gives them.</summary>
public sealed record OrbitalElements
{
    /// <summary>The distance from the epoch beyond which a low orbit's predictions are commonly off by seconds.</summary>
    public static Duration StaleAfter => Duration.FromDays(14);

    /// <summary>The satellite's name, or empty.</summary>
    public string Name { get; init; } = "";

    /// <summary>The NORAD catalogue number, or 0.</summary>
    public int CatalogueNumber { get; init; }

    /// <summary>The time at which the elements hold.</summary>
    public required Instant Epoch { get; init; }

    /// <summary>The mean motion in revolutions a day.</summary>
    public required double MeanMotionRevPerDay { get; init; }

    /// <summary>The eccentricity.</summary>
    public double Eccentricity { get; init; }

    /// <summary>The inclination in degrees.</summary>
    public double InclinationDeg { get; init; }

    /// <summary>The right ascension of the ascending node in degrees.</summary>
    public double AscendingNodeDeg { get; init; }

    /// <summary>The argument of perigee in degrees.</summary>
    public double ArgumentOfPerigeeDeg { get; init; }

    /// <summary>The mean anomaly in degrees.</summary>
    public double MeanAnomalyDeg { get; init; }

    /// <summary>The drag term B*, in inverse Earth radii.</summary>
    public double BStar { get; init; }

    /// <summary>The name and number, as far as they are known, for messages.</summary>
    public string Label => (Name, CatalogueNumber) switch
    {
        ("", 0) => "the satellite",
        ("", _) => $"satellite {CatalogueNumber}",
        (_, 0) => Name,
        _ => $"{Name} ({CatalogueNumber})",
    };

    /// <summary>The mean height above the equatorial radius in kilometres.</summary>
    public double AltitudeKm => Math.Cbrt(Wgs72.MuKm3PerS2 / Math.Pow(MeanMotionRevPerDay * Math.Tau / 86400, 2)) - Wgs72.RadiusKm;

    /// <summary>Reads a TLE or OMM file and picks one satellite, as <see cref="ElementCatalogue.Find"/> does.</summary>
    /// <exception cref="OrbitException">The file has no usable elements for that satellite.</exception>
    public static OrbitalElements Load(string path, string? satellite = null) => ElementCatalogue.Load(path).Find(satellite);

    /// <summary>Reads TLE or OMM text and picks one satellite, as <see cref="ElementCatalogue.Find"/> does.</summary>
    /// <exception cref="OrbitException">The text has no usable elements for that satellite.</exception>
    public static OrbitalElements Parse(string text, string? satellite = null) => ElementCatalogue.Parse(text).Find(satellite);

    /// <summary>A circular orbit without drag, such as one place in a Walker constellation. Use <c>with</c> for other shapes.</summary>
    public static OrbitalElements Circular(
        string name, Instant epoch, double altitudeKm, double inclinationDeg, double ascendingNodeDeg, double meanAnomalyDeg)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(altitudeKm);
        return new OrbitalElements
        {
            Name = name,
            Epoch = epoch,
            MeanMotionRevPerDay = Math.Sqrt(Wgs72.MuKm3PerS2 / Math.Pow(Wgs72.RadiusKm + altitudeKm, 3)) * 86400 / Math.Tau,
            InclinationDeg = inclinationDeg,
            AscendingNodeDeg = ascendingNodeDeg,
            MeanAnomalyDeg = meanAnomalyDeg,
        };
    }

    /// <summary>A warning for the user if a time is more than <see cref="StaleAfter"/> from the epoch, else null.</summary>
    public string? StalenessWarning(Instant time)
    {
        double days = (time - Epoch).TotalDays;
        string side = days > 0 ? "before" : "after";
        return Math.Abs(days) <= StaleAfter.TotalDays
            ? null
            : $"the elements of {Label} are stale: their epoch is {Math.Abs(days):F0} days {side} " +
              "the time asked for, so predictions may be seconds to minutes off";
    }

    /// <summary>The elements as one line of OMM JSON, which <see cref="Parse"/> reads back unchanged (the epoch to 100 ns).</summary>
    public string ToOmmJson() => OmmWriter.Json(this);

    /// <summary>Why no orbit has these elements, or null.</summary>
    internal string? Fault() => this switch
    {
        { MeanMotionRevPerDay: not (> 0 and < 20) } => $"a mean motion of {MeanMotionRevPerDay} revolutions a day is no Earth orbit",
        { Eccentricity: not (>= 0 and < 1) } => $"the eccentricity {Eccentricity} is not between 0 and 1",
        { InclinationDeg: not (>= 0 and <= 180) } => $"the inclination {InclinationDeg} is not between 0 and 180 degrees",
        _ when !double.IsFinite(AscendingNodeDeg + ArgumentOfPerigeeDeg + MeanAnomalyDeg + BStar) => "an element is not a finite number",
        _ => null,
    };
}

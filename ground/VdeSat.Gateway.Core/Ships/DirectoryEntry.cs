using NodaTime;
using VdeSat.Nmea;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Ships;

/// <summary>A ship, and a device on board (M.2092-0 Annex 4 §3.1).</summary>
public readonly record struct ShipAddress(uint Mmsi, int SubAddress)
{
    public const uint MaxMmsi = 999_999_999;

    /// <summary>Below this an MMSI starts with 00, as a coast station's does.</summary>
    internal const uint MinGroupMmsi = 10_000_000;

    /// <summary>Why no ship can have an MMSI (ITU-R M.585), or null if one can.</summary>
    internal static string? WhyNoShip(uint mmsi) => mmsi switch
    {
        < MinGroupMmsi => $"{mmsi} is not a ship's MMSI, which has nine digits and does not start with 00 as a coast station's does",
        < 100_000_000 or > MaxMmsi => $"{mmsi} is not a ship's MMSI, which has nine digits",
        >= 111_000_000 and < 112_000_000 => $"{mmsi} is the MMSI of an aircraft, not of a ship",
        >= 970_000_000 and < 980_000_000 => $"{mmsi} is the MMSI of a distress beacon, not of a ship",
        >= 990_000_000 => $"{mmsi} is the MMSI of an aid to navigation, not of a ship",
        _ => null,
    };
}

/// <summary>A name for a ship, such as <c>Polar Star</c>, or for a device on it, such as <c>polar-star.bridge.printer</c>.</summary>
internal sealed class DirectoryEntry
{
    /// <summary>The name without its letter case, spaces and hyphens, which is how it is looked up.</summary>
    public required string Key { get; set; }

    /// <summary>The name as <see cref="AsciiName"/> spells it, by which it is looked up where no key matches.</summary>
    public string? AsciiKey { get; set; }

    public required string Name { get; set; }

    public uint Mmsi { get; set; }

    public int SubAddress { get; set; }
}

/// <summary>Where a ship was last known to be.</summary>
public sealed class ShipPosition
{
    public uint Mmsi { get; set; }

    public double LatitudeDeg { get; set; }

    public double LongitudeDeg { get; set; }

    public Instant Time { get; set; }

    /// <summary>Its speed over the ground, if that was reported.</summary>
    public double? SpeedKnots { get; set; }

    /// <summary>Its course over the ground, clockwise from true north, if that was reported.</summary>
    public double? CourseDeg { get; set; }

    internal GroundPosition Place => new(LatitudeDeg, LongitudeDeg);

    /// <summary>The position in an AIS report, if it has one. A report that carries no time is of <paramref name="now"/>.</summary>
    internal static ShipPosition? Of(AisReport report, Instant now) => report.Position is not var (latitudeDeg, longitudeDeg) ? null : new()
    {
        Mmsi = report.Mmsi,
        LatitudeDeg = latitudeDeg,
        LongitudeDeg = longitudeDeg,
        Time = report.Time ?? now,
        SpeedKnots = report.SpeedKnots,
        CourseDeg = report.CourseDeg,
    };
}

/// <summary>What a ship calls itself on AIS. Anyone can transmit any name, so it is shown and searched but is never an address.</summary>
internal sealed class HeardName
{
    public uint Mmsi { get; set; }

    public required string Name { get; set; }
}

/// <summary>A row of the directory. A ship that has no name goes by its MMSI.</summary>
internal sealed record DirectoryListing(string Name, uint Mmsi, int SubAddress, ShipPosition? Position, ShipProfile? Profile, string? HeardName);

internal sealed record ImportResult(int Names, int Positions, int Profiles, IReadOnlyList<string> Warnings, int PassedOver);

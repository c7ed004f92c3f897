using System.Globalization;

namespace VdeSat.Feeder;

/// <summary>The MQTT topics and user names of version 1.</summary>
public static class FeederTopics
{
    public const string GatewayUser = "gateway";

    public const string AllReports = "vdesat/v1/+/reports";

    private const string SatellitePrefix = "satellite-";

    public static string Commands(int satellite) => $"vdesat/v1/{User(satellite)}/commands";

    public static string Reports(int satellite) => $"vdesat/v1/{User(satellite)}/reports";

    /// <summary>A satellite's MQTT user name and client ID.</summary>
    public static string User(int satellite) => SatellitePrefix + satellite.ToString(CultureInfo.InvariantCulture);

    /// <summary>The satellite that has this user name, if any has.</summary>
    public static int? SatelliteOf(string? user) =>
        user is not null && user.StartsWith(SatellitePrefix, StringComparison.Ordinal)
        && byte.TryParse(user.AsSpan(SatellitePrefix.Length), CultureInfo.InvariantCulture, out byte id) && user == User(id)
            ? id
            : null;
}

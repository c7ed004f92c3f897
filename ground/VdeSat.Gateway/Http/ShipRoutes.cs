using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Http;

/// <summary>The directory.</summary>
internal static class ShipRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder ships = api.MapGroup("/ships").WithTags("Directory");
        ships.MapGet("", List).Allow(Audience.Users, "Lists the directory, or what matches 'search'. A sender gets no positions.");
        ships.MapPut("/{mmsi}", SetAsync)
            .Allow(Audience.Operators, "Gives a ship, or a device on it, a name; or records the ship's position or terminal profile.");
        ships.MapDelete("/{name}", RemoveAsync).Allow(Audience.Operators, "Removes a name or, given an MMSI, a ship with all its names.");
        ships.MapPost("", ImportAsync).TakesFile()
            .Allow(
                Audience.Operators,
                "Imports CSV, JSON or NMEA, and lists what it passed over. 'name' names the file in errors, 'encoding' and 'dates' "
                + "(day-first or month-first) say how to read it, and 'move_names' lets it take names from other ships.");
    }

    private static List<ShipView> List(Caller caller, GatewayCore core, string? search, int? limit) =>
    [
        .. from row in core.Directory.List().Where(row => Matches(row, search)).Take(limit ?? int.MaxValue)
           let position = caller.Role == Role.Sender ? null : row.Position
           select new ShipView(row.Name, row.Mmsi, row.SubAddress, position?.LatitudeDeg, position?.LongitudeDeg, position?.Time)
           {
               TerminalProfile = row.Profile?.Profile,
               ProfileLearnt = row.Profile?.IsLearnt,
               SpeedKnots = position?.SpeedKnots,
               CourseDeg = position?.CourseDeg,
               AisName = row.HeardName,
           },
    ];

    private static bool Matches(DirectoryListing row, string? search) =>
        search is null
        || AsciiName.KeyOf($"{row.Mmsi:D9} {row.Name} {row.HeardName}").Contains(AsciiName.KeyOf(search), StringComparison.Ordinal);

    private static async Task<NoContent> SetAsync(uint mmsi, ShipChange change, GatewayCore core)
    {
        RefusedException.Unless(change.Lat is null == change.Lon is null, "a position needs both 'lat' and 'lon'");
        RefusedException.Unless(
            change.Name is not null || change.Lat is not null || change.TerminalProfile is not null,
            "give a 'name', or 'lat' and 'lon', or a 'terminal_profile'");
        RefusedException.Unless(mmsi >= ShipAddress.MinGroupMmsi, ShipAddress.WhyNoShip(mmsi) ?? "");
        var address = new ShipAddress(mmsi, change.SubAddress);
        if (change.Name is not null)
        {
            // Checked first, so that a bad name leaves the position as it was.
            _ = DirectoryService.Entry(change.Name, address);
        }

        if (change is { Lat: { } lat, Lon: { } lon })
        {
            await core.Directory.SetPositionAsync(mmsi, lat, lon, change.PositionAt);
        }

        if (change.Name is not null)
        {
            await core.Directory.SetNameAsync(change.Name, address);
        }

        if (change.TerminalProfile is { } choice)
        {
            await core.Directory.SetProfileAsync(mmsi, choice);
        }

        return TypedResults.NoContent();
    }

    private static async Task<NoContent> RemoveAsync(string name, GatewayCore core)
    {
        await core.Directory.RemoveAsync(name);
        return TypedResults.NoContent();
    }

    private static async Task<ImportResult> ImportAsync(
        HttpRequest request, GatewayCore core, string? name, string? encoding, string? dates, [FromQuery(Name = "move_names")] bool? moveNames)
    {
        var options = new ImportOptions(
            string.IsNullOrWhiteSpace(encoding) ? null : encoding, Requests.Choice<DateOrder>(nameof(dates), dates), moveNames == true);
        return await core.Directory.ImportAsync(SafeText.Line(name ?? "directory"), await request.ReadBodyAsync(CsvFile.MaxBytes), options);
    }
}

public sealed record ShipChange(
    string? Name = null, int SubAddress = 0, double? Lat = null, double? Lon = null, Instant? PositionAt = null)
{
    public ProfileChoice? TerminalProfile { get; init; }
}

internal sealed record ShipView(string Name, uint Mmsi, int SubAddress, double? Lat, double? Lon, Instant? PositionAt)
{
    public TerminalProfile? TerminalProfile { get; init; }

    public bool? ProfileLearnt { get; init; }

    public double? SpeedKnots { get; init; }

    public double? CourseDeg { get; init; }

    /// <summary>What it calls itself on AIS. This is no address.</summary>
    public string? AisName { get; init; }
}

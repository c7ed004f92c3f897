using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Http;

/// <summary>Groups of ships.</summary>
internal static class GroupRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder groups = api.MapGroup("/groups").WithTags("Directory");
        groups.MapGet("", (GatewayCore core) => core.Groups.List().ConvertAll(View)).Allow(Audience.Users, "Lists the groups of ships.");
        groups.MapPut("/{name}", SetAsync).Allow(Audience.Operators, "Adds a group, or replaces its ships. Give their MMSIs or names.");
        groups.MapDelete("/{name}", RemoveAsync).Allow(Audience.Operators, "Removes a group. Its ships and their messages stay.");
    }

    private static async Task<GroupView> SetAsync(string name, GroupChange change, GatewayCore core, Intake intake)
    {
        RefusedException.Unless(change.Ships.Count <= GroupService.MaxShips, $"a group has 1 to {GroupService.MaxShips} ships");
        List<ShipAddress> ships = change.Ships.ConvertAll(ship => intake.ResolveDestination(ship.ToString()));
        RefusedException.Unless(ships.TrueForAll(ship => ship is { Mmsi: > 0, SubAddress: 0 }), "a group holds ships, not devices or 'all'");
        return View(await core.Groups.SetAsync(name, ships.ConvertAll(ship => ship.Mmsi)));
    }

    private static async Task<NoContent> RemoveAsync(string name, GatewayCore core)
    {
        await core.Groups.RemoveAsync(name);
        return TypedResults.NoContent();
    }

    private static GroupView View(ShipGroup group) => new(group.Name, group.Ships);
}

/// <summary>Each ship is an MMSI, as a number or as text, or a name from the directory.</summary>
internal sealed record GroupChange(List<JsonElement> Ships);

internal sealed record GroupView(string Name, long[] Ships);

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Envelopes;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Http;

/// <summary>The keys of enrolled ships.</summary>
internal static class ShipKeyRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder keys = api.MapGroup("/ship-keys").WithTags("Ships' keys");
        keys.MapGet("", List).Allow(Audience.Watchers, "Lists the ships that have or had a key. It gives no secret.");
        keys.MapPost("/{mmsi}", EnrolAsync).Allow(Audience.Operators, "Enrols a ship, and gives its key file. The file is given only once.");
        keys.MapPost("/{mmsi}/rotate", RotateAsync)
            .Allow(Audience.Operators, "Gives a ship's new key file. The old key works until the ship is heard to use the new one.");
        keys.MapDelete("/{mmsi}", RevokeAsync).Allow(Audience.Operators, "Revokes a ship's keys at once.");
    }

    private static List<ShipKeyView> List(GatewayCore core) =>
        core.ShipKeys.List().ConvertAll(row => new ShipKeyView(row.Mmsi, row.State, row.Generation, row.ChangedAt, row.ChangedBy, row.LastVerifiedAt));

    private static async Task<ShipCredentials> EnrolAsync(uint mmsi, Caller caller, GatewayCore core) =>
        (await core.ShipKeys.EnrolAsync([mmsi], caller.Name))[0];

    private static Task<ShipCredentials> RotateAsync(uint mmsi, Caller caller, GatewayCore core) => core.ShipKeys.RotateAsync(mmsi, caller.Name);

    private static async Task<NoContent> RevokeAsync(uint mmsi, Caller caller, GatewayCore core)
    {
        await core.ShipKeys.RevokeAsync(mmsi, caller.Name);
        return TypedResults.NoContent();
    }
}

internal sealed record ShipKeyView(uint Mmsi, KeyState State, int Generation, Instant ChangedAt, string ChangedBy, Instant? LastVerifiedAt);

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using VdeSat.Gateway.Ais;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway.Http;

/// <summary>The state of AIS feeds, routes and the mail relay.</summary>
internal static class ConnectionRoutes
{
    public static void Map(RouteGroupBuilder api) => api.MapGet("/connections", Get).WithTags("Status")
        .Allow(Audience.Watchers, "Gives the state of each AIS feed and route, and of the mail relay.");

    private static ConnectionsView Get(Connections connections) =>
        new(connections.Feeds.ConvertAll(feed => feed.State()), connections.Routes(), connections.RelayProblem);
}

internal sealed record ConnectionsView(List<AisFeedState> Ais, List<RouteState> Routes, string? RelayProblem);

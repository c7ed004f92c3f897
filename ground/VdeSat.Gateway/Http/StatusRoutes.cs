using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Http;

/// <summary>How the gateway is.</summary>
internal static class StatusRoutes
{
    private static readonly string Version = typeof(StatusRoutes).Assembly.GetName().Version!.ToString(3);

    public static void Map(IEndpointRouteBuilder root, RouteGroupBuilder api)
    {
        root.MapMethods("/healthz", [HttpMethods.Get, HttpMethods.Head], CheckHealth).Produces<Health>().WithTags("Status")
            .Allow(Audience.Anyone, "Answers 200, or 503 while the database cannot be used.");
        api.MapGet("/status", Status).WithTags("Status")
            .Allow(Audience.Users, "Gives counts, satellites, warnings and alarms. A sender gets only their own counts.");
    }

    private static IResult CheckHealth(GatewayCore core) => core.Problem is null
        ? Results.Ok(new Health("ok", core.IsLeader))
        : Results.Json(new Health("failing", core.IsLeader), statusCode: StatusCodes.Status503ServiceUnavailable);

    private static StatusView Status(Caller caller, GatewayCore core, BrokerLink broker)
    {
        bool watches = caller.OnlyOf is null;
        string? brokerProblem = broker.Problem is { } problem ? $"the broker at {broker.Address} cannot be reached: {problem}" : null;
        return new StatusView(
            Version,
            core.Clock.GetCurrentInstant(),
            caller.Name,
            caller.Role,
            core.IsLeader,
            brokerProblem is null,
            core.Options.MaxMessageBytes,
            core.Messages.CountByState(caller.OnlyOf).ToDictionary(count => count.Key.Name(), count => count.Value),
            watches ? core.Inbox.CountUntaken() : core.Database.Read(db => db.Inbox.Count(m => m.TakenAt == null && m.Owner == caller.Name)),
            watches ? SatelliteRoutes.List(core) : [],
            watches ? [.. new[] { core.Problem, brokerProblem }.OfType<string>(), .. core.Warnings()] : [],
            watches ? AlarmRoutes.Active(core) : []);
    }
}

internal sealed record Health(string Status, bool Leader);

internal sealed record StatusView(
    string Version, Instant Time, string User, Role Role, bool Leader, bool BrokerConnected, int MaxMessageBytes,
    Dictionary<string, int> Messages, int InboxWaiting, List<SatelliteView> Satellites, List<string> Warnings, List<AlarmView> Alarms);

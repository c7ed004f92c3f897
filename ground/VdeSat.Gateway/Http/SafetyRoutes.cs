using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using VdeSat.Feeder;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Http;

/// <summary>The limits on one satellite's transmitter, its safe mode, its time-tagged commands and its key.</summary>
internal static class SafetyRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder one = api.MapGroup("/satellites/{id}").WithTags("Safety");
        one.MapGet("/safety", Get)
            .Allow(Audience.Watchers, "Gives the limits that are set, and what the payload says: its causes of silence, inhibit and safe mode.");
        one.MapGet("/keep-out", GetKeepOut).Allow(Audience.Watchers, "Gives the keep-out areas, and the times that follow from them.");
        one.MapPut("/keep-out", SetKeepOutAsync).Allow(Audience.Operators, "Replaces the areas in whose view the satellite must not transmit.");
        one.MapPut("/duty-limit", SetDutyLimitAsync).Allow(Audience.Operators, "Limits the share of an orbit on the air. Null lifts the limit.");
        one.MapPut("/ground-timer", SetGroundTimerAsync)
            .Allow(Audience.Operators, "Has the payload fall silent when it has not heard the ground for this long. Null stops the timer.");
        one.MapPut("/safe-mode", SetSafeModeAsync).Allow(Audience.Operators, "Orders the payload into safe mode, or out of it.");
        one.MapGet("/timed-commands", ListTimed).Allow(Audience.Watchers, "Lists time-tagged commands, oldest first.");
        one.MapPost("/timed-commands", ScheduleAsync).Allow(Audience.Operators, "Puts a command on board for a later time.");
        one.MapDelete("/timed-commands/{command}", CancelAsync).Allow(Audience.Operators, "Takes back a time-tagged command.");
        one.MapPost("/key-rotation", RotateKeyAsync).Allow(Audience.Operators, "Changes the feeder key over the link, at the next contact.");
    }

    private static SafetyView Get(int id, GatewayCore core) => new(core.Satellites.Safety.Read(id));

    private static KeepOutView GetKeepOut(int id, GatewayCore core) =>
        new(Get(id, core).KeepOut, core.Satellites.Safety.KeepOutTimes(id).ConvertAll(time => new WindowView(time.Start, time.End)));

    private static async Task<KeepOutView> SetKeepOutAsync(int id, KeepOutChange change, Caller caller, GatewayCore core)
    {
        RefusedException.Unless(!change.Areas.Contains(null!), "an area cannot be null");
        await core.Satellites.Safety.SetKeepOutAsync(id, [.. change.Areas.Select(a => new Area(a.Lat, a.Lon, a.RadiusKm))], caller.Name);
        return GetKeepOut(id, core);
    }

    private static async Task<SafetyView> SetDutyLimitAsync(int id, DutyLimitChange change, Caller caller, GatewayCore core)
    {
        await core.Satellites.Safety.SetDutyLimitAsync(id, change.Percent, caller.Name);
        return Get(id, core);
    }

    private static async Task<SafetyView> SetGroundTimerAsync(int id, GroundTimerChange change, Caller caller, GatewayCore core)
    {
        await core.Satellites.Safety.SetGroundTimerAsync(id, change.TimeoutS, caller.Name);
        return Get(id, core);
    }

    private static async Task<SafetyView> SetSafeModeAsync(int id, SafeModeChange change, Caller caller, GatewayCore core)
    {
        await core.Satellites.Safety.SetSafeModeAsync(id, change.On, caller.Name);
        return Get(id, core);
    }

    private static List<OrderView> ListTimed(int id, GatewayCore core) =>
        [.. core.Satellites.Safety.Read(id).Orders.Where(order => order.At is not null).Select(order => new OrderView(order))];

    private static async Task<OrderView> ScheduleAsync(int id, TimedCommandRequest request, Caller caller, GatewayCore core)
    {
        var settings = new Configure();
        if (request.DopplerPrecompensation is { } usesDoppler)
        {
            settings.DopplerPrecompensation = usesDoppler;
        }

        if (request.TelemetryPeriodS is { } periodS)
        {
            settings.TelemetryPeriodS = periodS;
        }

        return new OrderView(await core.Satellites.Safety.ScheduleAsync(id, request.Command, request.At, settings, caller.Name));
    }

    private static async Task<NoContent> CancelAsync(int id, string command, Caller caller, GatewayCore core)
    {
        await core.Satellites.Safety.CancelAsync(id, Requests.Id(command), caller.Name);
        return TypedResults.NoContent();
    }

    private static async Task<SafetyView> RotateKeyAsync(int id, Caller caller, GatewayCore core)
    {
        await core.Satellites.Safety.RotateKeyAsync(id, caller.Name);
        return Get(id, core);
    }
}

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Http;

/// <summary>Alarms and their history.</summary>
internal static class AlarmRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder alarms = api.MapGroup("/alarms").WithTags("Alarms");
        alarms.MapGet("", Active).Allow(Audience.Watchers, "Lists the alarms that have not cleared, the worst first.");
        alarms.MapGet("/history", History)
            .Allow(Audience.Watchers, "Lists every alarm, newest first. Give the last ID as 'before' for the next page.");
        alarms.MapPost("/{id}/acknowledge", AcknowledgeAsync).Allow(Audience.Operators, "Notes that an operator has seen an alarm.");
    }

    public static List<AlarmView> Active(GatewayCore core) => core.Alarms.Active().ConvertAll(alarm => new AlarmView(alarm));

    private static List<AlarmView> History(GatewayCore core, long? before, int? limit) =>
        core.Alarms.History(before, Requests.PageSize(limit)).ConvertAll(alarm => new AlarmView(alarm));

    private static async Task<AlarmView> AcknowledgeAsync(string id, Caller caller, GatewayCore core) =>
        new(await core.Alarms.AcknowledgeAsync(Requests.Id(id), caller.Name));
}

internal sealed class AlarmView(Alarm alarm)
{
    public long Id => alarm.Id;

    public AlarmCause Cause => alarm.Cause;

    public string Subject => alarm.Subject;

    public AlarmSeverity Severity => alarm.Severity;

    public string Text => alarm.Text;

    public Instant RaisedAt => alarm.RaisedAt;

    public Instant? ClearedAt => alarm.ClearedAt;

    public Instant? AcknowledgedAt => alarm.AcknowledgedAt;

    public string? AcknowledgedBy => alarm.AcknowledgedBy;
}

using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Http;

/// <summary>Records every change that an operator asks for, on any route, whether it is made or refused.</summary>
internal static partial class AuditTrail
{
    private const int MaxLength = 1000;

    // A message records its own sender, and a preview changes nothing.
    private static readonly string[] Unrecorded = ["/api/v1/messages", "/api/v1/boards/preview"];

    public static void Map(RouteGroupBuilder api)
    {
        api.AddEndpointFilter(RecordAsync);
        api.MapGet("/audit", List).WithTags("Users")
            .Allow(Audience.Operators, "Lists what operators have asked for, newest first. Give the last ID as 'before' for the next page.");
    }

    private static List<AuditEntry> List(GatewayCore core, string? user, long? before, int? limit) => core.Database.Read(db => db.Audit
        .Where(e => (user == null || e.User == user) && (before == null || e.Id < before))
        .OrderByDescending(e => e.Id).Take(Requests.PageSize(limit)).ToList());

    private static async ValueTask<object?> RecordAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate route)
    {
        HttpRequest request = call.HttpContext.Request;
        if (HttpMethods.IsGet(request.Method) || call.HttpContext.Features.Get<Caller>() is not { Role: Role.Operator } caller
            || Unrecorded.Contains(request.Path.Value!.TrimEnd('/'), StringComparer.OrdinalIgnoreCase))
        {
            return await route(call);
        }

        int status = StatusCodes.Status500InternalServerError;
        try
        {
            object? result = await route(call);
            status = (result as IStatusCodeHttpResult)?.StatusCode ?? call.HttpContext.Response.StatusCode;
            return result;
        }
        catch (Exception e)
        {
            status = Guard.Explain(e).Status;
            throw;
        }
        finally
        {
            await StoreAsync(call, caller, status);
        }
    }

    private static async Task StoreAsync(EndpointFilterInvocationContext call, Caller caller, int status)
    {
        HttpRequest request = call.HttpContext.Request;
        GatewayCore core = call.HttpContext.RequestServices.GetRequiredService<GatewayCore>();
        var entry = new AuditEntry
        {
            Time = core.Clock.GetCurrentInstant(),
            User = caller.Name,
            Action = Shorten(SafeText.Line($"{request.Method} {request.Path.Value}{request.QueryString}")),
            Detail = Detail(call),
            Status = status,
        };
        try
        {
            await core.Database.WriteAsync(db => db.Audit.Add(entry));
        }
        catch (RefusedException e)
        {
            // The change has been made, and its caller is owed that answer.
            core.Log.LogWarning("The audit trail lacks {User}'s {Action}: {Cause}", entry.User, entry.Action, e.Message);
        }
    }

    private static string? Detail(EndpointFilterInvocationContext call)
    {
        Type? bodyType = call.HttpContext.GetEndpoint()?.Metadata.GetMetadata<IAcceptsMetadata>()?.RequestType;
        if (call.Arguments.FirstOrDefault(argument => argument is not null && argument.GetType() == bodyType) is not { } body
            || JsonSerializer.SerializeToNode(body, body.GetType(), ApiJson.Options) is not JsonObject values)
        {
            return null;
        }

        return Shorten(string.Join(", ", values.Where(pair => pair.Value is not null)
            .Select(pair => $"{pair.Key}: {(Secret().IsMatch(pair.Key) ? "(not recorded)" : pair.Value!.ToJsonString())}")));
    }

    private static string Shorten(string text) => text.Length <= MaxLength ? text : text[..MaxLength] + "…";

    [GeneratedRegex("password|key|secret|token|pem|credential")]
    private static partial Regex Secret();
}

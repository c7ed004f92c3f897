using System.Globalization;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Logging;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.WebConsole;

namespace VdeSat.Gateway.Http;

/// <summary>Stands before every route: who is calling, whether they may, how often, and what to tell them when it goes wrong.</summary>
internal sealed class Guard(RequestDelegate next, Accounts accounts, Intake intake, GatewayMetrics metrics, ILogger<Guard> log)
{
    /// <summary>A page of another site cannot make a browser send this header, as it can a cookie.</summary>
    public const string ConsoleHeader = "VdeSat-Console";

    public async Task InvokeAsync(HttpContext context)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ConsoleRoutes.Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "no-referrer";
        try
        {
            if (Audience.Of(context.GetEndpoint()) == Audience.Anyone || await AdmitAsync(context))
            {
                await next(context);
                await ExplainEmptyRefusalAsync(context);
            }
        }
        catch (Exception e) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            (int status, string detail) = Explain(e);
            if (status == StatusCodes.Status500InternalServerError)
            {
                log.LogError(e, "{Method} {Path} failed", context.Request.Method, context.Request.Path);
            }
            else if (status is 429 or 503 or 507)
            {
                headers.RetryAfter = ((e as RateLimitException)?.RetryAfterSeconds ?? 10).ToString(CultureInfo.InvariantCulture);
            }

            intake.CountRefusal("http", e);
            await RefuseAsync(context, status, detail);
        }
        finally
        {
            context.Features.Get<OpenLogin>()?.Dispose();
        }
    }

    /// <summary>A filter for routes that may end their caller's own login, who is still owed the answer. Their body has been read.</summary>
    public static ValueTask<object?> LetFinish(EndpointFilterInvocationContext call, EndpointFilterDelegate route)
    {
        call.HttpContext.Features.Get<OpenLogin>()?.Dispose();
        return route(call);
    }

    /// <summary>Answers with a problem document (RFC 9457).</summary>
    public static Task RefuseAsync(HttpContext context, int status, string detail)
    {
        context.Response.StatusCode = status;
        return context.Response.WriteAsJsonAsync(
            new Problem(status, ReasonPhrases.GetReasonPhrase(status), detail), ApiJson.Options, "application/problem+json");
    }

    public static bool IsFromConsole(HttpRequest request) =>
        request.Headers.ContainsKey(ConsoleHeader) && request.Headers["Sec-Fetch-Site"].ToString() is "" or "same-origin";

    public static (int Status, string Detail) Explain(Exception error) => error switch
    {
        RateLimitException => (429, error.Message),
        RefusedException refused => (refused.Reason switch
        {
            Refusal.TooLarge => 413,
            Refusal.NotFound => 404,
            Refusal.Conflict => 409,
            Refusal.OverQuota => 429,
            Refusal.StorageFull => 507,
            Refusal.Unavailable => 503,
            _ => 400,
        }, error.Message),
        BadHttpRequestException { InnerException: JsonException json } => (400, $"the JSON is not as the route needs: {json.Message}"),
        BadHttpRequestException bad => (bad.StatusCode, error.Message),
        FormatException or InvalidDataException => (400, error.Message),
        _ => (500, "the gateway failed; its log has the cause"),
    };

    private static Task ExplainEmptyRefusalAsync(HttpContext context) => context.Response switch
    {
        { HasStarted: false, StatusCode: 404 } => RefuseAsync(context, 404, "there is no such route; /openapi/v1.json lists them"),
        { HasStarted: false, StatusCode: 405 } => RefuseAsync(context, 405, $"this route takes {context.Response.Headers.Allow}"),
        { HasStarted: false, StatusCode: 415 } => RefuseAsync(context, 415, "this route takes Content-Type: application/json"),
        { HasStarted: false, StatusCode: 413 } => RefuseAsync(context, 413, "the body is too large"),
        _ => Task.CompletedTask,
    };

    private async Task<bool> AdmitAsync(HttpContext context)
    {
        const string Scheme = "Bearer ";
        HttpRequest request = context.Request;
        string authorization = request.Headers.Authorization.ToString();
        bool byCookie = !authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);
        string? token = byCookie ? ConsoleRoutes.SessionOf(request) : authorization[Scheme.Length..].Trim();
        if ((token is null ? null : accounts.ByToken(token)) is not { } caller)
        {
            metrics.Refused("http", "unauthenticated");
            context.Response.Headers.WWWAuthenticate = "Bearer";
            if (request.Path == "/" && HttpMethods.IsGet(request.Method))
            {
                await ConsoleRoutes.AskForLoginAsync(context);
                return false;
            }

            string reason = token is null ? "send a token, as 'Authorization: Bearer TOKEN'" : "the token is unknown, revoked or expired";
            await RefuseAsync(context, 401, reason);
            return false;
        }

        // What is not a route of ours is the framework's answer to a wrong path, method or media type.
        bool allowed = context.GetEndpoint() is not RouteEndpoint route || Audience.Of(route).Roles.Contains(caller.Role);
        bool reads = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        string? objection = null;
        if (!allowed)
        {
            objection = $"this is not for the role '{Names.Of(caller.Role)}'";
        }
        else if (byCookie && !reads && !IsFromConsole(request))
        {
            objection = "this request did not come from the console";
        }

        intake.Charge(caller);
        if (objection is not null)
        {
            metrics.Refused("http", "forbidden");
            await RefuseAsync(context, 403, objection);
            return false;
        }

        if (!reads && caller.Role == Role.Operator && !request.Path.StartsWithSegments("/api/v1/messages"))
        {
            log.LogInformation("{User} asks to {Method} {Path}", caller.Name, request.Method, request.Path);
        }

        context.Features.Set(caller);
        context.Features.Set(accounts.OpenLogins.Watch(() => accounts.ByToken(token!) == caller, context.Abort));
        return true;
    }
}

/// <summary>Why a request was refused.</summary>
internal sealed record Problem(int Status, string Title, string Detail);

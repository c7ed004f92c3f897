using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using VdeSat.Gateway.Access;

namespace VdeSat.Gateway.Http;

/// <summary>Who may call a route. One that names no audience is for operators alone.</summary>
internal sealed record Audience(params Role[] Roles)
{
    /// <summary>No token is asked for: health, and the login, which checks its own credentials.</summary>
    public static Audience Anyone { get; } = new();

    public static Audience Users { get; } = new(Role.Sender, Role.Viewer, Role.Operator);

    public static Audience Senders { get; } = new(Role.Sender, Role.Operator);

    public static Audience Watchers { get; } = new(Role.Viewer, Role.Operator);

    public static Audience Operators { get; } = new(Role.Operator);

    public static Audience Of(Endpoint? route) => route?.Metadata.GetMetadata<Audience>() ?? Operators;
}

internal static class AudienceExtensions
{
    public static T Allow<T>(this T route, Audience audience)
        where T : IEndpointConventionBuilder => route.WithMetadata(audience);

    /// <summary>Says who may call a route and, for the OpenAPI document, what it does.</summary>
    public static RouteHandlerBuilder Allow(this RouteHandlerBuilder route, Audience audience, string summary) =>
        route.Allow(audience).WithSummary(summary);
}

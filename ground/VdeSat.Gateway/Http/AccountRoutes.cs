using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Http;

/// <summary>Users and their tokens.</summary>
internal static class AccountRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Users").AddEndpointFilter(Guard.LetFinish);
        all.MapGet("/users", (Accounts accounts) => accounts.Users().ConvertAll(View)).Allow(Audience.Operators, "Lists users.");
        all.MapPut("/users/{name}", SetAsync)
            .Allow(Audience.Operators, "Adds a user, as a sender unless 'role' is given, or changes their role or password.");
        all.MapDelete("/users/{name}", RemoveAsync).Allow(Audience.Operators, "Removes a user and their tokens. Their messages stay.");
        all.MapGet("/tokens", (Accounts accounts) => accounts.Tokens().ConvertAll(token => View(token, null)))
            .Allow(Audience.Operators, "Lists tokens and console logins, without their secrets.");
        all.MapPost("/tokens", IssueAsync)
            .Allow(Audience.Operators, "Issues a token, which only this answer shows. 'expires' is a duration.");
        all.MapDelete("/tokens/{id}", RevokeAsync).Allow(Audience.Operators, "Revokes a token.");
    }

    private static async Task<UserView> SetAsync(string name, UserChange change, Accounts accounts) =>
        View(await accounts.SetUserAsync(name, Requests.Choice<Role>("role", change.Role), change.Password));

    private static async Task<NoContent> RemoveAsync(string name, Accounts accounts)
    {
        await accounts.RemoveUserAsync(name);
        return TypedResults.NoContent();
    }

    private static async Task<TokenView> IssueAsync(TokenRequest request, Accounts accounts)
    {
        Duration? life = Requests.Parse("expires", request.Expires, TimeText.ParseDuration);
        (string secret, Token row) = await accounts.IssueTokenAsync(request.User, request.Label ?? "", life);
        return View(row, secret);
    }

    private static async Task<NoContent> RevokeAsync(string id, Accounts accounts)
    {
        await accounts.RevokeTokenAsync(id);
        return TypedResults.NoContent();
    }

    private static UserView View(User user) => new(user.Name, user.Role, user.PasswordHash is not null, user.CreatedAt);

    private static TokenView View(Token token, string? secret) =>
        new(token.Hash[..Accounts.TokenIdLength], token.User, token.Label, token.CreatedAt, token.ExpiresAt, secret);
}

public sealed record UserChange(string? Role = null, string? Password = null);

internal sealed record UserView(string Name, string Role, bool HasPassword, Instant CreatedAt);

public sealed record TokenRequest(string User, string? Label = null, string? Expires = null);

internal sealed record TokenView(string Id, string User, string Label, Instant CreatedAt, Instant? ExpiresAt, string? Token);

using Microsoft.AspNetCore.Http;

namespace VdeSat.Gateway.Access;

internal enum Role
{
    /// <summary>Sends messages, and sees only their own.</summary>
    Sender,

    /// <summary>Sees the state of everything and the content of nothing, and changes nothing.</summary>
    Viewer,

    /// <summary>Does everything.</summary>
    Operator,
}

/// <summary>Whoever has proved who they are.</summary>
internal sealed record Caller(string Name, Role Role)
{
    /// <summary>The only user whose traffic this caller may see, or null for everyone's.</summary>
    public string? OnlyOf => Role == Role.Sender ? Name : null;

    public bool MaySee(string? owner) => OnlyOf is null || OnlyOf == owner;

    /// <summary>Lets a route's handler take the caller as a parameter.</summary>
    public static ValueTask<Caller?> BindAsync(HttpContext context) => new(context.Features.Get<Caller>());
}

using NodaTime;

namespace VdeSat.Gateway.Storage;

internal sealed class User
{
    public required string Name { get; set; }

    public required string Role { get; set; }

    public string? PasswordHash { get; set; }

    public Instant CreatedAt { get; set; }
}

/// <summary>A name whose user was removed, so that a new user of that name can be kept from what the old one left.</summary>
internal sealed class RemovedUser
{
    public required string Name { get; set; }

    public Instant RemovedAt { get; set; }
}

/// <summary>An API token or a console login. Only its hash is kept.</summary>
internal sealed class Token
{
    public required string Hash { get; set; }

    public required string User { get; set; }

    public string Label { get; set; } = "";

    public Instant CreatedAt { get; set; }

    public Instant? ExpiresAt { get; set; }
}

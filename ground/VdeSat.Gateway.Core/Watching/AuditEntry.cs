using NodaTime;

namespace VdeSat.Gateway.Watching;

/// <summary>One change that an operator asked for.</summary>
internal sealed class AuditEntry
{
    public long Id { get; set; }

    public Instant Time { get; set; }

    public required string User { get; set; }

    /// <summary>The request's method, path and query.</summary>
    public required string Action { get; set; }

    /// <summary>The values that were given, without secrets or content.</summary>
    public string? Detail { get; set; }

    /// <summary>The HTTP status of the answer.</summary>
    public int Status { get; set; }
}

using NodaTime;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Where the comparison with one payload stands.</summary>
internal sealed class Comparison
{
    /// <summary>Whether its latest telemetry differs from the gateway's record.</summary>
    public bool IsSuspect { get; set; }

    public Instant NextQuestionAt { get; set; } = Instant.MinValue;

    /// <summary>The question that it has yet to answer.</summary>
    public Question? Asked { get; set; }

    /// <summary>The question that it has just answered, so that its next telemetry is fresh.</summary>
    public Question? Answered { get; set; }
}

/// <summary>What the gateway believed when it asked.</summary>
/// <param name="CommandId">The command that asked.</param>
/// <param name="AskedAt">When, by the gateway's clock.</param>
/// <param name="SilenceOrders">The count of silence orders, or null if one was on its way.</param>
/// <param name="Stored">The feeder IDs of the messages that the payload had said it held.</param>
internal sealed record Question(ulong CommandId, Instant AskedAt, int? SilenceOrders, HashSet<long> Stored);

using NodaTime;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Sim.Scenarios;

/// <summary>One entry of a scenario's traffic, which stands for one message or many.</summary>
public sealed class TrafficEntry
{
    /// <summary>As a source, the shore. As a destination, the shore for a ship's message and all ships for the shore's.</summary>
    public const uint NoShip = 0;

    /// <summary>The sender and the addressee in the scenario's own words, for tables.</summary>
    public required string From { get; init; }

    public required string To { get; init; }

    public required string Name { get; init; }

    public required int Bytes { get; init; }

    /// <summary>The user's own content, or null where only a size was given and each message gets seeded bytes.</summary>
    public byte[]? Content { get; init; }

    public MessageKind Kind { get; init; }

    public int Priority { get; init; }

    public Duration? Lifetime { get; init; }

    public int? Repeats { get; init; }

    public Area? Area { get; init; }

    public required IReadOnlyList<PlannedMessage> Messages { get; init; }
}

public readonly record struct PlannedMessage(Duration At, uint Source, uint Destination);

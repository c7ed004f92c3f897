using NodaTime;

namespace VdeSat.Gateway.Messages;

/// <summary>A message from a ship.</summary>
public sealed class InboxMessage
{
    /// <summary>Rises in the order of arrival, so that a reader can ask for what came after the last one it saw.</summary>
    public long Id { get; set; }

    /// <summary>A digest of its addresses and bytes, by which a second copy is found.</summary>
    public required string Fingerprint { get; set; }

    public MessageKind Kind { get; set; }

    public uint Source { get; set; }

    /// <summary>Whether it was sealed with its ship's key. Otherwise anyone may have sent it.</summary>
    public bool IsVerified { get; set; }

    /// <summary>The station that the ship addressed.</summary>
    public uint Destination { get; set; }

    /// <summary>Whether this is the ground's copy of a message to another ship.</summary>
    public bool IsCopy { get; set; }

    /// <summary>For a copy, the message that follows its way down to the other ship.</summary>
    public long? RelayId { get; set; }

    public int SubAddress { get; set; }

    public uint? TransactionId { get; set; }

    /// <summary>The file name as the ship gave it. It is not safe to use as a path.</summary>
    public string Name { get; set; } = "";

    public int Bytes { get; set; }

    public int SatelliteId { get; set; }

    /// <summary>The uplink session, which the delivery notification names.</summary>
    public int Session { get; set; }

    /// <summary>When the satellite had all of it.</summary>
    public Instant HeardAt { get; set; }

    public Instant ReceivedAt { get; set; }

    /// <summary>Whether its <see cref="RouteDelivery"/> rows have been made.</summary>
    public bool Routed { get; set; }

    /// <summary>The user who may see it, besides operators.</summary>
    public string? Owner { get; set; }

    /// <summary>When its destination had it, which is when the ship is told.</summary>
    public Instant? TakenAt { get; set; }
}

internal sealed class InboxContent
{
    public long InboxId { get; set; }

    public InboxMessage Message { get; set; } = null!;

    public required byte[] Bytes { get; set; }
}

/// <summary>The progress of one inbox message along one route.</summary>
internal sealed class RouteDelivery
{
    public long InboxId { get; set; }

    public required string Route { get; set; }

    public int Attempts { get; set; }

    public Instant NextAttemptAt { get; set; }

    public Instant? TakenAt { get; set; }

    public string? LastError { get; set; }
}

/// <summary>An application specific message that a satellite overheard (Link 4).</summary>
internal sealed class AsmReport
{
    public long Id { get; set; }

    public int SatelliteId { get; set; }

    public Instant HeardAt { get; set; }

    /// <summary>The burst's payload, without its CRC.</summary>
    public required byte[] Payload { get; set; }
}

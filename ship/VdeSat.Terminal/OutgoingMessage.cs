using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>The service by which a ship sends.</summary>
public enum UplinkService
{
    /// <summary>A file, in a session of fragments.</summary>
    File,

    /// <summary>One byte on the RAC, repeated until the satellite acknowledges it (type 33).</summary>
    AcknowledgedShort,

    /// <summary>One byte on the RAC (type 23).</summary>
    UnacknowledgedShort,

    /// <summary>Five bytes on the RAC, for a destination that the network sets (types 24 to 28).</summary>
    Preset,
}

/// <summary>
/// A message from a ship's application. To survive a restart, keep it until its final report and send it again with its ID.
/// </summary>
/// <param name="Destination">A coast station, such as <see cref="StationId.Shore"/>, or another ship.</param>
/// <param name="Content">The bytes, which the caller must leave alone.</param>
public sealed record OutgoingMessage(StationId Destination, byte[] Content)
{
    public UplinkService Service { get; init; }

    public string Name { get; init; } = "";

    /// <summary>Whether a file goes as its bare content in the standard's segments, whatever the network can read.</summary>
    public bool IsSegment { get; init; }

    public ushort SubAddress { get; init; }

    /// <summary>0 (normal) to 15 (highest).</summary>
    public int Priority { get; init; }

    /// <summary>Which preset destination, 0 to 4.</summary>
    public int Preset { get; init; }

    /// <summary>When to give up.</summary>
    public Slot Expiry { get; init; } = Slot.Never;

    /// <summary>Whether a file waits for the satellite to offer a channel, as it does in a poll, instead of asking for one.</summary>
    public bool WaitsForPoll { get; init; }

    /// <summary>Left out, the terminal takes the next.</summary>
    public uint? TransactionId { get; init; }
}

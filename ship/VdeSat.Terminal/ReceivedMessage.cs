using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>A message for a ship's application.</summary>
/// <param name="Source">The originator.</param>
/// <param name="Content">The bytes.</param>
/// <param name="Satellite">The satellite that brought it.</param>
/// <param name="Slot">The end of the burst that completed it.</param>
public sealed record ReceivedMessage(StationId Source, byte[] Content, int Satellite, Slot Slot)
{
    /// <summary>The sender's text, not yet fit for a path. Empty for all but datagrams.</summary>
    public string Name { get; init; } = "";

    public ushort SubAddress { get; init; }

    /// <summary>Null for all but datagrams.</summary>
    public uint? TransactionId { get; init; }

    public bool IsBroadcast { get; init; }

    public bool IsShort { get; init; }

    /// <summary>Whether the gateway signed it, or sealed it with this ship's key. Otherwise anyone may have sent it.</summary>
    public bool IsVerified { get; init; }

    /// <summary>Where <see cref="Content"/> belongs, if it is one part of a large file.</summary>
    internal (int Offset, int FileBytes)? Part { get; init; }
}

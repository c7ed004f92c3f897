using NodaTime;
using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Feeder;

namespace VdeSat.Gateway.Messages;

/// <summary>A stretch of a large file for a ship. One at a time is handed to a satellite.</summary>
internal sealed class MessagePart
{
    /// <summary>A file longer than this is more than the feeder link carries at once, with a datagram's header and the longest name.</summary>
    public const int MostWhole = FeederLimits.MessageBytes - Datagram.Overhead - Datagram.MaxNameBytes;

    /// <summary>About half of what a pass carries. Each part waits for the last one's confirmation, and a restart costs one at most.</summary>
    public const int Length = 4 * FilePart.Unit;

    public long MessageId { get; set; }

    public int Offset { get; set; }

    public required byte[] Bytes { get; set; }
}

/// <summary>A stretch of a large file from a ship.</summary>
internal sealed class InboxPart
{
    public uint Source { get; set; }

    public uint TransactionId { get; set; }

    /// <summary>Part of the key, so that a forged part cannot get into a sealed file.</summary>
    public bool IsVerified { get; set; }

    public int Offset { get; set; }

    public int End { get; set; }

    public int FileBytes { get; set; }

    public string Name { get; set; } = "";

    public Instant ReceivedAt { get; set; }

    /// <summary>The file's message, once the file is whole.</summary>
    public long? InboxId { get; set; }

    public required byte[] Bytes { get; set; }
}

/// <summary>A large file that a ship has begun to send.</summary>
internal sealed record ArrivingFile(uint From, string Name, int Bytes, int BytesDone, bool Verified);

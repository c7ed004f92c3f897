using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>A step in the journey of a ship's message. Those from <see cref="Delivered"/> on are final.</summary>
public enum MessageStage
{
    /// <summary>A resource request, or the short message itself, went on the RAC.</summary>
    Requested,

    Allocated,

    Retransmitted,

    /// <summary>The transfer stopped, and will resume.</summary>
    Suspended,

    /// <summary>The satellite has all of it.</summary>
    Accepted,

    /// <summary>The satellite said that the destination has it.</summary>
    Delivered,

    /// <summary>A short message went, and no word of its delivery is to be expected.</summary>
    Sent,

    Failed,

    Expired,

    Cancelled,
}

/// <summary>What held a ship's message up.</summary>
public enum Hindrance
{
    None,

    /// <summary>No usable satellite was heard.</summary>
    NoSatellite,

    /// <summary>The rules of message 10 kept it off the RAC.</summary>
    AccessLimit,

    /// <summary>The satellite did not answer on the ASC.</summary>
    NoAnswer,

    ContactLost,

    RetryLimit,

    /// <summary>It is larger than the satellite's board allows.</summary>
    TooLarge,

    /// <summary>The satellite took it, and no delivery notification came.</summary>
    NoNotification,

    NotPolled,
}

/// <summary>News of a ship's message. <paramref name="Satellite"/> is -1 where none was involved.</summary>
public readonly record struct MessageReport(uint TransactionId, MessageStage Stage, Hindrance Reason, int Satellite, Slot Slot)
{
    public bool IsFinal => Stage >= MessageStage.Delivered;
}

/// <summary>What a terminal made of a board's signature.</summary>
internal enum BoardTrust
{
    /// <summary>There is no trusted key, or the signature has not arrived yet.</summary>
    Unchecked,

    Verified,

    BadSignature,
}

/// <summary>A board that a terminal has read, or whose signature it has just checked.</summary>
internal readonly record struct BoardReport(int Satellite, int Network, int Version, BoardTrust Trust, bool IsUsed, Slot Slot);

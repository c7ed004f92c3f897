namespace VdeSat.Flight;

/// <summary>Why a command was refused, or why a message or session ended as it did.</summary>
public enum Reason
{
    /// <summary>Nothing is amiss.</summary>
    None = 0,

    /// <summary>The table that would hold it is full.</summary>
    QueueFull = 1,

    /// <summary>A message with this ID is already queued.</summary>
    Duplicate = 2,

    /// <summary>The message is too long for its service.</summary>
    TooLarge = 3,

    /// <summary>A field is out of range, or does not suit the kind of message.</summary>
    BadArgument = 4,

    /// <summary>No message with this ID is queued.</summary>
    UnknownMessage = 5,

    /// <summary>Its time is already over.</summary>
    Expired = 6,

    /// <summary>The board cannot be used; <see cref="FlightCore.BoardFault"/> says why.</summary>
    InvalidBoard = 7,

    /// <summary>The board is another satellite's.</summary>
    WrongSatellite = 8,

    /// <summary>No window opened, or none while the payload could transmit.</summary>
    NoWindow = 9,

    /// <summary>The ship was called and did not answer.</summary>
    NoAnswer = 10,

    /// <summary>The message was ready, but no channel was free in time.</summary>
    NoCapacity = 11,

    /// <summary>The ship fell silent in mid-transfer.</summary>
    ContactLost = 12,

    /// <summary>A fragment was lost more often than message 10 allows.</summary>
    RetryLimit = 13,

    /// <summary>The ship acknowledged every fragment, but its application never confirmed the message.</summary>
    NoNotification = 14,

    /// <summary>A message of higher priority took the session.</summary>
    Preempted = 15,

    /// <summary>The message store had no room, or failed.</summary>
    StoreFull = 16,
}

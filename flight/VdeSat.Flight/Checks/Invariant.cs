namespace VdeSat.Flight;

/// <summary>What must always hold in the core. <see cref="EventCode.CheckFailed"/> names one by a number that never changes.</summary>
public enum Invariant
{
    /// <summary>No check.</summary>
    None = 0,

    /// <summary>A message changes state only as drawn.</summary>
    MessageTransition = 1,

    /// <summary>A downlink session changes state only as drawn.</summary>
    DownlinkTransition = 2,

    /// <summary>An uplink session changes state only as drawn.</summary>
    UplinkTransition = 3,

    /// <summary>No two grants in one direction overlap in time on one carrier, or for one ship.</summary>
    GrantsApart = 4,

    /// <summary>A grant's bursts fit in its turn of the data channel.</summary>
    GrantFitsTurn = 5,

    /// <summary>A cycle makes no more grants than its tables and allocation messages hold.</summary>
    GrantsBounded = 6,

    /// <summary>A half-duplex satellite never sends while it listens for a fragment or an acknowledgement.</summary>
    HalfDuplex = 7,

    /// <summary>Nothing is sent while the payload is silenced.</summary>
    SilenceKept = 8,

    /// <summary>What is written into a burst fits the link's payload.</summary>
    BurstFits = 9,

    /// <summary>Every burst of a downlink grant has a fragment to carry.</summary>
    FragmentDue = 10,

    /// <summary>A session in use has one owner, and a free one has none.</summary>
    OneOwner = 11,

    /// <summary>A ship has at most one unfinished uplink session.</summary>
    OneUplinkPerShip = 12,

    /// <summary>Every entry in the queue holds a message that has not ended.</summary>
    QueueSound = 13,

    /// <summary>The ship table counts exactly the messages and sessions that use it, so it always has room.</summary>
    ContactsCounted = 14,

    /// <summary>The list of short messages to acknowledge never overflows.</summary>
    ReceiptsBounded = 15,
}

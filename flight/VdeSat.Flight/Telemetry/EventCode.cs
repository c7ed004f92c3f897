namespace VdeSat.Flight;

/// <summary>The numbered events. A number never changes its meaning. Each says what <see cref="FlightEvent.Value"/> holds.</summary>
public enum EventCode
{
    /// <summary>A board waits for its start frame. Value: its version.</summary>
    BoardStaged = 100,

    /// <summary>A board took over. Value: its version.</summary>
    BoardActivated = 101,

    /// <summary>The board ran out with no successor, and transmission stopped. Value: its version.</summary>
    BoardExpired = 102,

    /// <summary>A cause of silence began. Value: the <see cref="SilenceCause"/>.</summary>
    Silenced = 110,

    /// <summary>A cause of silence ended. Value: the <see cref="SilenceCause"/>.</summary>
    SilenceLifted = 111,

    /// <summary>Message 10 changed with the load on the RAC. Value: the level, 0 (light) to 3.</summary>
    AccessChanged = 120,

    /// <summary>One of the core's checks failed; at most once a frame for each. Value: the <see cref="Invariant"/>.</summary>
    CheckFailed = 130,

    /// <summary>The message's ship was paged. Value: the pages since it was last heard.</summary>
    Paged = 200,

    /// <summary>The ship was heard, so the message can go. Value: its downlink C/N0 in dBHz.</summary>
    Answered = 201,

    /// <summary>The message got its first channel since it last waited, or a short message went on the air. Value: the Link ID.</summary>
    Allocated = 202,

    /// <summary>The rest of the message was fragmented again. Value: the new Link ID.</summary>
    LinkChanged = 203,

    /// <summary>Fragments, or a short message, go again in this subframe. Value: how many.</summary>
    Retransmitted = 204,

    /// <summary>The transfer stopped, for a reason, and will resume. Value: the bytes that the ship has.</summary>
    Suspended = 205,

    /// <summary>The ship has every fragment; its application has yet to confirm. Value: the bytes.</summary>
    Acknowledged = 206,

    /// <summary>A ship confirmed its part of a bundle for several ships. Value: the coast address that the bundle came from.</summary>
    SharedNotified = 207,

    /// <summary>Final: the ship said that it has the message, or answered the poll.</summary>
    Delivered = 210,

    /// <summary>Final: a message that nobody acknowledges went on the air.</summary>
    Sent = 211,

    /// <summary>Final: the payload gave up, for a reason.</summary>
    Failed = 212,

    /// <summary>Final: the message ran out of time. The reason says what held it up.</summary>
    Expired = 213,

    /// <summary>Final: the message was cancelled.</summary>
    Cancelled = 214,

    /// <summary>A ship asked for a channel. Value: its session.</summary>
    UplinkRequested = 300,

    /// <summary>The ship got its first channel since it asked. Value: the Link ID.</summary>
    UplinkAllocated = 301,

    /// <summary>The ship fell silent; its fragments are kept for a later pass. Value: their bytes.</summary>
    UplinkSuspended = 302,

    /// <summary>A message from a ship is safe in the store. Value: its bytes.</summary>
    UplinkStored = 303,

    /// <summary>A request or a message from a ship was turned away, for a reason.</summary>
    UplinkRefused = 304,

    /// <summary>A message from one ship was queued for another, under its ID in the store.</summary>
    RelayQueued = 305,
}

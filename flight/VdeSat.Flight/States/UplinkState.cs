namespace VdeSat.Flight;

/// <summary>Where an uplink session stands. <c>docs/payload-states.md</c> has the diagram.</summary>
internal enum UplinkState : byte
{
    /// <summary>No ship has the session.</summary>
    Free,

    /// <summary>The ship has asked, and has had no channel since.</summary>
    Requested,

    /// <summary>The ship has had a channel, and wants more.</summary>
    Receiving,

    /// <summary>The ship fell silent. Its fragments are kept until it asks again, or the session is needed.</summary>
    Suspended,

    /// <summary>The message is whole, and the last acknowledgement is still to go.</summary>
    Complete,

    /// <summary>The last acknowledgement has gone. The next cycle frees the session.</summary>
    Acknowledged,

    /// <summary>The message is too large, or the store cannot take it. The ship is still to be told that its bursts are lost.</summary>
    Refused,
}

namespace VdeSat.Flight;

/// <summary>Where a message on board stands. <c>docs/payload-states.md</c> has the diagram.</summary>
internal enum MessageState : byte
{
    /// <summary>The entry holds no message.</summary>
    Free,

    /// <summary>It waits for its window, its ship or a channel.</summary>
    Waiting,

    /// <summary>A short message has been on the air, and the ship has yet to answer.</summary>
    AwaitingAnswer,

    /// <summary>A downlink session carries its fragments.</summary>
    Sending,

    /// <summary>Every fragment is acknowledged, and only the ship's notification is missing.</summary>
    Unconfirmed,

    /// <summary>A downlink session asks for the notification again.</summary>
    Reminding,

    /// <summary>It ended while unconfirmed. The entry is free, but remembers that in case the ID comes again.</summary>
    Shelved,
}

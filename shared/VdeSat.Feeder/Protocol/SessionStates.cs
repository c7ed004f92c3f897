namespace VdeSat.Feeder;

/// <summary>The feeder session with one satellite, as the gateway sees it.</summary>
internal enum GroundSessionState
{
    /// <summary>The satellite is out of contact, and the gateway calls it until it answers.</summary>
    Calling,

    /// <summary>The payload has offered a session, and commands and reports pass in it.</summary>
    Open,

    /// <summary>The session broke and the gateway calls for another, but the satellite still counts as in contact.</summary>
    Reopening,
}

/// <summary>The feeder session, as the payload sees it.</summary>
internal enum PayloadSessionState
{
    /// <summary>No ground station is in reach, and nothing passes either way.</summary>
    LinkDown,

    /// <summary>The link is up, and no gateway has taken up the payload's offer of a session.</summary>
    Waiting,

    /// <summary>A gateway has taken up the offer, and commands and reports pass.</summary>
    Open,
}

namespace VdeSat.Flight;

/// <summary>Where a downlink session stands. <c>docs/payload-states.md</c> has the diagram.</summary>
internal enum DownlinkState : byte
{
    /// <summary>No message has the session.</summary>
    Free,

    /// <summary>Fragments go down, and go again until the masks acknowledge them.</summary>
    Sending,

    /// <summary>A type 22 has come that the masks have yet to bear out.</summary>
    Notified,

    /// <summary>Only the start fragment goes again, from which the ship knows the transaction and repeats its type 22.</summary>
    Reminding,
}

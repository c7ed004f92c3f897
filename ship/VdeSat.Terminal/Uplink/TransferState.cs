namespace VdeSat.Terminal;

/// <summary>How far the ship is with the one file that it sends at a time.</summary>
internal enum TransferState
{
    /// <summary>No file is in a session. The ship asks for channels if one waits.</summary>
    Idle,

    /// <summary>A satellite allocates channels to the file's session, and the ship sends fragments in them.</summary>
    Sending,

    /// <summary>The allocations have stopped. The ship keeps its place in the file, and asks for channels again.</summary>
    Suspended,
}

internal static class TransferRules
{
    /// <summary>Every change of state that may happen, as docs/states.md draws them.</summary>
    public static IReadOnlySet<(TransferState From, TransferState To)> Transitions { get; } = new HashSet<(TransferState, TransferState)>
    {
        (TransferState.Idle, TransferState.Sending),
        (TransferState.Sending, TransferState.Idle),
        (TransferState.Sending, TransferState.Suspended),
        (TransferState.Suspended, TransferState.Sending),
        (TransferState.Suspended, TransferState.Idle),
    };
}

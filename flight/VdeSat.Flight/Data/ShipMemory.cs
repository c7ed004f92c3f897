namespace VdeSat.Flight;

/// <summary>
/// Watches a downlink for signs that its ship restarted, and so lost fragments that it had acknowledged. A ship that restarts must
/// read the board again, which opens a frame. Its older masks then say nothing of the turns before that frame (L3).
/// </summary>
internal sealed class ShipMemory
{
    private long _frame;

    // In one field, because each field of each session costs a microcontroller 12 bytes.
    private Signs _signs;

    [System.Flags]
    private enum Signs
    {
        None = 0,
        AwaitsProof = 1,
        Break = 2,
        EarlierUnproved = 4,
        EarlierBroken = 8,
    }

    /// <summary>Whether the session ran into a new frame, and no mask showed that the ship remembered the one before.</summary>
    public bool IsUnproved => Has(Signs.EarlierUnproved) || Has(Signs.AwaitsProof);

    /// <summary>Whether, besides, the ship fell silent there or disowned a turn that it had answered.</summary>
    public bool SeemsBroken => Has(Signs.EarlierBroken) || Has(Signs.AwaitsProof | Signs.Break);

    public void Reset() => _signs = Signs.None;

    /// <summary>Notes the frame of an acknowledgement, before its masks are read.</summary>
    public void NoteAck(long frame, bool holdsFragments, bool wasSilent)
    {
        if (holdsFragments && frame != _frame)
        {
            _signs = Signs.AwaitsProof | If(wasSilent, Signs.Break) | If(IsUnproved, Signs.EarlierUnproved) | If(SeemsBroken, Signs.EarlierBroken);
        }

        _frame = frame;
    }

    public void NoteEarlierFrameRemembered() => _signs &= ~Signs.AwaitsProof;

    public void NoteAnsweredTurnDisowned() => _signs |= Signs.Break;

    private static Signs If(bool holds, Signs sign) => holds ? sign : Signs.None;

    private bool Has(Signs signs) => (_signs & signs) == signs;
}

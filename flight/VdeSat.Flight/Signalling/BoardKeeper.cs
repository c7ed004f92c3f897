using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Holds the board in force and its successor, and changes over on the start frame.</summary>
internal sealed class BoardKeeper(FlightContext context)
{
    private readonly BulletinBoard _candidate = new();
    private BulletinBoard _current = new();
    private BulletinBoard _staged = new();
    private SlotMap _currentMap = new();

    // The staged board's map. Just after a change it is the old board's, for bursts that are received late.
    private SlotMap _otherMap = new();
    private SignallingMap _previous;
    private long _activatedAt;
    private bool _hasPrevious;
    private bool _hasCurrent;

    public BulletinBoard Current => _current;

    public BulletinBoard? Staged => StagedFrom == FlightContext.Never ? null : _staged;

    /// <summary>The last cycle that was planned before the board in force took over.</summary>
    public int ActivatedInCycle { get; private set; }

    /// <summary>When the staged board takes over, if there is one.</summary>
    public long StagedFrom { get; private set; } = FlightContext.Never;

    /// <summary>Whether a board is in force. Without one nothing is sent.</summary>
    public bool IsValid { get; private set; }

    /// <summary>The current board's signalling; meaningful once any board has been in force.</summary>
    public SignallingMap Signalling { get; private set; }

    public BoardFault Fault { get; private set; }

    /// <summary>When the current board ends or is replaced.</summary>
    public long NextChange { get; private set; } = FlightContext.Never;

    /// <summary>Whether a board was in force in a recent slot.</summary>
    public bool Covers(long slot) => slot < _activatedAt ? _hasPrevious : _hasCurrent && slot < _current.End.Index;

    /// <summary>The signalling of a recent slot that a board <see cref="Covers"/>.</summary>
    public SignallingMap SignallingAt(long slot) => slot < _activatedAt ? _previous : Signalling;

    public Reason Stage(byte[] bytes)
    {
        Fault = bytes.Length == BulletinBoard.Length ? BoardFault.None : BoardFault.Malformed;
        if (Fault != BoardFault.None)
        {
            return Reason.InvalidBoard;
        }

        if ((IsValid && AreEqual(bytes, _current.Bytes)) || (Staged is not null && AreEqual(bytes, _staged.Bytes)))
        {
            return Reason.None;
        }

        _candidate.CopyFrom(bytes, 0);
        _hasPrevious = false;
        Fault = _otherMap.Load(_candidate);
        Reason refusal = JudgeCandidate();
        if (refusal != Reason.None)
        {
            _otherMap.Load(_staged);
            return refusal;
        }

        // A board that is already due waits for the end of the frame, unless there is nothing to interrupt.
        long earliest = IsValid ? ((context.Now / Slot.PerFrame) + 1) * Slot.PerFrame : context.Now + 1;
        _staged.CopyFrom(bytes, 0);
        StagedFrom = Bounds.Max(_staged.Start.Index, earliest);
        context.Report(EventCode.BoardStaged, _staged.Version);
        Advance(IsValid ? context.Now : earliest);
        return Reason.None;
    }

    /// <summary>Makes any change that is due by a slot.</summary>
    public void Advance(long slot)
    {
        if (slot >= StagedFrom)
        {
            Activate();
        }

        if (IsValid && slot >= _current.End.Index)
        {
            IsValid = false;
            context.Report(EventCode.BoardExpired, _current.Version);
        }

        NextChange = IsValid ? Bounds.Min(_current.End.Index, StagedFrom) : StagedFrom;
    }

    private Reason JudgeCandidate()
    {
        if (Fault != BoardFault.None)
        {
            return Reason.InvalidBoard;
        }

        if (_candidate.Satellite != context.Options.Satellite)
        {
            return Reason.WrongSatellite;
        }

        return _candidate.End.Index <= context.Now + 1 ? Reason.Expired : Reason.None;
    }

    private static bool AreEqual(byte[] left, byte[] right)
    {
        for (int index = 0; index < left.Length; index++)
        {
            if (left[index] != right[index])
            {
                return false;
            }
        }

        return true;
    }

    private void Activate()
    {
        ActivatedInCycle = context.Cycle;
        BulletinBoard board = _staged;
        _staged = _current;
        _current = board;
        SlotMap map = _otherMap;
        _otherMap = _currentMap;
        _currentMap = map;
        _previous = Signalling;
        _hasPrevious = IsValid;
        _activatedAt = StagedFrom;
        StagedFrom = FlightContext.Never;
        Signalling = SignallingMap.ForPayload(map, context.Options.Pairs);
        IsValid = _hasCurrent = true;
        context.Report(EventCode.BoardActivated, board.Version);
    }
}

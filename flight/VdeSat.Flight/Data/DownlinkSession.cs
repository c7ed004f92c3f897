using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A message on its way down (Annex 5 §3.1.7).</summary>
internal sealed class DownlinkSession(FlightContext context)
{
    private bool _wasCutAgain;

    // Since the last review: bursts that masks have reported on, and those of them that were lost.
    private int _burstsReported;
    private int _burstsLost;

    public DownlinkState State { get; private set; }

    public FragmentWindow Window { get; } = new();

    /// <summary>Null unless the session <see cref="IsOpen"/>.</summary>
    public MessageEntry? Entry { get; private set; }

    /// <summary>Null until the first allocation.</summary>
    public Waveform? Waveform { get; private set; }

    /// <summary>Changes whenever fragment numbers change their meaning, which voids the grants made before.</summary>
    public int Generation { get; private set; }

    public bool IsOpen => State != DownlinkState.Free;

    public SessionForm Form { get; private set; }

    /// <summary>Whether the message is a datagram, whose addressee confirms it with type 22. Others end with their last acknowledgement.</summary>
    public bool IsDatagram => Form is SessionForm.Datagram or SessionForm.DatagramInSegments;

    public ShipMemory Memory { get; } = new();

    /// <summary>
    /// Whether acknowledgements alone do not show that the ship has it all. Segments get the standard's trust in them unless
    /// something speaks against it.
    /// </summary>
    public bool IsInDoubt => Form == SessionForm.Raw ? Memory.IsUnproved : Memory.SeemsBroken;

    public bool IsReminder => State == DownlinkState.Reminding;

    /// <summary>When the ship last said that it had received a fragment.</summary>
    public long ReceivedAt { get; private set; }

    /// <summary>Cycles in a row whose acknowledgements all failed to come.</summary>
    public int Unanswered { get; private set; }

    /// <summary>The acknowledgements that have come since the last review.</summary>
    public int AcksHeard { get; private set; }

    /// <summary>The acknowledgements that this review found to be overdue.</summary>
    public int AcksMissed { get; private set; }

    /// <summary>The acknowledgements whose time had not come at the last review.</summary>
    public int AcksAwaited { get; private set; }

    public bool HasReports => _burstsReported > 0;

    /// <summary>Whether over three fifths of the bursts reported on since the last review were lost.</summary>
    public bool HasLostMost => 5 * _burstsLost > 3 * _burstsReported;

    /// <summary>Fragments that this cycle has still to place; 0 once no turn will take them.</summary>
    public int Wanted { get; private set; }

    /// <summary>Fragments placed in this cycle.</summary>
    public int Placed { get; private set; }

    /// <summary>The last cycle with a burst so close to the DSCH that only the next cycle's mask may be able to report on it.</summary>
    public int LateBurstCycle { get; private set; } = -1;

    public bool IsDone => IsReminder ? Window.Base > 0 : Window.IsComplete;

    private int Due
    {
        get
        {
            if (IsReminder)
            {
                return AcksAwaited > 0 ? 0 : 1;
            }

            return Window.Due;
        }
    }

    /// <summary>Whether a message may take the session over: it is more urgent, and this cycle has placed nothing yet.</summary>
    public bool CanYieldTo(MessageEntry entry) => Placed == 0 && Entry!.Priority < entry.Priority;

    public void Open(MessageEntry entry, SessionForm form)
    {
        MoveTo(entry.IsAcknowledged ? DownlinkState.Reminding : DownlinkState.Sending);
        Entry = entry;
        entry.JoinSession(this);
        Form = form;
        Memory.Reset();
        Waveform = null;
        _wasCutAgain = false;
        Generation++;
        Unanswered = Placed = AcksHeard = AcksMissed = AcksAwaited = _burstsReported = _burstsLost = 0;
        ReceivedAt = FlightContext.Never;
        Window.Open(entry.Length, entry.Number, entry.Offset, entry.IsStarted);
        Wanted = 1;
    }

    public void Use(Waveform waveform)
    {
        _wasCutAgain = Waveform is not null;
        Waveform = waveform;
        Generation++;
        Window.Cut(LinkRules.FragmentBytes(waveform), Form is SessionForm.Segments or SessionForm.DatagramInSegments);
        Wanted = Due;
    }

    public void Place(int bursts)
    {
        Placed += bursts;
        Wanted -= bursts;
    }

    /// <summary>Stops asking for turns in this cycle.</summary>
    public void Pass() => Wanted = 0;

    public void NoteLateBurst() => LateBurstCycle = context.Cycle;

    public void NoteAckHeard(long slot)
    {
        AcksHeard++;
        Memory.NoteAck(slot / Slot.PerFrame, holdsFragments: ReceivedAt != FlightContext.Never, wasSilent: Unanswered > 0);
    }

    public void NoteAckMissed() => AcksMissed++;

    public void NoteAckAwaited() => AcksAwaited++;

    public void NoteReport(bool isLost)
    {
        _burstsReported++;
        _burstsLost += isLost ? 1 : 0;
    }

    public void NoteReceived(int number)
    {
        Window.Acknowledge(number);
        ReceivedAt = context.Now;
    }

    public void NoteNotification()
    {
        if (State != DownlinkState.Notified)
        {
            MoveTo(DownlinkState.Notified);
        }
    }

    public void BeginReview() => AcksAwaited = 0;

    /// <summary>Closes the last cycle's account, and counts what there is to send in this one.</summary>
    public void EndReview()
    {
        if (AcksHeard > 0)
        {
            Unanswered = 0;
        }
        else if (AcksMissed > 0)
        {
            Unanswered++;
        }

        if ((Due == 0 || IsReminder) && AcksAwaited == 0)
        {
            Window.LoseAllInFlight();
        }

        Wanted = Due;
        Placed = AcksHeard = AcksMissed = _burstsReported = _burstsLost = 0;
    }

    /// <summary>Hands the progress back to the message. Only the message calls this, as it changes its own state.</summary>
    public void Close()
    {
        MessageEntry entry = Entry!;
        bool keepsProgress = IsDatagram && !IsReminder && !Window.IsComplete && !entry.IsUnacknowledged;
        bool hasStarted = Waveform is not null && !entry.IsUnacknowledged;
        entry.LeaveSession(keepsProgress ? Window.Base : 0, keepsProgress ? Window.BaseOffset : 0, hasStarted);
        Entry = null;
        MoveTo(DownlinkState.Free);

        // Nothing would show that a ship had dropped the first part of raw bytes, so they start again in a new session. If the ship
        // may have them all, the session stays, so that it knows the second copy; unless it could then mix two cuts on one link.
        if (!IsDatagram && !entry.IsUnacknowledged && !Window.IsComplete && (!entry.IsEndSent || _wasCutAgain))
        {
            entry.ForgetProgress();
        }
    }

    private void MoveTo(DownlinkState next)
    {
        context.Check(Transitions.Allows(State, next), Invariant.DownlinkTransition);
        State = next;
    }
}

using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>A message on its way down (Annex 5 §3.1.7).</summary>
internal sealed class DownlinkSession
{
    private bool _wasCutAgain;

    public FragmentWindow Window { get; } = new();

    /// <summary>Null unless the session <see cref="IsOpen"/>.</summary>
    public MessageEntry? Entry { get; private set; }

    /// <summary>Null until the first allocation.</summary>
    public Waveform? Waveform { get; private set; }

    /// <summary>Changes whenever fragment numbers change their meaning, which voids the grants made before.</summary>
    public int Generation { get; private set; }

    public bool IsOpen => Entry is not null;

    /// <summary>
    /// Whether the message is a datagram, whose addressee confirms it with type 22. Raw bytes end with their last acknowledgement.
    /// </summary>
    public bool IsDatagram { get; private set; }

    /// <summary>
    /// Whether the session only repeats the start fragment of a message that is all acknowledged. The ship knows the transaction
    /// from it, and sends its notification again.
    /// </summary>
    public bool IsReminder { get; private set; }

    /// <summary>When the ship last said that it had received a fragment.</summary>
    public long ReceivedAt { get; set; }

    /// <summary>Whether a type 22 has come that the masks have yet to bear out.</summary>
    public bool IsNotified { get; set; }

    /// <summary>Cycles in a row whose acknowledgements all failed to come.</summary>
    public int Unanswered { get; set; }

    public bool WasAnswered { get; set; }

    public bool WasMissed { get; set; }

    /// <summary>Whether a grant still waits for its acknowledgement.</summary>
    public bool IsAwaitingAck { get; set; }

    /// <summary>Bursts reported on since the last review, and those of them that were lost.</summary>
    public int Reported { get; set; }

    public int ReportedLost { get; set; }

    /// <summary>Fragments that this cycle has still to place; 0 once no turn will take them.</summary>
    public int Wanted { get; set; }

    /// <summary>Fragments placed in this cycle.</summary>
    public int Placed { get; set; }

    /// <summary>The last cycle with a burst so close to the DSCH that only the next cycle's mask may be able to report on it.</summary>
    public int LateBurstCycle { get; set; } = -1;

    public int Due => !IsReminder ? Window.Due : IsAwaitingAck ? 0 : 1;

    public bool IsDone => IsReminder ? Window.Base > 0 : Window.IsComplete;

    public void Open(MessageEntry entry, bool isDatagram)
    {
        Entry = entry;
        entry.Transfer = this;
        entry.Need = Need.None;
        IsDatagram = isDatagram;
        IsReminder = entry.IsAcknowledged;
        Waveform = null;
        _wasCutAgain = false;
        Generation++;
        Unanswered = Reported = ReportedLost = Placed = 0;
        WasAnswered = WasMissed = IsAwaitingAck = IsNotified = false;
        ReceivedAt = FlightContext.Never;
        Window.Open(entry.Length, entry.Number, entry.Offset, entry.IsStarted);
        Wanted = 1;
    }

    public void Use(Waveform waveform)
    {
        _wasCutAgain = Waveform is not null;
        Waveform = waveform;
        Generation++;
        Window.Cut(LinkRules.FragmentBytes(waveform));
        Wanted = Due;
    }

    /// <summary>Gives the message back to the queue, with its progress.</summary>
    public void Close()
    {
        MessageEntry entry = Entry!;
        bool keepsProgress = IsDatagram && !IsReminder && !Window.IsComplete && !entry.IsUnacknowledged;
        entry.Number = keepsProgress ? Window.Base : 0;
        entry.Offset = keepsProgress ? Window.BaseOffset : 0;
        entry.IsStarted |= Waveform is not null && !entry.IsUnacknowledged;
        entry.Transfer = null;
        Entry = null;

        // Nothing would show that a ship had dropped the first part of raw bytes, so they start again in a new session. If the ship
        // may have them all, the session stays, so that it knows the second copy; unless it could then mix two cuts on one link.
        if (!IsDatagram && !entry.IsUnacknowledged && (!entry.IsEndSent || _wasCutAgain))
        {
            entry.ForgetProgress();
        }
    }
}

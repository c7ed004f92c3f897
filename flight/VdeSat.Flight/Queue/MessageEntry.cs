using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>What a queued message is waiting for in this cycle.</summary>
internal enum Need : byte
{
    None,

    /// <summary>A page, in a window in which the ground expects the ship to be in view.</summary>
    Page,

    /// <summary>A page on the off chance, which only takes room that nothing else wants.</summary>
    BlindPage,

    Session,

    Short,

    Notice,
}

/// <summary>A message in the queue. Its progress outlives its sessions, which is how a transfer resumes on a later pass.</summary>
internal sealed class MessageEntry(FlightContext context, int firstWindow)
{
    /// <summary>Waiting this many cycles is worth one level of priority, so that nothing starves.</summary>
    public const int CyclesPerPriority = 4;

    /// <summary>A round is one sending of the whole message, and four reminders.</summary>
    public const int SessionsPerRound = 5;

    private const int MaxWaited = 1000;

    public MessageState State { get; private set; }

    /// <summary>Where its windows start in the table's array.</summary>
    public int FirstWindow { get; } = firstWindow;

    /// <summary>0 for a notice of the core's own, which raises no events.</summary>
    public long Id { get; set; }

    public MessageKind Kind { get; set; }

    public StationId Source { get; set; }

    public StationId Destination { get; set; }

    /// <summary>Null while the entry is free.</summary>
    public Contact? Contact { get; set; }

    public int Length { get; set; }

    public byte Priority { get; set; }

    /// <summary>The order of submission.</summary>
    public int Sequence { get; set; }

    public long Expiry { get; set; }

    /// <summary>Nothing is to be done before this slot: an answer or a repeat is awaited.</summary>
    public long Due { get; set; }

    public byte WindowCount { get; private set; }

    /// <summary>The first window that is not over.</summary>
    public byte Window { get; private set; }

    public bool HasEnteredWindow { get; private set; }

    public byte Repeats { get; set; }

    /// <summary>Transmissions of a short message or notice, or of a broadcast in this window.</summary>
    public byte Transmissions { get; set; }

    /// <summary>The ship's session that a notice names, or that a relayed message came in.</summary>
    public byte UplinkSession { get; set; }

    public bool NotifiesSource { get; set; }

    public Need Need { get; set; }

    /// <summary>The cycles for which its need has gone unmet.</summary>
    public short Waited { get; set; }

    /// <summary>What last held it up, for the event that ends it.</summary>
    public Reason Hindrance { get; set; }

    /// <summary>Whether <see cref="EventCode.Answered"/> has been raised since the ship was last out of view.</summary>
    public bool IsAnswered { get; private set; }

    /// <summary>The session that is sending it now, if any.</summary>
    public DownlinkSession? Transfer { get; private set; }

    public bool HasSession => State is MessageState.Sending or MessageState.Reminding;

    public bool IsLive => State is not (MessageState.Free or MessageState.Shelved);

    /// <summary>Its session ID, or 0 before the first.</summary>
    public byte Session { get; set; }

    /// <summary>A broadcast's Link ID, kept over repeats so that a ship can join fragments of several.</summary>
    public byte Link { get; set; }

    /// <summary>The first fragment not acknowledged.</summary>
    public int Number { get; private set; }

    /// <summary>The bytes before that fragment.</summary>
    public int Offset { get; private set; }

    /// <summary>Whether the ship may hold fragments beyond <see cref="Number"/>.</summary>
    public bool IsStarted { get; private set; }

    /// <summary>Whether all of it has been on the air. Until then no notification can be for it.</summary>
    public bool IsEndSent { get; private set; }

    /// <summary>Whether every fragment is acknowledged, and only the notification is missing.</summary>
    public bool IsAcknowledged => State is MessageState.Unconfirmed or MessageState.Reminding or MessageState.Shelved;

    /// <summary>Whether it ends as sent if the notification does not come. Without a datagram, a reminder could deliver it twice.</summary>
    public bool IsOnLastChance { get; private set; }

    /// <summary>The times that the ship has been reminded of the notification.</summary>
    public byte Reminders { get; set; }

    public byte Stalls { get; set; }

    public int Rank => (Priority * CyclesPerPriority) + Waited;

    public bool IsUnacknowledged => Kind == MessageKind.UnacknowledgedShort || Destination.IsBroadcast;

    // An acknowledgement holds only in the session that had it, whose ID is forgotten with the progress.
    private bool StaysAcknowledged => IsAcknowledged && Session != 0;

    /// <summary>Whether it goes before another: by rank, then by age.</summary>
    public bool Precedes(MessageEntry other) => Rank != other.Rank ? Rank > other.Rank : Sequence < other.Sequence;

    /// <summary>Counts a cycle of waiting, unless the ship was served at this priority or below: then the message is only in line.</summary>
    public void Wait(int cycle)
    {
        bool isInLine = Kind == MessageKind.Data && Contact!.ServedCycle == cycle && Contact.ServedPriority <= Priority;
        Waited = (short)(isInLine ? 0 : Bounds.Min(Waited + 1, MaxWaited));
    }

    /// <summary>Puts a filled entry in the queue, with whatever progress it has kept.</summary>
    public void Enqueue()
    {
        if (State == MessageState.Shelved && (!StaysAcknowledged || Kind != MessageKind.Data))
        {
            MoveTo(MessageState.Free);
        }

        IsAnswered = false;
        MoveTo(IsAcknowledged ? MessageState.Unconfirmed : MessageState.Waiting);
    }

    public void ResetWindows(int count)
    {
        WindowCount = (byte)count;
        Window = 0;
        HasEnteredWindow = false;
    }

    public void EnterWindow() => HasEnteredWindow = true;

    public void NextWindow()
    {
        Window++;
        HasEnteredWindow = false;
        if (IsUnacknowledged)
        {
            Transmissions = 0;
        }
    }

    public void NoteShipInView() => IsAnswered = true;

    public void NoteShipOutOfView() => IsAnswered = false;

    public void NoteEndSent() => IsEndSent = true;

    /// <summary>Notes a transmission of a short message that the ship must answer.</summary>
    public void AwaitAnswer()
    {
        IsEndSent = true;
        Transmissions++;
        Waited = 0;
        if (State != MessageState.AwaitingAnswer)
        {
            MoveTo(MessageState.AwaitingAnswer);
        }
    }

    public void JoinSession(DownlinkSession session)
    {
        Transfer = session;
        Need = Need.None;
        MoveTo(IsAcknowledged ? MessageState.Reminding : MessageState.Sending);
    }

    /// <summary>Takes the progress from its session as that closes.</summary>
    public void LeaveSession(int number, int offset, bool hasStarted)
    {
        Transfer = null;
        Number = number;
        Offset = offset;
        IsStarted |= hasStarted;
    }

    /// <summary>Closes its session, and waits for another that goes on from there.</summary>
    public void Pause()
    {
        Transfer!.Close();
        MoveTo(StaysAcknowledged ? MessageState.Unconfirmed : MessageState.Waiting);
    }

    /// <summary>Closes a session that has had all its fragments acknowledged, but no notification.</summary>
    public void AwaitNotification(bool isLastChance)
    {
        IsOnLastChance = isLastChance;
        Transfer!.Close();
        Reminders++;

        // Reminders that arrive and bring nothing mean that the ship lacks part of the message after all: then all goes again.
        MoveTo(Reminders % SessionsPerRound == 0 ? MessageState.Waiting : MessageState.Unconfirmed);
    }

    /// <summary>Closes any session and frees the entry. A message that did not get through keeps its progress.</summary>
    public void End(bool gotThrough)
    {
        Transfer?.Close();
        Contact = null;
        Need = Need.None;
        if (gotThrough)
        {
            ForgetProgress();
        }

        MoveTo(StaysAcknowledged ? MessageState.Shelved : MessageState.Free);
    }

    public void ForgetProgress()
    {
        Number = Offset = 0;
        Session = 0;
        IsStarted = IsEndSent = IsOnLastChance = false;
    }

    private void MoveTo(MessageState next)
    {
        context.Check(Transitions.Allows(State, next), Invariant.MessageTransition);
        State = next;
    }
}

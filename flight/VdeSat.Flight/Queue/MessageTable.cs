using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The queue: a fixed number of entries, from submission to the event that ends each.</summary>
internal sealed class MessageTable
{
    private const int MaxDataBytes = 0xFF_FFFF;

    // Session 0 is that of short messages.
    private const int SessionIds = 255;

    private readonly FlightContext _context;
    private readonly ContactTable _contacts;

    // The live entries come first, then the free ones from the most recently ended to the least.
    private readonly MessageEntry[] _entries;
    private readonly long[] _windows;
    private readonly Submission _own = new();
    private int _sequence;
    private int _lastDownlinkSession;
    private int _lastUplinkSession;

    public MessageTable(FlightContext context, ContactTable contacts)
    {
        _context = context;
        _contacts = contacts;
        _lastDownlinkSession = context.Random(SessionIds);
        _lastUplinkSession = context.Random(SessionIds);
        _entries = new MessageEntry[context.Options.Messages];
        _windows = new long[2 * context.Options.WindowsPerMessage * _entries.Length];
        for (int index = 0; index < _entries.Length; index++)
        {
            _entries[index] = new MessageEntry(context, 2 * context.Options.WindowsPerMessage * index);
        }
    }

    public int Count { get; private set; }

    /// <summary>A live entry. Ending one moves only those after it, so walk backwards to end entries on the way.</summary>
    public MessageEntry At(int index) => _entries[index];

    public MessageEntry? Find(long id)
    {
        int index = IndexOf(id, Count);
        return index < 0 ? null : _entries[index];
    }

    public long WindowStart(MessageEntry entry) => _windows[entry.FirstWindow + (2 * entry.Window)];

    public long WindowEnd(MessageEntry entry) => _windows[entry.FirstWindow + (2 * entry.Window) + 1];

    public Reason Add(Submission message)
    {
        int known = IndexOf(message.Id, _entries.Length);
        Reason refusal = known >= 0 && known < Count ? Reason.Duplicate : Check(message);
        if (refusal != Reason.None)
        {
            return refusal;
        }

        int index = known >= 0 ? known : _entries.Length - 1;
        MessageEntry entry = _entries[index];
        System.Array.Copy(_entries, Count, _entries, Count + 1, index - Count);
        _entries[Count] = entry;

        // A message that comes back with the ID that it had before resumes where it stopped, if its session ID is still free.
        if (known < 0 || entry.Length != message.Length || entry.Destination != message.Destination || entry.Source != message.Source
            || (entry.Session != 0 && UsesSession(entry.Destination, isUplink: false, entry.Session)))
        {
            entry.ForgetProgress();
        }

        Count++;
        Fill(entry, message);
        return SetWindows(entry, message.Windows);
    }

    /// <summary>Queues a ship's message for another ship, or says in a final event why it cannot.</summary>
    public void Relay(long id, UplinkRecord record)
    {
        MessageKind kind = record.Kind switch
        {
            UplinkKind.Data => MessageKind.Data,
            UplinkKind.AcknowledgedShort => MessageKind.AcknowledgedShort,
            _ => MessageKind.UnacknowledgedShort,
        };
        Submission message = Own(id, kind, record.Destination, record.Session);
        message.Source = record.Source;
        message.Length = _context.Store is IRelayStore store ? store.RelayLength(id) : record.Length;
        message.Priority = record.Priority;
        message.NotifySource = kind != MessageKind.UnacknowledgedShort;

        // Ships, and the notices owed to them, must not crowd out the ground, which has its own copy and can send it by another way.
        int relayed = 0;
        for (int index = 0; index < Count; index++)
        {
            relayed += _entries[index].Source.IsShore && _entries[index].Id != 0 ? 0 : 1;
        }

        Reason refusal = 2 * relayed >= _entries.Length ? Reason.QueueFull : Add(message);
        _context.Report(refusal == Reason.None ? EventCode.RelayQueued : EventCode.Failed, id, record.Destination, record.Length, refusal);
    }

    public Reason SetWindows(MessageEntry entry, TimeWindow[]? windows)
    {
        if (!AreSound(windows))
        {
            return Reason.BadArgument;
        }

        entry.ResetWindows(windows is null ? 0 : windows.Length);
        for (int index = 0; index < entry.WindowCount; index++)
        {
            _windows[entry.FirstWindow + (2 * index)] = windows![index].Start.Index;
            _windows[entry.FirstWindow + (2 * index) + 1] = windows[index].End.Index;
        }

        return Reason.None;
    }

    public void Report(MessageEntry entry, EventCode code, int value, Reason reason = Reason.None)
    {
        if (entry.Id != 0)
        {
            _context.Report(code, entry.Id, entry.Destination, value, reason);
        }
    }

    /// <summary>Ends a message, and any session that it has, with a final event.</summary>
    public void Finish(MessageEntry entry, EventCode code, Reason reason = Reason.None)
    {
        Contact contact = entry.Contact!;
        contact.Users--;
        if (contact.ShortInFlight == entry)
        {
            contact.ShortInFlight = null;
        }

        entry.End(gotThrough: code is EventCode.Delivered or EventCode.Sent);
        int index = Count - 1;
        while (_entries[index] != entry)
        {
            index--;
        }

        _entries[index] = _entries[--Count];
        _entries[Count] = entry;
        Report(entry, code, entry.Length, reason);
        if (code == EventCode.Delivered)
        {
            _context.Count(Counter.BytesDelivered, entry.Length);
            if (entry.NotifiesSource)
            {
                Add(Own(0, MessageKind.Notice, entry.Source, entry.UplinkSession));
            }
        }
    }

    /// <summary>Notes a whole transmission of what nobody acknowledges, and ends the message after its last.</summary>
    public void FinishTransmission(MessageEntry entry)
    {
        entry.NoteEndSent();
        entry.Waited = 0;
        entry.Need = Need.None;
        bool hasWindow = entry.Window < entry.WindowCount;
        if (++entry.Transmissions < entry.Repeats)
        {
            entry.Due = hasWindow
                ? WindowStart(entry) + ((WindowEnd(entry) - WindowStart(entry)) / entry.Repeats * entry.Transmissions)
                : _context.Now + Slot.PerFrame - LinkRules.SubframeSlots;
        }
        else if (entry.Window + 1 < entry.WindowCount)
        {
            entry.NextWindow();
        }
        else
        {
            Finish(entry, EventCode.Sent);
        }
    }

    /// <summary>
    /// A session ID that nothing in the queue uses with a ship, in one direction. IDs go round in order, because a ship remembers
    /// sessions that have left the queue; and from a random start, so that a restart seldom repeats one.
    /// </summary>
    public int FreeSession(StationId ship, bool isUplink)
    {
        int session = isUplink ? _lastUplinkSession : _lastDownlinkSession;
        for (int tries = 0; tries < SessionIds; tries++)
        {
            session = (session % SessionIds) + 1;
            if (!UsesSession(ship, isUplink, session))
            {
                break;
            }
        }

        if (isUplink)
        {
            _lastUplinkSession = session;
        }
        else
        {
            _lastDownlinkSession = session;
        }

        return session;
    }

    private bool UsesSession(StationId ship, bool isUplink, int session)
    {
        for (int index = 0; index < Count; index++)
        {
            MessageEntry entry = _entries[index];
            StationId sender = entry.Kind == MessageKind.Notice ? entry.Destination : entry.Source;
            if (isUplink ? entry.UplinkSession == session && sender == ship : entry.Session == session && entry.Destination == ship)
            {
                return true;
            }
        }

        return false;
    }

    private Submission Own(long id, MessageKind kind, StationId destination, int session)
    {
        _own.Id = id;
        _own.Kind = kind;
        _own.Source = StationId.Shore;
        _own.Destination = destination;
        _own.Session = session;
        _own.Length = _own.Priority = 0;
        _own.NotifySource = false;
        _own.Expiry = new Slot(_context.Now + ((long)_context.Options.RelayLifetimeMinutes * Slot.PerFrame));
        return _own;
    }

    private int IndexOf(long id, int end)
    {
        for (int index = 0; index < end && id != 0; index++)
        {
            if (_entries[index].Id == id)
            {
                return index;
            }
        }

        return -1;
    }

    private Reason Check(Submission message)
    {
        bool isShort = message.Kind is MessageKind.AcknowledgedShort or MessageKind.UnacknowledgedShort;
        bool mayBroadcast = message.Kind is MessageKind.Data or MessageKind.UnacknowledgedShort;
        bool isSound = message.Kind is >= MessageKind.Data and <= MessageKind.Notice
            && message.Length >= 0 && message.Priority is >= 0 and <= 15
            && message.Repeats is >= 1 and <= 255 && message.Session is >= 0 and <= 255
            && (mayBroadcast || !message.Destination.IsBroadcast)
            && (message.Link.Value == 0 || Waveform.Find(message.Link) is { Use: LinkUse.Downlink })
            && AreSound(message.Windows);
        int maxLength = isShort ? DownlinkShortMessage.MaxDataLength : MaxDataBytes;
        if (!isSound)
        {
            return Reason.BadArgument;
        }

        if (message.Length > maxLength)
        {
            return Reason.TooLarge;
        }

        if (message.Expiry.Index <= _context.Now)
        {
            return Reason.Expired;
        }

        return Count == _entries.Length ? Reason.QueueFull : Reason.None;
    }

    private bool AreSound(TimeWindow[]? windows)
    {
        for (int index = 0; windows is not null && index < windows.Length; index++)
        {
            TimeWindow window = windows[index];
            if (index >= _context.Options.WindowsPerMessage || window.Start.Index < 0 || window.End <= window.Start
                || (index > 0 && window.Start < windows[index - 1].Start))
            {
                return false;
            }
        }

        return true;
    }

    private void Fill(MessageEntry entry, Submission message)
    {
        entry.Id = message.Id;
        entry.Kind = message.Kind;
        entry.Source = message.Source;
        entry.Destination = message.Destination;
        entry.Contact = _contacts.Get(message.Destination);
        entry.Contact.Users++;
        entry.Length = message.Length;
        entry.Priority = (byte)message.Priority;
        entry.Sequence = _sequence++;
        entry.Due = _context.Now;
        entry.Expiry = message.Expiry.Index;
        entry.Repeats = (byte)message.Repeats;
        entry.Link = (byte)message.Link.Value;
        entry.UplinkSession = (byte)message.Session;
        entry.NotifiesSource = message.NotifySource;
        entry.Transmissions = entry.Reminders = entry.Stalls = 0;
        entry.Waited = 0;
        entry.Hindrance = Reason.NoWindow;
        entry.Enqueue();
    }
}

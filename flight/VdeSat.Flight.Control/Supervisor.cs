namespace VdeSat.Flight.Control;

/// <summary>
/// Decides whether the payload may transmit, and whether it is in safe mode. It has no thread, clock or I/O, and every call takes
/// effect at once, whatever state the store is in. <c>docs/safety.md</c> gives the rules.
/// </summary>
/// <remarks>Call it from one thread at a time, and never from inside a call on the flight core, <see cref="NoteBurst"/> excepted.</remarks>
public sealed class Supervisor
{
    public const int ShortestGroundTimeoutS = 10;

    // The others are known in advance, so the bursts that were prepared before them may run to their end.
    private const Hold CuttingHolds = Hold.Commanded | Hold.Doubt | Hold.Inhibit | Hold.SafeMode | Hold.GroundSilent;

    // The time at which the ground was heard is stored this often in a timeout. After a restart the timer may run out that much early.
    private const int HeardSavesPerTimeout = 16;

    private readonly IControlStore _store;
    private readonly IControlSink _sink;
    private readonly StandingOrders _orders;
    private long _now;

    // The values of the store's count that cover the start, and the last order.
    private long _startMark;
    private long _ordersMark;
    private long _heardSavedAt;
    private bool _isInhibited;

    public Supervisor(IControlStore store, IRetainedWord retained, IControlSink sink)
    {
        _store = store;
        _sink = sink;
        _orders = new StandingOrders(store, retained);
        KeepOut = new KeepOutTimes(store);
        Duty = new DutyMeter(store);
    }

    /// <summary>The causes of silence that are in force.</summary>
    public Hold Holds { get; private set; }

    public KeepOutTimes KeepOut { get; }

    public DutyMeter Duty { get; }

    public SafeCause SafeCause => _orders.SafeCause;

    public bool IsSilenced => _orders.IsSilenced;

    /// <summary>Whether the orders in force would survive a power cut.</summary>
    public bool IsStored => _store.Durable >= _ordersMark;

    /// <summary>How long the ground may go unheard, or 0 for ever.</summary>
    public long GroundTimeoutS => Slots.ToSeconds(_orders.GroundTimeoutSlots);

    /// <summary>The slot by which <see cref="Advance"/> must next be called.</summary>
    public long NextChange
    {
        get
        {
            long next = Slots.Min(KeepOut.NextChange(_now), Duty.NextChange);
            return GroundDeadline > _now ? Slots.Min(next, GroundDeadline) : next;
        }
    }

    private long GroundDeadline => _orders.GroundTimeoutSlots > 0 ? _orders.GroundHeardAt + _orders.GroundTimeoutSlots : Slots.Never;

    public long GroundUnheardS(long now) => Slots.ToSeconds(Slots.Max(0, now - _orders.GroundHeardAt));

    /// <summary>The first call. Make the store durable after it, before anything that could crash, so that a restart is counted.</summary>
    /// <param name="now">The slot.</param>
    /// <param name="finding">The state in which the store was found.</param>
    /// <param name="wasSilenced">Whether the store holds an order of silence elsewhere, as that of an earlier release does.</param>
    public void Start(long now, StoreFinding finding, bool wasSilenced)
    {
        _orders.Start(now, finding, wasSilenced);
        _startMark = _ordersMark = _store.Committed;
        if (_orders.GroundTimeoutSlots == 0 || _orders.GroundHeardAt > now)
        {
            _orders.GroundHeardAt = now;
        }

        Duty.Start(now, _orders.WasStoppedCleanly);
        Advance(now);
    }

    /// <summary>Records a clean stop. Nothing may be transmitted, and no command taken, after it.</summary>
    public void Stop()
    {
        Duty.Save();
        _orders.Stop();
        _ordersMark = _store.Committed;
    }

    /// <summary>Moves to a slot. Call it before each step of the flight core, with that step's slot.</summary>
    public void Advance(long now)
    {
        if (now < _now)
        {
            _orders.GroundHeardAt = Slots.Min(_orders.GroundHeardAt, now);
        }

        _now = now;
        Duty.Advance(now);
        Review();
    }

    /// <summary>Call it when <see cref="IControlStore.Durable"/> may have risen.</summary>
    public void NoteStore()
    {
        if ((Holds & Hold.StartNotStored) != 0)
        {
            Review();
        }
    }

    public void NoteBurst(long slot, int slots) => Duty.Add(slot, slots);

    /// <summary>A frame has come that is authentic and belongs to the present session.</summary>
    public void NoteGroundHeard(long now)
    {
        _orders.GroundHeardAt = now;
        long interval = _orders.GroundTimeoutSlots / HeardSavesPerTimeout;
        if (interval > 0 && (now - _heardSavedAt >= interval || now < _heardSavedAt))
        {
            _heardSavedAt = now;
            _orders.Save();
        }

        Review();
    }

    /// <summary>The spacecraft's input. No command reaches it.</summary>
    public void SetInhibit(bool isInhibited)
    {
        _isInhibited = isInhibited;
        Review();
    }

    public void Silence(long commandId, bool isTimeTagged)
    {
        _orders.IsSilenced = true;
        if (!isTimeTagged)
        {
            _orders.SilenceId = commandId;
            _orders.IsInDoubt = false;
        }

        Apply();
    }

    /// <summary>Ends a commanded silence, a doubt and safe mode, since it is the only such order that an older gateway has.</summary>
    public void Resume()
    {
        _orders.IsSilenced = _orders.IsInDoubt = false;
        LeaveSafeMode();
    }

    /// <summary>Ends a commanded silence and nothing else. False if the ground has ordered silence since it sent this command.</summary>
    public bool ResumeByTimeTag(long commandId)
    {
        if (commandId < _orders.SilenceId)
        {
            return false;
        }

        _orders.IsSilenced = false;
        Apply();
        return true;
    }

    /// <summary>The ground says that it has no order of silence in force.</summary>
    public void EndDoubt()
    {
        _orders.IsInDoubt = false;
        Apply();
    }

    /// <summary>Replaces the keep-out times with pairs of a first slot and the slot after the last. False unless they are in order.</summary>
    public bool SetKeepOut(long[] bounds)
    {
        bool isSound = KeepOut.Set(bounds);
        Apply();
        return isSound;
    }

    /// <summary>Limits the time on the air in any period; 0 lifts the limit. False if a value is out of range.</summary>
    public bool SetDutyLimit(long periodS, long limitS)
    {
        bool isSound = Duty.Set(periodS, limitS);
        Apply();
        return isSound;
    }

    /// <summary>Sets how long the ground may go unheard; 0 stops the timer. False if that is too short.</summary>
    public bool SetGroundTimeout(long seconds)
    {
        if (seconds is not (0 or >= ShortestGroundTimeoutS))
        {
            return false;
        }

        _orders.GroundTimeoutSlots = Slots.FromSeconds(seconds);
        Apply();
        return true;
    }

    /// <summary>The first cause is kept.</summary>
    public void EnterSafeMode(SafeCause cause)
    {
        if (SafeCause == SafeCause.None)
        {
            _orders.SafeCause = cause;
            Apply();
        }
    }

    public void LeaveSafeMode()
    {
        _orders.SafeCause = SafeCause.None;
        _orders.ForgetRestarts();
        Apply();
    }

    /// <summary>For a watchdog that is about to restart the payload, from any thread: the next start is in safe mode.</summary>
    public void NoteFatalHang(SafeCause cause) => _orders.Retain(cause);

    private static Hold When(bool condition, Hold hold) => condition ? hold : Hold.None;

    // The transmitter comes first, and the record after it.
    private void Apply()
    {
        Review();
        _orders.Save();
        _ordersMark = _store.Committed;
    }

    private void Review()
    {
        Hold holds = When(_orders.IsSilenced, Hold.Commanded) | When(_orders.IsInDoubt, Hold.Doubt) | When(_isInhibited, Hold.Inhibit)
            | When(SafeCause != SafeCause.None, Hold.SafeMode) | When(_now >= GroundDeadline, Hold.GroundSilent)
            | When(KeepOut.Covers(_now), Hold.KeepOut) | When(Duty.IsSpent, Hold.DutyLimit)
            | When(_store.Durable < _startMark, Hold.StartNotStored);
        if (holds == Holds)
        {
            return;
        }

        Hold changed = holds ^ Holds;
        Holds = holds;
        _sink.SetSilence(holds != Hold.None, (holds & CuttingHolds) != 0);
        Announce(changed & Hold.Commanded, ControlEvent.Silenced, ControlEvent.Resumed);
        Announce(changed & Hold.Doubt, ControlEvent.SilenceInDoubt, ControlEvent.DoubtEnded);
        Announce(changed & Hold.Inhibit, ControlEvent.Inhibited, ControlEvent.InhibitLifted);
        Announce(changed & Hold.SafeMode, ControlEvent.SafeModeEntered, ControlEvent.SafeModeLeft);
        Announce(changed & Hold.GroundSilent, ControlEvent.GroundSilent, ControlEvent.GroundHeard);
        Announce(changed & Hold.KeepOut, ControlEvent.KeepOutBegan, ControlEvent.KeepOutEnded);
        Announce(changed & Hold.DutyLimit, ControlEvent.DutyLimitReached, ControlEvent.DutyAvailable);
    }

    private void Announce(Hold changed, ControlEvent began, ControlEvent ended)
    {
        if (changed != Hold.None)
        {
            _sink.Report((Holds & changed) != 0 ? began : ended, changed == Hold.SafeMode ? (int)SafeCause : 0);
        }
    }
}

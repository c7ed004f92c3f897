using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The life of uplink sessions: requests, fragments and acknowledgements (Annex 5 §3.12 and §3.13.6).</summary>
internal sealed class UplinkChannel
{
    private const int MaxUnansweredCycles = 3;
    private const int DoubtCycles = 3;
    private const long CannotBeTaken = long.MaxValue;
    private const int BytesPerKilobyte = 1024;

    // A request gives its size in these parts of the largest message that the board allows.
    private const int SizeSteps = 15;

    // From the second silent cycle on, each is taken to mean that the ship is this much weaker than was thought.
    private const int SilenceStepDb = 6;

    // In time and not in cycles, which stop during a silence: a ship that gives a file up shuns its session only a little longer.
    private const int MaxWaitingSlots = 15 * LinkRules.SubframeSlots;

    // A store that takes longer has hung, and the ship had better try again.
    private const int MaxStoringSlots = 4 * LinkRules.SubframeSlots;

    private readonly FlightContext _context;
    private readonly BoardKeeper _boards;
    private readonly MessageTable _table;
    private readonly GrantBook _book;
    private readonly UplinkVault _vault;

    public UplinkChannel(FlightContext context, BoardKeeper boards, MessageTable table, GrantBook book, UplinkVault vault)
    {
        _context = context;
        _boards = boards;
        _table = table;
        _book = book;
        _vault = vault;
        Sessions = new UplinkSession[context.Options.Sessions];
        for (int index = 0; index < Sessions.Length; index++)
        {
            Sessions[index] = new UplinkSession(context, vault.MaxFragments);
        }
    }

    public UplinkSession[] Sessions { get; }

    /// <summary>The acknowledgements that this turn of the ASC must carry.</summary>
    public int AcksDue { get; private set; }

    /// <summary>No later than this, <see cref="Step"/> has work.</summary>
    public long NextStep { get; private set; } = FlightContext.Never;

    /// <summary>A ship's unfinished session, if it has one.</summary>
    public UplinkSession? Find(Contact contact)
    {
        foreach (UplinkSession session in Sessions)
        {
            if (session.Contact == contact && !session.IsOver)
            {
                return session;
            }
        }

        return null;
    }

    /// <summary>Takes a ship's request, or its answer to a poll. A ship has one session at a time.</summary>
    public void Request(Contact contact, int priority, int sizeInFifteenths, bool isPoll)
    {
        UplinkSession? session = Find(contact);
        if (isPoll && session is { IsActive: true })
        {
            return;
        }

        // A ship that asks again has finished with a start fragment that it did not fill.
        if (session is { IsActive: true, Ledger.HoldsOnlyStart: true } && session.Start is not (StartReading.Unfinished or StartReading.BareAndFull))
        {
            EndAtStart(session);
            session = null;
        }

        session ??= Claim(priority);
        if (session is null)
        {
            _context.Count(Counter.RequestsRefused);
            return;
        }

        if (session.State == UplinkState.Free)
        {
            session.Id = _table.FreeSession(contact.Station, isUplink: true);
        }

        if (!session.IsActive)
        {
            session.Request(contact);
            _context.Report(EventCode.UplinkRequested, 0, contact.Station, session.Id);
        }

        long maxBytes = (long)BytesPerKilobyte * _boards.Current.MaxUplinkKilobytes;
        session.Priority = priority;
        session.ExpectedBytes = (int)(maxBytes * Bounds.Max(sizeInFifteenths, 1) / SizeSteps);
        session.Doubt = session.Ledger.IsEmpty ? 0 : DoubtCycles;
        session.Cn0DbHz = (float)LinkRules.ToCn0DbHz(contact.UplinkCqi, _context.UplinkSignalling);
        session.Power = PowerControl.Default;
        session.LiveAt = _context.Now;
        session.Unanswered = 0;
    }

    /// <summary>Takes a fragment, and says whether a grant expected it in its slot.</summary>
    public bool Receive(long slot, int carrierHz, Waveform waveform, byte[] payload, int at, int cqi)
    {
        Fragment fragment = Fragment.Read(payload, at);
        for (int age = 0; age < _book.Count; age++)
        {
            Grant grant = _book.At(age);
            if (grant.Uplink is { IsActive: true } session && grant.Generation == session.Generation
                && grant.UplinkHz == carrierHz && grant.Waveform == waveform && grant.BurstAt(slot) >= 0
                && fragment.Source == grant.Station && fragment.Session == session.Id && fragment.Satellite == _context.Options.Satellite
                && FragmentLedger.IsSound(fragment))
            {
                session.Contact!.Hear(_context.Now);
                session.CqiSum += cqi;
                session.Heard++;
                session.LiveAt = _context.Now;
                Take(session, grant.FirstPosition + grant.BurstAt(slot), fragment, waveform, payload, at);
                return true;
            }
        }

        return false;
    }

    /// <summary>Stores lone start fragments as their allocations end, so that they are durable by the next turn of the ASC.</summary>
    public void Step()
    {
        if (_context.Now < NextStep)
        {
            return;
        }

        NextStep = FlightContext.Never;
        foreach (UplinkSession session in Sessions)
        {
            if (LoneUntil(session) <= _context.Now)
            {
                EndAtStart(session);
            }

            NextStep = Bounds.Min(NextStep, LoneUntil(session));
        }
    }

    public void Review()
    {
        AcksDue = 0;
        foreach (UplinkSession session in Sessions)
        {
            session.DropAcks();
            if (session.IsActive && session.Ledger.HoldsOnlyStart)
            {
                ReviewLoneStart(session);
            }

            if (IsSpent(session))
            {
                Release(session);
            }
            else if (session.IsActive || session.IsOver)
            {
                ReviewSession(session);
                AcksDue += session.AcksOwed > 0 ? 1 : 0;
            }
        }
    }

    /// <summary>Writes the next type 13 that is due, or that may go a second time, and returns its length; 0 if there is none.</summary>
    public int WriteAck(bool isRepeat)
    {
        foreach (UplinkSession session in Sessions)
        {
            if (session.AcksOwed > 0 && session.IsAckRepeat == isRepeat)
            {
                session.NoteAckSent();

                // The link and each further subframe are given by type 12 (Table 80), so that a lost type 13 costs no channel.
                int length = new UplinkAck
                {
                    Satellite = _context.Options.Satellite,
                    Station = session.Contact!.Station,
                    Session = session.AckedId,
                    Cqi = session.Cqi,
                    Power = session.Power,
                }.Write(_context.Buffer, 0);
                session.WriteMask(_context.Buffer);
                return length;
            }
        }

        return 0;
    }

    private void Take(UplinkSession session, int position, Fragment fragment, Waveform waveform, byte[] payload, int at)
    {
        if (session.Doubt > 0)
        {
            if (fragment.Number == 0)
            {
                _vault.Drop(session);
            }
            else if (position != session.AllocatedBeforeCycle)
            {
                return;
            }

            session.Doubt = 0;
        }

        bool fits = fragment.Number < session.Ledger.Capacity;
        if (!fits || !_vault.Put(session, fragment, payload, at))
        {
            _context.Report(EventCode.UplinkRefused, 0, fragment.Source, session.Ledger.Bytes, fits ? Reason.StoreFull : Reason.TooLarge);
            _vault.Drop(session);
            session.Refuse();
            return;
        }

        _context.Count(Counter.FragmentsReceived);
        session.Destination = fragment.Destination;
        if (session.Ledger.IsEmpty)
        {
            session.LoneCycles = 0;
        }

        session.Ledger.Add(fragment, waveform);
        session.MarkReceived(position);
        if (fragment.Number == 0)
        {
            session.Start = StartFragment.Read(payload, at + Fragment.HeaderLength, fragment.DataLength, waveform);
            NextStep = Bounds.Min(NextStep, LoneUntil(session));
        }

        if (fragment.Number == 0 && session.Start == StartReading.Whole)
        {
            EndAtStart(session);
        }
        else if (session.Ledger.IsComplete)
        {
            Store(session);
        }
    }

    // D10: its allocation has ended with nothing more. Where the rest may only have been lost, the ship first gets its retries.
    private void ReviewLoneStart(UplinkSession session)
    {
        if (session.Doubt > 0 || session.Start == StartReading.Unfinished)
        {
            return;
        }

        session.LoneCycles += session.GrantedCycle == _context.Cycle - 1 ? 1 : 0;
        bool hasWaited = session.LoneCycles > MaxUnansweredCycles || _context.Now - session.LiveAt > MaxWaitingSlots;
        if (session.MayEndAtStart || hasWaited)
        {
            EndAtStart(session);
        }
    }

    private long LoneUntil(UplinkSession session) =>
        session.MayEndAtStart ? _book.LastEndOf(session) + LinkRules.TurnaroundSlots : FlightContext.Never;

    private void EndAtStart(UplinkSession session)
    {
        session.Ledger.EndAtStart();
        Store(session);
    }

    private void Store(UplinkSession session)
    {
        session.Complete();
        if (_vault.Complete(session))
        {
            session.StoreMark = _context.StoreMark;
        }
        else
        {
            session.Refuse();
        }
    }

    // Whether nothing is left to keep, or to tell the ship.
    private bool IsSpent(UplinkSession session) => session.State switch
    {
        UplinkState.Acknowledged => true,
        UplinkState.Suspended => session.Ledger.IsEmpty,
        UplinkState.Refused => session.GrantedCycle < _context.Cycle - 1,
        UplinkState.Complete => !session.IsStored && _context.Now - session.LiveAt > MaxStoringSlots,
        _ => false,
    };

    private void ReviewSession(UplinkSession session)
    {
        if (session.Heard > 0)
        {
            session.Cqi = session.CqiSum / session.Heard;
            session.Cn0DbHz = (float)LinkRules.ToCn0DbHz(session.Cqi, session.Waveform!) - LinkRules.ToDb(session.Power);
            Waveform next = LinkChoice.Uplink(_context.Options, session.Cn0DbHz, session.Waveform);
            session.Power = LinkChoice.Power(session.Cn0DbHz - next.ThresholdCn0DbHz);
            session.CqiSum = session.Heard = session.Unanswered = 0;
            session.OweAcks();
            session.FreezeMask();
            if (session.Doubt > 0 && --session.Doubt == 0)
            {
                // The deciding burst never comes. A new session ID makes the ship start again.
                _vault.Drop(session);
                session.Id = _table.FreeSession(session.Contact!.Station, isUplink: true);
                session.Generation++;
            }
        }
        else if (session.State == UplinkState.Complete)
        {
            session.OweAcks();
        }
        else if (session.GrantedCycle == _context.Cycle - 1)
        {
            // Annex 5 §3.12: a ship that gets no type 13 carries on as if all had arrived.
            session.OweAcks();
            session.FreezeMask();
            if (session.Unanswered > 0)
            {
                session.Cn0DbHz -= SilenceStepDb;
            }

            session.Unanswered++;
            session.Power = PowerControl.Default;
        }

        if (session.IsActive && (session.Unanswered >= MaxUnansweredCycles || _context.Now - session.LiveAt > MaxWaitingSlots))
        {
            Reason reason = session.Unanswered > 0 ? Reason.ContactLost : Reason.NoCapacity;
            _context.Report(EventCode.UplinkSuspended, 0, session.Contact!.Station, session.Ledger.Bytes, reason);
            session.Suspend();
        }
    }

    // A free session, or else the longest suspended, or else a request of lower priority that has had no channel yet.
    private UplinkSession? Claim(int priority)
    {
        UplinkSession? chosen = null;
        long cheapest = CannotBeTaken;
        foreach (UplinkSession session in Sessions)
        {
            long cost = CostOfTaking(session, priority);
            if (cost < cheapest)
            {
                chosen = session;
                cheapest = cost;
            }
        }

        if (chosen is { State: not UplinkState.Free })
        {
            Release(chosen);
        }

        return chosen;
    }

    private static long CostOfTaking(UplinkSession session, int priority) => session.State switch
    {
        UplinkState.Free => FlightContext.LongAgo,
        UplinkState.Suspended => session.LiveAt,
        UplinkState.Requested when session.Priority < priority => FlightContext.Never + session.Priority,
        _ => CannotBeTaken,
    };

    private void Release(UplinkSession session)
    {
        _vault.Drop(session);
        session.Release();
    }
}

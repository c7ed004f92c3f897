using System;
using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>
/// The payload's link layer (Annex 5 §3): a state machine stepped by slot, with no thread, clock or I/O of its own. It allocates
/// only in its constructor. Call it from one thread at a time.
/// </summary>
/// <remarks>
/// <see cref="Step"/> may come up to eight slots before its slot, and a burst may be received up to eight after its end.
/// The core keeps nothing over a restart: the host submits again what has had no final event, and stages its boards again.
/// </remarks>
public sealed class FlightCore
{
    private readonly FlightContext _context;
    private readonly BoardKeeper _boards;
    private readonly GrantBook _book;
    private readonly MessageTable _table;
    private readonly Dispatcher _dispatcher;
    private readonly QuietTimes _quiet;
    private readonly DopplerTables _doppler;
    private readonly AccessControl _access;
    private readonly DownlinkChannel _downlink;
    private readonly UplinkChannel _uplink;
    private readonly BulletinBroadcaster _bbsc;
    private readonly AnnouncementChannel _asc;
    private readonly FragmentTransmitter _fragments;
    private readonly BurstReceiver _receiver;
    private readonly Auditor _auditor;
    private long _next;

    /// <summary>A core with an empty queue and no board, and so silent. Its first step is in <paramref name="start"/> or later.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public FlightCore(FlightOptions options, IMessageStore store, IBurstSink bursts, IEventSink events, Slot start)
    {
        if (options.Satellite is < 0 or > 255 || options.Pairs is < 1 or > 63 || options.Sessions is < 1 or > 255 || options.Messages < 1
            || options.WindowsPerMessage is < 0 or > 255 || options.MaxUplinkBytes is < 0 or > 0xFF_FFFF || start.Index < Slot.PerFrame)
        {
            throw new ArgumentException("The satellite ID, the pairs, a capacity or the start is out of range.");
        }

        FlightContext context = _context = new(options, store, bursts, events, start.Index);
        ContactTable contacts = new(options);
        GrantBook book = _book = new(context);
        _boards = new(context);
        _quiet = new(context);
        _doppler = new(context);
        _table = new(context, contacts);
        _dispatcher = new(context, _table);
        _access = new(context, _boards);
        CyclePlan plan = new(context, _boards, _quiet, book);
        UplinkVault vault = new(context, _table);
        _downlink = new(context, _boards, _table, _access, book);
        _uplink = new(context, _boards, _table, book, vault);
        Pager pager = new(context, _table, _dispatcher);
        ShortMessenger shorts = new(context, _table, _dispatcher);
        ReceiptLists receipts = new(context, _table, _dispatcher);
        DownlinkScheduler down = new(context, _table, _dispatcher, book, plan, _downlink);
        UplinkScheduler up = new(context, book, plan, _uplink);
        _auditor = new(context, _boards, _table, contacts, book, _downlink, _uplink);
        CyclePlanner planner = new(context, _boards, _access, _dispatcher, pager, book, plan, _downlink, down, _uplink, up, _auditor);
        AnnouncementQueue queue = new(context, _dispatcher, _access, pager, shorts, receipts);
        RandomAccessChannel rac = new(context, _table, contacts, _access, shorts, receipts, _uplink, vault);
        _bbsc = new(context, _boards, _quiet);
        _asc = new(context, _boards, _quiet, queue, planner, plan, _uplink);
        _fragments = new(context, book, _quiet, _doppler, _downlink);
        _receiver = new(context, _boards, book, rac, _downlink, _uplink, vault);
        _next = start.Index;
    }

    /// <summary>The earliest slot in which <see cref="Step"/> has work. A command or a burst may bring it forward.</summary>
    public Slot NextStep => new(_next);

    /// <summary>Whether a board is in force and nothing has silenced the payload.</summary>
    public bool IsTransmitting => _boards.IsValid && _context.Silence == 0;

    /// <summary>The version of the board in force, or -1.</summary>
    public int BoardVersion => _boards.IsValid ? _boards.Current.Version : -1;

    /// <summary>The version of the board that waits for its start frame, or -1.</summary>
    public int StagedBoardVersion => _boards.Staged is { } board ? board.Version : -1;

    /// <summary>What was wrong with the last board offered to <see cref="StageBoard"/>.</summary>
    public BoardFault BoardFault => _boards.Fault;

    /// <summary>Whether data bursts are shifted where a Doppler table covers them. It starts on.</summary>
    public bool IsDopplerEnabled
    {
        get => _doppler.IsEnabled;
        set => _doppler.IsEnabled = value;
    }

    /// <summary>The messages in the queue.</summary>
    public int QueuedMessages => _table.Count;

    /// <summary>The transfers to ships in progress.</summary>
    public int DownlinkSessions
    {
        get
        {
            int count = 0;
            foreach (DownlinkSession session in _downlink.Sessions)
            {
                count += session.IsOpen ? 1 : 0;
            }

            return count;
        }
    }

    /// <summary>The transfers from ships in progress or waiting for a channel.</summary>
    public int UplinkSessions
    {
        get
        {
            int count = 0;
            foreach (UplinkSession session in _uplink.Sessions)
            {
                count += session.IsActive ? 1 : 0;
            }

            return count;
        }
    }

    /// <summary>A counter's value.</summary>
    public long Count(Counter counter) => _context.Read(counter);

    /// <summary>Moves to a later slot, and sends the bursts that start in it. Bursts of slots that were skipped count as lost.</summary>
    public void Step(Slot slot)
    {
        long now = slot.Index;
        if (now <= _context.Now)
        {
            return;
        }

        _context.Now = now;
        if (now < _next)
        {
            return;
        }

        _boards.Advance(now);
        _uplink.Step();
        if (IsTransmitting)
        {
            _bbsc.Step();
            _asc.Step();
            _fragments.Step();
            _auditor.CheckDuplex();
        }

        // Messages must still expire when no turn of the ASC comes to review them.
        _dispatcher.ReviewIfOverdue();
        _next = Bounds.Min(now - (now % Slot.PerFrame) + Slot.PerFrame, Bounds.Min(_boards.NextChange, _uplink.NextStep));
        if (IsTransmitting)
        {
            _next = Bounds.Min(_next, _fragments.NextBurst(now + 1));
            _next = Bounds.Min(_next, Bounds.Min(_bbsc.NextBurst(now + 1), _asc.NextBurst(now + 1)));
        }
    }

    /// <summary>Names the windows whose last slot is the one before <paramref name="end"/>. It changes nothing.</summary>
    public void Listen(Slot end, IWindowSink windows) => _receiver.Listen(end.Index, windows);

    /// <summary>Takes a burst that passed its CRC. Any bytes are safe.</summary>
    /// <param name="slot">The slot of its window.</param>
    /// <param name="carrierHz">The nominal centre of its window.</param>
    /// <param name="link">Its waveform.</param>
    /// <param name="payload">Its bytes, without CRC, which the core neither changes nor keeps.</param>
    /// <param name="cqi">Its quality; see <see cref="Cqi"/>.</param>
    public void Receive(Slot slot, int carrierHz, LinkId link, byte[] payload, int cqi)
    {
        _receiver.Receive(slot.Index, carrierHz, link, payload, cqi);
        _next = Bounds.Min(_next, _uplink.NextStep);
    }

    /// <summary>Queues a message, whose bytes must stay in the store until its final event, or says why not.</summary>
    /// <remarks>A message that ended unfinished resumes where it stopped if it comes again under the same ID.</remarks>
    public Reason Submit(Submission message) => message.Id == 0 ? Reason.BadArgument : _table.Add(message);

    /// <summary>Takes a message out of the queue, with the event <see cref="EventCode.Cancelled"/>.</summary>
    public Reason Cancel(long id)
    {
        if (_table.Find(id) is not { } entry)
        {
            return Reason.UnknownMessage;
        }

        _table.Finish(entry, EventCode.Cancelled);
        return Reason.None;
    }

    /// <summary>Replaces a queued message's windows.</summary>
    public Reason Reschedule(long id, TimeWindow[]? windows) =>
        _table.Find(id) is { } entry ? _table.SetWindows(entry, windows) : Reason.UnknownMessage;

    /// <summary>
    /// Takes a board's 191 bytes, in place of any already staged. It takes over on its start frame; if that is past, on the next
    /// frame, or at once when no board is in force.
    /// </summary>
    public Reason StageBoard(byte[] bytes)
    {
        _next = _context.Now + 1;
        Reason refusal = _boards.Stage(bytes);
        _book.VoidFrom = Bounds.Min(_book.VoidFrom, _boards.NextChange);
        return refusal;
    }

    /// <summary>Sets the Doppler table of a ship or, with station 0, of one broadcast. No points at all remove it.</summary>
    public Reason SetDoppler(StationId ship, long broadcastId, DopplerPoint[] points) => _doppler.Set(ship, broadcastId, points);

    /// <summary>Keeps some pairs (bit 0 is A) unused, in both directions, for a time.</summary>
    public Reason AddQuiet(int pairs, TimeWindow window) => _quiet.Add(pairs, window.Start.Index, window.End.Index);

    /// <summary>Drops all quiet times.</summary>
    public void ClearQuiet() => _quiet.Clear();

    /// <summary>Raises or lifts a cause of silence. The queue is kept, and transfers resume afterwards.</summary>
    public void SetSilence(SilenceCause cause, bool isSilent)
    {
        int silence = isSilent ? _context.Silence | (int)cause : _context.Silence & ~(int)cause;
        if (silence != _context.Silence)
        {
            _context.Silence = silence;
            _context.Report(isSilent ? EventCode.Silenced : EventCode.SilenceLifted, (int)cause);
            _next = _context.Now + 1;
        }
    }
}

using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>Sets message 10 by the load on the RAC (Annex 5 §3.2): tighter at once when it rises, looser in steps when it falls.</summary>
internal sealed class AccessControl(FlightContext context, BoardKeeper boards)
{
    private const int HighestLevel = 3;
    private const int CalmCyclesPerStep = 3;
    private const int LightSelectionInterval = 12;
    private const int LightRetries = 6;
    private const int RepeatsOfChange = 2;
    private const int RoutineSlots = Slot.PerFrame - LinkRules.SubframeSlots;

    private long _lastReview = context.Now;
    private long _lastSent = FlightContext.LongAgo;
    private int _sentVersion;
    private int _messages;
    private int _calmCycles;
    private int _repeatsOwed;

    /// <summary>0 for a light load, up to 3.</summary>
    public int Level { get; private set; }

    public int SelectionInterval => LightSelectionInterval << Level;

    public int Retries => LightRetries - Level;

    /// <summary>Whether message 10 must go in this cycle, because it changed or has not gone for a frame.</summary>
    public bool IsUrgent => _repeatsOwed > 0 || context.Now - _lastSent > RoutineSlots || _sentVersion != boards.Current.Version;

    public void NoteMessage()
    {
        _messages++;
        context.Count(Counter.RacMessages);
    }

    public void Review()
    {
        PairMap pair = boards.Signalling.Rac;
        int windows = 0;
        long from = Bounds.Max(_lastReview, context.Now - Slot.PerFrame);
        for (long start = pair.NextTurn(SlotFunction.Rac, from, out int span); start < context.Now;
            start = pair.NextTurn(SlotFunction.Rac, start + 1, out span))
        {
            windows += pair.Span(span).Slots / PairMap.UplinkSignallingSlots;
        }

        _lastReview = context.Now;
        if (windows == 0)
        {
            return;
        }

        // Two messages a window is a tenth of what the receiver can part, but already more than the ASC can answer.
        int messagesPerWindow = _messages / windows;
        int level = messagesPerWindow switch
        {
            >= 8 => HighestLevel,
            >= 4 => 2,
            >= 2 => 1,
            _ => 0,
        };
        _calmCycles = _messages < windows ? _calmCycles + 1 : 0;
        _messages = 0;
        context.Count(Counter.RacWindows, windows);
        if (level > Level || (Level > 0 && _calmCycles >= CalmCyclesPerStep))
        {
            Level = level > Level ? level : Level - 1;
            _calmCycles = 0;
            _repeatsOwed = RepeatsOfChange;
            context.Report(EventCode.AccessChanged, Level);
        }
    }

    public int Write(int at)
    {
        BulletinBoard board = boards.Current;
        _lastSent = context.Now;
        _sentVersion = board.Version;
        _repeatsOwed = Bounds.Max(_repeatsOwed - 1, 0);

        // Every delivery costs a ship one RAC message, so the default limit of 3 is kept for overload.
        // Deployed ships tell our networks from others by these very values (L13), so they must not change.
        return new MediaAccessControl
        {
            Satellite = board.Satellite,
            Network = board.Network,
            RoamingNetwork = board.RoamingNetwork,
            Access = Level == HighestLevel ? AccessPriority.NoShortMessages : AccessPriority.All,
            SelectionInterval = SelectionInterval,
            AccessLimit = Level switch { 0 => LinkRules.CurrentAccessLimit, 1 => 30, 2 => 10, _ => 3 },
            Status = Level == HighestLevel ? 1 : 0,
            Retries = Retries,
            BoardVersion = board.Version,
        }.Write(context.Buffer, at);
    }
}

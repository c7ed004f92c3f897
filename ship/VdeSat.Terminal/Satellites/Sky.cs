using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Terminal;

/// <summary>The satellites that a ship knows: where to listen for them, which sent a burst, and which to use (Annex 5 §3.1.9).</summary>
internal sealed class Sky(TerminalOptions options, Action<BoardReport> report)
{
    private const int MaxTracks = 16;
    private const int BurstSlots = PairMap.DownlinkSignallingSlots;
    private const int DefaultBbscSlots = 90;
    private const double HysteresisDb = 3;

    // A step of preference outweighs any difference of signal, so the signal only decides between equally preferred networks.
    private const int ForeignNetwork = 0;
    private const int RoamingNetwork = 1;
    private const int HomeNetwork = 2;
    private const int MeritPerPreference = 1000;
    private const double MaxCn0DbHz = 200;

    private readonly List<SatelliteTrack> _tracks = [];
    private readonly int[] _searchHz = [.. options.SearchChannels.Select(Channels.CentreHz).Where(hz => hz != 0).Distinct()];
    private SignallingMap[] _maps = [];
    private SatelliteTrack? _latest;
    private SatelliteTrack? _serving;
    private long _busyUntil;

    /// <summary>Adds the windows of every known BBSC and ASC, and those in which an unknown satellite's board could be.</summary>
    public void Listen(long end, List<ReceiveWindow> windows)
    {
        long start = end - BurstSlots;
        int first = windows.Count;
        if (start % BurstSlots == 0 && (start % Slot.PerFrame < DefaultBbscSlots || !HasService(start)))
        {
            foreach (int carrierHz in _searchHz)
            {
                windows.Add(new(new Slot(start), carrierHz, LinkId.DownlinkSignalling));
            }
        }

        foreach (SignallingMap map in _maps)
        {
            if (map.Bbsc.StartsBurst(SlotFunction.Bbsc, start, BurstSlots))
            {
                AddOnce(windows, first, new(new Slot(start), map.Bbsc.DownlinkHz, LinkId.DownlinkSignalling));
            }

            if (map.Asc.StartsBurst(SlotFunction.Asc, start, BurstSlots))
            {
                AddOnce(windows, first, new(new Slot(start), map.Asc.DownlinkHz, LinkId.DownlinkSignalling));
            }
        }
    }

    public static void AddOnce(List<ReceiveWindow> windows, int first, ReceiveWindow window)
    {
        for (int index = first; index < windows.Count; index++)
        {
            if (windows[index].CarrierHz == window.CarrierHz && windows[index].Link == window.Link)
            {
                return;
            }
        }

        windows.Add(window);
    }

    /// <summary>The track of a signalling burst, by the satellite ID in it if it has one.</summary>
    public SatelliteTrack Attribute(in Reception burst, int id, double cn0DbHz)
    {
        SatelliteTrack? named = null;
        SatelliteTrack? nearest = null;
        double least = double.PositiveInfinity;
        foreach (SatelliteTrack candidate in _tracks)
        {
            // The tracks stand latest first, so after a stale one only a name can match.
            if ((named is not null || id == SatelliteTrack.Unknown) && candidate.IsStale(burst.Window.Slot.Index))
            {
                break;
            }

            if (id != SatelliteTrack.Unknown && candidate.Id != SatelliteTrack.Unknown)
            {
                named = candidate.Id == id ? candidate : named;
            }
            else if (candidate.Distance(burst) is var distance && distance < least)
            {
                (nearest, least) = (candidate, distance);
            }
        }

        if (named is not null && nearest is not null)
        {
            _tracks.Remove(nearest);
        }

        SatelliteTrack track = named ?? nearest ?? AddTrack();
        track.Id = id == SatelliteTrack.Unknown ? track.Id : id;
        track.Hear(burst, cn0DbHz);
        if (_tracks[0] != track)
        {
            _tracks.Remove(track);
            _tracks.Insert(0, track);
        }

        _latest = track.Current is null ? _latest : track;
        return track;
    }

    /// <summary>
    /// Takes a message of the board. A signature that fails is flagged, and only a strict terminal refuses the board (Annex 4 §4.15).
    /// </summary>
    public void ReadBoard(SatelliteTrack track, in Reception burst, int at)
    {
        long slot = burst.Window.Slot.Index;
        BoardAssembler assembler = track.Assembler;
        int carrierHz = (int)Math.Round(burst.Window.CarrierHz);
        bool isComplete = assembler.Add(burst.Payload, at, slot);
        bool hasMoved = burst.Payload[at] == (byte)MessageType.BoardNetwork && assembler.HasLayout
            && track.BoardAt(slot) is { } known && known.Signalling.Bbsc.DownlinkHz != carrierHz;
        if (!(isComplete || hasMoved) || KnownBoard.From(assembler.Board, carrierHz, slot) is not { } board)
        {
            return;
        }

        track.Clues.NoteBoard(assembler.Board, assembler.HasSignature);
        BoardTrust trust = BoardTrust.Unchecked;
        if (options.TrustedKey is not null && assembler.HasSignature)
        {
            trust = BoardSignature.Verify(assembler.Board, options.TrustedKey, options.BoardSignature) ? BoardTrust.Verified : BoardTrust.BadSignature;
        }

        bool isUsed = (trust == BoardTrust.Verified || !options.IsStrict) && (Preference(board) != ForeignNetwork || !options.IsConfinedToNetwork);
        bool isNew = board != track.Current && board != track.Next;
        if (isUsed)
        {
            track.Install(board, slot);
            _maps = [.. _tracks.SelectMany(each => new[] { each.Current, each.Next }).OfType<KnownBoard>()
                .Select(each => each.Signalling).Distinct()];
        }

        if (trust != BoardTrust.Unchecked || (isNew && (isUsed || assembler.HasSignature)))
        {
            report(new(track.Id, board.Network, board.Version, trust, isUsed, burst.Window.Slot));
        }
    }

    /// <summary>
    /// The satellite for the ship's own traffic: the one that it is working with, or else the best by network and then by quality.
    /// </summary>
    public SatelliteTrack? Choose(long slot) => _serving = Best(slot);

    /// <summary>What <see cref="Choose"/> would choose.</summary>
    public SatelliteTrack? Best(long slot)
    {
        if (slot < _busyUntil && _serving?.BoardAt(slot) is not null)
        {
            return _serving;
        }

        SatelliteTrack? best = null;
        double bestMerit = double.NegativeInfinity;
        foreach (SatelliteTrack track in _tracks)
        {
            double merit = Merit(track, slot);
            if (merit > bestMerit)
            {
                (best, bestMerit) = (track, merit);
            }
        }

        return best;
    }

    /// <summary>Whether to answer a satellite: not while working with another, nor while one of a preferred network is in view.</summary>
    public bool Answers(SatelliteTrack track, long slot) =>
        Choose(slot) is { } chosen
        && (chosen == track
            || (slot >= _busyUntil && track.BoardAt(slot) is { } board && Preference(board) >= Preference(chosen.BoardAt(slot)!)));

    /// <summary>Stays with a satellite until a slot.</summary>
    public void WorkWith(SatelliteTrack track, long until)
    {
        _busyUntil = _serving == track ? Math.Max(_busyUntil, until) : until;
        _serving = track;
    }

    private bool HasService(long slot) => _latest is not null && _latest.IsInView(slot) && _latest.BoardAt(slot) is not null;

    private int Preference(KnownBoard board)
    {
        if (board.Network == options.Network)
        {
            return HomeNetwork;
        }

        return board.RoamingNetwork == options.RoamingNetwork ? RoamingNetwork : ForeignNetwork;
    }

    private double Merit(SatelliteTrack track, long slot)
    {
        if (!track.IsInView(slot) || track.BoardAt(slot) is not { } board)
        {
            return double.NegativeInfinity;
        }

        double servingBonusDb = track == _serving ? HysteresisDb : 0;
        return (MeritPerPreference * Preference(board)) + Math.Clamp(track.Cn0DbHz, 0, MaxCn0DbHz) + servingBonusDb;
    }

    private SatelliteTrack AddTrack()
    {
        if (_tracks.Count == MaxTracks)
        {
            _tracks.Remove(_tracks.MinBy(track => (track.Current is not null, track.HeardAt))!);
        }

        _tracks.Add(new SatelliteTrack());
        return _tracks[^1];
    }
}

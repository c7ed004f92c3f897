using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Messages;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Planning;

/// <summary>One hand-over of a multicast: a copy goes out in each window, and the places with these keys then get this credit.</summary>
internal sealed record Round(Carrier Carrier, Instant LoadAt, List<Window> Windows, Dictionary<int, int> Credits)
{
    public Instant EndsAt => Frames.Time(new Slot(Windows[^1].EndSlot));
}

/// <summary>
/// Finds the next round of a multicast. Nobody acknowledges one, so each place gets its copies in the best frames of a pass.
/// </summary>
internal sealed class RoundSearch
{
    // Places whose first copy is due within this many frames of the round's first share the round.
    private const int GatherFrames = 2;

    // A coded session may start later than it could, and so serve places that the satellite comes to later.
    private const int CodedGatherFrames = 5;
    private const int FewestCopiesForCredit = 2;
    private const int BlindCopiesPerFrame = 3;

    // The payload broadcasts up to 16 fragments at Link 25, which every ship in view can hear. Anything longer goes at Link 26,
    // which needs a higher satellite. The rates are those of the default board's four long data channels.
    private const int MaxRobustBytes = 9200;
    private const int RobustBytesPerFrame = 6900;
    private const int QuickBytesPerFrame = 57_000;
    private const double QuickStrongDeg = 12;

    private readonly Ticket _ticket;
    private readonly IReadOnlyList<Carrier> _carriers;
    private readonly List<Carrier> _onAir;
    private readonly Instant _now;
    private readonly Dictionary<int, int> _credits;
    private readonly List<(int Key, GroundPosition Place)> _remaining;

    public RoundSearch(Ticket ticket, Fleet fleet, Planner planner, Instant now)
    {
        (_ticket, _carriers, _now) = (ticket, planner.Candidates, now);
        _onAir = planner.Carriers.FindAll(c => c.Track is not null && !c.IsSilenced);
        _credits = Coverage.Credits(ticket.Message.Coverage);
        List<(int Key, GroundPosition Place)> targets = fleet.Targets(ticket.Message.Area, now);
        HasTargets = targets.Count > 0 && _carriers.Any(c => c.Track is not null);
        _remaining = targets.FindAll(target => _credits.GetValueOrDefault(target.Key) < Coverage.Full);
    }

    /// <summary>
    /// Whether there are places to aim at, and orbits to aim with. Without them each satellite sends it once, wherever it is.
    /// </summary>
    public bool HasTargets { get; }

    public bool IsComplete => HasTargets ? _remaining.Count == 0 : _carriers.All(c => _credits.ContainsKey(Coverage.SatelliteKey(c.Id)));

    private Message Message => _ticket.Message;

    private bool IsRobust => _ticket.Code?.IsRobust ?? _ticket.StoredBytes <= MaxRobustBytes;

    private int BytesPerFrame => IsRobust ? RobustBytesPerFrame : QuickBytesPerFrame;

    private int FramesPerCopy => 1 + (((_ticket.Code?.Shards - 1) / CodedWindows.ShardsPerFrame) ?? (_ticket.StoredBytes / BytesPerFrame));

    // A coded multicast spends its repeats within one session.
    private int Copies => _ticket.Code is null ? Message.Repeats : 1;

    public Round? Next()
    {
        if (!HasTargets)
        {
            return _carriers.FirstOrDefault(c => c.InContact && !_credits.ContainsKey(Coverage.SatelliteKey(c.Id))) is { } any
                ? Blind(any)
                : null;
        }

        (Round? best, int bestFirst) = (null, Planner.Until(Message, _now));
        foreach (Carrier carrier in _carriers.Where(c => c.Track is not null))
        {
            if (On(carrier, bestFirst) is { } found)
            {
                (best, bestFirst) = found;
            }
        }

        return best;
    }

    /// <summary>A satellite's next round and its first frame, if that is before a given frame.</summary>
    private (Round Round, int First)? On(Carrier carrier, int before)
    {
        if (carrier.NextContact(Instant.Max(_now, _ticket.RetryAt)) is not { } contactAt)
        {
            return null;
        }

        // A frame whose last subframe is near is of no more use.
        int from = Frames.Of((carrier.InContact ? Instant.Max(_now, _ticket.RetryAt) : contactAt) + Frames.Half);
        int first = before;
        List<(int Key, GroundPosition Place, int[] Frames)> wanted = [];
        foreach ((int key, GroundPosition place) in _remaining)
        {
            FrameSpan? next = carrier.Track!.NextPass(place, from, Gathers(carrier, first) + 1);
            if (next?.First == from && carrier.Id == Message.SatelliteId && _credits.ContainsKey(key))
            {
                // What kept this satellite from the ship a moment ago would do so again.
                next = carrier.Track.NextPass(place, next.Value.End, Gathers(carrier, first) + 1);
            }

            if (next is { } pass)
            {
                double strongDeg = IsRobust ? GroundTrack.StrongDeg : QuickStrongDeg;
                int[] frames = _ticket.Code is null
                    ? carrier.Track.BestFrames(place, pass, Copies * FramesPerCopy, strongDeg)
                    : carrier.Track.GoodStarts(place, pass, FramesPerCopy, strongDeg);
                wanted.Add((key, place, frames));
                first = Math.Min(first, wanted[^1].Frames[0]);
            }
        }

        if (first >= before)
        {
            return null;
        }

        int last = Gathers(carrier, first);
        wanted.RemoveAll(place => place.Frames[0] > last);
        if (_ticket.Code is not null)
        {
            int[] starts = CodedWindows.Share(wanted.ConvertAll(place => place.Frames), isUrgent: Message.Priority > 0);
            wanted = [.. wanted.Zip(starts, (place, start) => place with { Frames = [start, start + FramesPerCopy - 1] })];
            first = starts.Min();
        }

        List<FrameSpan> copies = [];
        foreach (int frame in wanted.SelectMany(place => _ticket.Code is null ? place.Frames : place.Frames[..1]).Order())
        {
            if ((copies.Count == 0 || frame >= copies[^1].End) && copies.Count < FeederLimits.Windows)
            {
                copies.Add(new FrameSpan(frame, frame + FramesPerCopy));
            }
        }

        // A place that the end of a pass leaves with a single copy of several is served again on a later pass.
        Dictionary<int, int> credits = wanted
            .Where(p => p.Frames.Length >= Math.Min(FewestCopiesForCredit, Copies) && p.Frames[^1] < copies[^1].End)
            .ToDictionary(p => p.Key, p => HearsAnother(carrier, p.Place, p.Frames) ? 1 : Coverage.Full);
        Contact? contact = carrier.Contacts?.ElementAtOrDefault(carrier.ContactBefore(first));
        return (new Round(carrier, Planner.LoadTime(first, contact), copies.ConvertAll(copy => copy.ToWindow()), credits), first);
    }

    /// <summary>Another satellite in view shares the channel, and may be the one that a terminal follows, so a copy is less sure.</summary>
    private bool HearsAnother(Carrier sender, GroundPosition place, int[] frames) =>
        _onAir.Exists(other => other != sender && (other.Track!.IsInView(place, frames[0]) || other.Track.IsInView(place, frames[^1])));

    /// <summary>
    /// The last frame in which a place's copies may start. A satellite out of reach until its next contact takes all until then.
    /// </summary>
    private int Gathers(Carrier carrier, int first)
    {
        Contact? next = carrier.Contacts?.ElementAtOrDefault(carrier.ContactBefore(first) + 1);
        return Math.Min(Math.Max(first + (_ticket.Code is null ? GatherFrames : CodedGatherFrames), next?.Frame ?? 0), Frames.Of(_now) + GroundTrack.Horizon);
    }

    /// <summary>Copies a third of a frame apart, from the next bulletin board on, which ships may need first.</summary>
    private Round Blind(Carrier carrier)
    {
        Instant loadAt = Instant.Max(_now, _ticket.RetryAt);
        long start = (Frames.Of(loadAt) + 1L) * Slot.PerFrame;
        long slots = (1 + ((long)BlindCopiesPerFrame * _ticket.StoredBytes / BytesPerFrame)) * Slot.PerFrame / BlindCopiesPerFrame;
        slots = _ticket.Code is null ? slots : FramesPerCopy * Slot.PerFrame;
        List<Window> windows =
            [.. Enumerable.Range(0, Copies)
                .Select(i => new Window { StartSlot = start + (i * slots), EndSlot = start + ((i + 1) * slots) })];
        windows[^1].EndSlot += Slot.PerFrame;
        return new Round(carrier, loadAt, windows, new() { [Coverage.SatelliteKey(carrier.Id)] = Coverage.Full });
    }
}

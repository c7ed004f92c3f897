using System.Runtime.InteropServices;
using NodaTime;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Planning;

/// <summary>
/// Gives every waiting message a satellite and a time to go up. A new message is added to the plan as it stands, where it sees only
/// the bookings of its own priority and above; while messages compete, the whole plan is made afresh each minute.
/// </summary>
internal sealed class Planner(Fleet fleet)
{
    /// <summary>How long before its turn a message goes up. Until then it can still be overtaken, moved or cancelled at no cost.</summary>
    public static readonly Duration Lead = Duration.FromMinutes(5);

    private const string NoSatellite = "no satellite is set up, or all are silenced";
    private const string NoContact = "no satellite that could take it is in contact";
    private const string NoPass = "no pass with room for it comes before it expires or within 36 hours";
    private const string TooLarge = "it is larger than any satellite's store";

    // Each so many waiting messages put a second between two plans.
    private const int WaitingPerSecondOfRest = 10_000;

    // More than any real load, so that the satellite that had a message last comes after all the others.
    private const long LastCarrierPenalty = 1L << 32;

    private static readonly Duration Period = Duration.FromMinutes(1);

    private readonly PassSearch _search = new();
    private readonly PriorityQueue<(Ticket Ticket, int Placement), (Instant Time, long Id)> _timetable = new();
    private readonly Dictionary<(string Sender, int Class), long> _senderTurns = [];
    private List<Carrier> _candidates = [];
    private Instant _plannedAt = Instant.MinValue;
    private int _plan;
    private int _waiting;

    /// <summary>The satellites, by ID.</summary>
    public List<Carrier> Carriers { get; } = [];

    /// <summary>The satellites that the plan uses: the dependable ones or, where there are none, any that may transmit.</summary>
    public IReadOnlyList<Carrier> Candidates => _candidates;

    /// <summary>The messages whose expected time or obstacle may have changed.</summary>
    public Queue<Ticket> Unpublished { get; } = new();

    /// <summary>When the plan should next be made afresh.</summary>
    public Instant ReplanAt { get; private set; } = Instant.MinValue;

    public Instant NextDue => Instant.Min(ReplanAt, _timetable.TryPeek(out _, out var next) ? next.Time : Instant.MaxValue);

    /// <summary>
    /// Asks for a new plan: at once for a short queue, and never so often that planning a long one fills the leader's time.
    /// </summary>
    public void Invalidate() =>
        ReplanAt = Instant.Min(ReplanAt, _plannedAt + Duration.FromSeconds(_waiting / WaitingPerSecondOfRest));

    /// <summary>Says that the plan cannot be used any more, because a satellite has changed under it.</summary>
    public void Discard() => ReplanAt = Instant.MinValue;

    /// <summary>Asks for a new plan within a minute of the last.</summary>
    public void InvalidateLater() => ReplanAt = Instant.Min(ReplanAt, _plannedAt + Period);

    /// <summary>Whether the plan must be made afresh before it is used, as it must when the clock has been set back.</summary>
    public bool IsStale(Instant now) => now >= ReplanAt || Frames.Of(now) < Frames.Of(_plannedAt);

    public void Replan(IEnumerable<Ticket> open, Instant now)
    {
        (_plannedAt, ReplanAt) = (now, now + Duration.FromMinutes(Carrier.PlanLife - 1));
        _plan++;
        _timetable.Clear();
        _senderTurns.Clear();
        Carriers.ForEach(carrier => carrier.BeginPlan(now));
        _candidates = Carriers.FindAll(c => c.IsDependable) is { Count: > 0 } dependable
            ? dependable
            : Carriers.FindAll(c => !c.IsSilenced);
        foreach (Ticket held in Carriers.SelectMany(carrier => carrier.Held.Values))
        {
            BookHeld(held, now);
        }

        // Within one sender: the earliest deadline first, but those that have had their chance go behind those that have not.
        Ticket[] waiting = [.. open.Where(ticket => !ticket.IsHeld)];
        Rank[] ranks = Array.ConvertAll(waiting, t => new Rank(t.Message.Attempts, t.Message.ExpiresAt.ToUnixTimeTicks(), t.Message.Id));
        Array.Sort(ranks, waiting);
        for (int i = 0; i < waiting.Length; i++)
        {
            ranks[i] = waiting[i].Rank = NextRank(waiting[i], now);
        }

        Array.Sort(ranks, waiting);
        _waiting = waiting.Length;
        foreach (Ticket ticket in waiting)
        {
            Place(ticket, now, inOrder: true);
        }
    }

    /// <summary>Adds a new or returned message to the plan as it stands.</summary>
    public void Add(Ticket ticket, Instant now)
    {
        ticket.Rank = NextRank(ticket, now);
        _waiting++;
        Place(ticket, now, inOrder: false);
    }

    /// <summary>Sets the time at which a message goes up to the satellite that it has been given.</summary>
    public void Schedule(Ticket ticket, Instant time) => _timetable.Enqueue((ticket, ++ticket.Placement), (time, ticket.Message.Id));

    /// <summary>Moves the messages whose time has come into their satellites' ready queues.</summary>
    public void Release(Instant now)
    {
        while (_timetable.TryPeek(out var entry, out var key) && (key.Time <= now || entry.Placement != entry.Ticket.Placement))
        {
            _timetable.Dequeue();
            if (entry.Placement == entry.Ticket.Placement)
            {
                entry.Ticket.Carrier!.Ready.Enqueue(entry, entry.Ticket.Rank);
            }
        }
    }

    /// <summary>Where a held message would fit if another satellite had it.</summary>
    public Fit? Alternative(Ticket ticket, KnownShip ship, Instant now) => _search.Soonest(
        ticket, ship, Carriers.FindAll(c => c.IsDependable && c != ticket.Carrier), now, Frames.Of(now), Until(ticket.Message, now));

    /// <summary>The end of the frames that a message can use.</summary>
    public static int Until(Message message, Instant now) =>
        Math.Min(Frames.Of(now) + GroundTrack.Horizon, Frames.Of(message.ExpiresAt) + 1);

    /// <summary>When to load a message for a frame: shortly before it, or as the last contact before it nears its end.</summary>
    public static Instant LoadTime(int frame, Contact? contact) => contact is null
        ? Frames.Start(frame) - Lead
        : Instant.Max(contact.Start, Instant.Min(contact.End, Frames.Start(frame)) - Lead - contact.Loading);

    private Rank NextRank(Ticket ticket, Instant now)
    {
        int rankClass = Rank.ClassOf(ticket.Message, now);
        ref long turns = ref CollectionsMarshal.GetValueRefOrAddDefault(_senderTurns, (ticket.Message.Sender, rankClass), out _);
        turns += ticket.Turns;
        return new Rank(rankClass, turns - ticket.Turns, ticket.Message.Id);
    }

    private void BookHeld(Ticket ticket, Instant now)
    {
        _ = NextRank(ticket, now);
        if (fleet.Find(ticket.Message.Destination, now) is { } ship)
        {
            _search.Book(ticket, ship, new Fit(ticket.Carrier!, Frames.Of(now), 0, null), Until(ticket.Message, now));
        }
    }

    private void Place(Ticket ticket, Instant now, bool inOrder)
    {
        ticket.Placement++;
        (ticket.Carrier, ticket.StartFrame, ticket.ExpectedAt) = (null, null, null);
        if (_candidates.Count == 0)
        {
            ticket.Obstacle = NoSatellite;
        }
        else if (ticket.Message.IsMulticast)
        {
            ticket.Obstacle = PlaceMulticast(ticket, now);
        }
        else
        {
            ticket.Obstacle = PlaceAddressed(ticket, now, inOrder);
        }

        if (!ticket.IsUnpublished && (ticket.ExpectedAt != ticket.Message.ExpectedAt || ticket.Obstacle != ticket.Message.Reason))
        {
            ticket.IsUnpublished = true;
            Unpublished.Enqueue(ticket);
        }
    }

    private string? PlaceMulticast(Ticket ticket, Instant now)
    {
        var search = new RoundSearch(ticket, fleet, this, now);
        if (search.Next() is not { } round)
        {
            return search.HasTargets ? NoPass : NoContact;
        }

        (ticket.Carrier, ticket.ExpectedAt) = (round.Carrier, round.EndsAt);
        round.Carrier.BookUpload(ticket, round.Carrier.Contacts?.Find(contact => contact.End > round.LoadAt));
        Schedule(ticket, round.LoadAt);
        return null;
    }

    private string? PlaceAddressed(Ticket ticket, Instant now, bool inOrder)
    {
        if (fleet.Find(ticket.Message.Destination, now) is not { } ship)
        {
            return PlaceBlind(ticket, now, withoutOrbitOnly: false);
        }

        // In a long queue most of a ship's messages find the same frames taken, so each starts where the last one left off.
        int until = Until(ticket.Message, now);
        bool resumes = inOrder && ship.Booked.Plan == _plan && ticket.Shares >= ship.Booked.Shares;
        int from = resumes ? ship.Booked.Frame : Frames.Of(now);
        _search.MetContention = false;
        Fit? found = _search.Soonest(ticket, ship, _candidates, now, from, until);
        if (inOrder && ticket.RetryAt == Instant.MinValue && (ship.Booked.Plan != _plan || ticket.Shares <= ship.Booked.Shares))
        {
            ship.Booked = (_plan, ticket.Shares, found?.Start ?? Math.Max(until, from));
        }

        if (_search.MetContention)
        {
            InvalidateLater();
        }

        if (found is not { } fit)
        {
            if (_candidates.Exists(c => c.Track is null))
            {
                return PlaceBlind(ticket, now, withoutOrbitOnly: true);
            }

            return _candidates.Exists(c => ticket.StoredBytes <= c.CapacityBytes) ? NoPass : TooLarge;
        }

        _search.Book(ticket, ship, fit, until);
        (ticket.Carrier, ticket.StartFrame, ticket.ExpectedAt) = (fit.Carrier, fit.Start, Frames.Start(fit.Finish + 1));
        Instant loadAt = LoadTime(fit.Start, fit.Contact);
        if (fit.Contact is null)
        {
            loadAt -= fit.Carrier.UploadTime(fit.Carrier.Backlog.Through(ticket));
        }

        Schedule(ticket, fit.Carrier.Id == ticket.Message.SatelliteId ? Instant.Max(loadAt, ticket.RetryAt) : loadAt);
        return null;
    }

    /// <summary>With no pass to aim at, takes the least loaded satellite in contact, and another than last time if there is one.</summary>
    private string? PlaceBlind(Ticket ticket, Instant now, bool withoutOrbitOnly)
    {
        Carrier? best = null;
        bool anyInContact = false;
        foreach (Carrier carrier in _candidates)
        {
            bool suits = carrier.InContact && (carrier.Track is null || !withoutOrbitOnly);
            anyInContact |= suits;
            if (suits && ticket.StoredBytes <= carrier.CapacityBytes && (best is null || Load(carrier) < Load(best)))
            {
                best = carrier;
            }
        }

        if (best is null)
        {
            return anyInContact ? TooLarge : NoContact;
        }

        ticket.Carrier = best;
        best.BlindLoad++;
        Schedule(ticket, best.Id == ticket.Message.SatelliteId ? Instant.Max(now, ticket.RetryAt) : now);
        return null;

        long Load(Carrier carrier) =>
            carrier.Held.Count + carrier.BlindLoad + (carrier.Id == ticket.Message.SatelliteId ? LastCarrierPenalty : 0);
    }
}

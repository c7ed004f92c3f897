using NodaTime;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Planning;

/// <summary>
/// A satellite as the plan sees it: where it goes, when it can be loaded, and how much of its store and air time is taken.
/// </summary>
internal sealed class Carrier(int id)
{
    /// <summary>The default board has 18 turns in a frame. A third is left for paging, retries and the uplink.</summary>
    public const int DefaultTurnsPerFrame = 12;

    /// <summary>Air time is booked in these parts of a turn, since many small messages may go in one.</summary>
    public const int SharesPerTurn = 64;

    /// <summary>How long a plan may be added to before it is made afresh, in frames.</summary>
    public const int PlanLife = 60;

    /// <summary>From this priority up, a message may use the part of the store that is kept free of the others.</summary>
    private const int UrgentPriority = 8;
    private const int LedgerFrames = GroundTrack.Horizon + PlanLife + 1;

    // The shares of the store that messages from the shore may fill. The rest is left for what ships send.
    private const double UrgentShare = 0.9;
    private const double OrdinaryShare = 0.75;
    private const long AssumedCapacityBytes = 1 << 20;
    private const int AssumedCapacityMessages = 32;

    private static readonly Duration UnscheduledContactLength = Duration.FromSeconds(30);
    private static readonly Duration ScheduleLife = Duration.FromHours(6);
    private static readonly Duration LongestLoading = Duration.FromHours(1);

    // Enough to keep the feeder link busy between two of the gateway's steps, and little to lose if the contact ends.
    private static readonly Duration EnoughBacklog = Duration.FromSeconds(30);

    // For each priority and frame, the shares booked at that priority or above.
    private readonly ushort[] _ledger = new ushort[(Submission.MaxPriority + 1) * LedgerFrames];
    private FeederContacts? _schedule;
    private List<Interval> _scheduled = [];
    private Instant _scheduledAt = Instant.MinValue;
    private int _ledgerStart;

    public int Id => id;

    public GroundTrack? Track { get; private set; }

    public bool InContact { get; set; }

    /// <summary>Whether the operator has silenced it. It is then given nothing.</summary>
    public bool IsSilenced { get; set; }

    /// <summary>Whether it reports a fault that stops it transmitting. It is then given only what no other can take.</summary>
    public bool IsFaulty { get; set; }

    /// <summary>Until telemetry says otherwise, a small store is assumed.</summary>
    public long CapacityBytes { get; set; } = AssumedCapacityBytes;

    public int CapacityMessages { get; set; } = AssumedCapacityMessages;

    /// <summary>After a refusal for lack of room, it is sent nothing before this, or before something leaves it.</summary>
    public Instant FullUntil { get; set; } = Instant.MinValue;

    /// <summary>The turns that the plan counts on under the board in force.</summary>
    public int TurnsPerFrame { get; set; } = DefaultTurnsPerFrame;

    /// <summary>Whether its payload passes on the ships' notifications for a shared bundle. The first release's does not.</summary>
    public bool ForwardsNotifications { get; set; }

    /// <summary>The messages that it holds, by their IDs.</summary>
    public SortedDictionary<long, Ticket> Held { get; } = [];

    /// <summary>The same messages as the payload knows them, by their IDs on the feeder link.</summary>
    public Dictionary<long, Load> Loads { get; } = [];

    public long HeldBytes { get; set; }

    /// <summary>What its feeder link carries upward. Until that link has held the gateway back, it is taken to have no limit.</summary>
    public double? FeederBytesPerSecond { get; set; }

    /// <summary>What it has been handed and has yet to be sent. It is counted only where the link has a limit.</summary>
    public FeederLoad Backlog { get; set; } = new();

    /// <summary>The messages that are due to go up, best first.</summary>
    public PriorityQueue<(Ticket Ticket, int Placement), Rank> Ready { get; } = new();

    /// <summary>Its coming feeder contacts, or null where the link is meant to be always up.</summary>
    public List<Contact>? Contacts { get; private set; }

    /// <summary>How many messages with no windows the plan has given it.</summary>
    public int BlindLoad { get; set; }

    /// <summary>Whether the plan has put a message off because its store is full now.</summary>
    public bool TurnedAway { get; set; }

    /// <summary>Whether it can be counted on to take a message and transmit it.</summary>
    public bool IsDependable => !IsSilenced && !IsFaulty && (InContact || Contacts is { Count: > 0 });

    public void Configure(Orbit? orbit, FeederContacts? contacts, Instant now)
    {
        Track = orbit is null ? null : new GroundTrack(orbit);
        (_schedule, _scheduledAt) = (contacts, Instant.MinValue);
        BeginPlan(now);
    }

    /// <summary>Forgets every booking.</summary>
    public void BeginPlan(Instant now)
    {
        _ledgerStart = Frames.Of(now);
        Array.Clear(_ledger);
        Ready.Clear();
        (BlindLoad, TurnedAway) = (0, false);
        Track?.AdvanceTo(_ledgerStart);
        Duration loading = Duration.Min(UploadTime(CapacityBytes), LongestLoading);
        Contacts = _schedule is null ? null : [.. Schedule(now).Where(c => c.End > now).Select(c => new Contact(c.Start, c.End, loading))];
        if (Contacts is not null && InContact && (Contacts.Count == 0 || Contacts[0].Start > now))
        {
            // Nobody knows how long a contact outside the schedule will last, so it is used at once.
            Contacts.Insert(0, new Contact(now, now + UnscheduledContactLength, loading));
        }

        if (Contacts is [Contact first, ..])
        {
            (first.Bytes, first.Messages) = (HeldBytes, Loads.Count);
            first.Upload.StartFrom(Backlog);
        }
    }

    public int FreeShares(int frame, int priority) =>
        Math.Max(0, (TurnsPerFrame * SharesPerTurn) - _ledger[(priority * LedgerFrames) + frame - _ledgerStart]);

    public void Book(int frame, int priority, int shares)
    {
        for (int at = frame - _ledgerStart; priority >= 0; priority--, at += LedgerFrames)
        {
            _ledger[at] = (ushort)Math.Min(TurnsPerFrame * SharesPerTurn, _ledger[at] + shares);
        }
    }

    /// <summary>Whether a message fits beside a load. Part of the store is always left for what ships send.</summary>
    public bool Fits(Ticket ticket, long bytes, int messages)
    {
        double share = ticket.Message.Priority >= UrgentPriority ? UrgentShare : OrdinaryShare;
        return messages == 0
            ? ticket.StoredBytes <= CapacityBytes
            : bytes + ticket.StoredBytes <= share * CapacityBytes && messages + 1 <= share * CapacityMessages;
    }

    public bool HasRoomFor(Ticket ticket) => Fits(ticket, HeldBytes, Loads.Count);

    public Duration UploadTime(long bytes) =>
        FeederBytesPerSecond is { } rate ? Duration.FromSeconds(Math.Min(bytes / rate, Duration.FromDays(365).TotalSeconds)) : Duration.Zero;

    /// <summary>
    /// Whether a message had better wait at the gateway, where it can still be given to another satellite, than in the feeder link's
    /// queue. The highest priority never does, since a small one overtakes there.
    /// </summary>
    public bool IsLinkBusyFor(Ticket ticket) =>
        ticket.Message.Priority < Submission.MaxPriority && UploadTime(Backlog.AheadOf(ticket)) > EnoughBacklog;

    /// <summary>Takes from a contact the time that a message needs to go up.</summary>
    public void BookUpload(Ticket ticket, Contact? contact)
    {
        if (FeederBytesPerSecond is not null)
        {
            contact?.Upload.Add(ticket);
        }
    }

    /// <summary>The first time, from a given one on, at which the feeder link should be up; null if no contact is known.</summary>
    public Instant? NextContact(Instant time)
    {
        if (Contacts is null)
        {
            return time;
        }

        return Contacts.Find(c => c.End > time) is { } contact ? Instant.Max(contact.Start, time) : null;
    }

    /// <summary>The index of the last contact that starts by a frame's first half, or -1.</summary>
    public int ContactBefore(int frame)
    {
        (int low, int high) = (0, Contacts!.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (Contacts[middle].Frame <= frame)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low - 1;
    }

    private List<Interval> Schedule(Instant now)
    {
        if (_scheduledAt + ScheduleLife <= now || _scheduledAt > now)
        {
            Instant end = now + ScheduleLife + Duration.FromMinutes(LedgerFrames);
            _scheduledAt = now;
            try
            {
                _scheduled = _schedule!.Between(Track?.Orbit, now, end);
            }
            catch (OrbitException)
            {
                _scheduled = _schedule!.Between(null, now, end);
            }
        }

        return _scheduled;
    }
}

/// <summary>One feeder contact, and what the plan loads in it.</summary>
internal sealed class Contact(Instant start, Instant end, Duration loading)
{
    public Instant Start { get; } = start;

    public Instant End => end;

    /// <summary>The first frame that what is loaded can use.</summary>
    public int Frame { get; } = Frames.Of(start + Frames.Half);

    /// <summary>How much sooner than on a link without limit its loading starts: the time that it takes to fill the store.</summary>
    public Duration Loading => loading;

    /// <summary>What is to go up in it, where the link has a limit.</summary>
    public FeederLoad Upload => field ??= new();

    public long Bytes { get; set; }

    public int Messages { get; set; }
}

using NodaTime;
using VdeSat.Codec;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Planning;

/// <summary>An open message and its place in the plan. All but the message can be worked out again after a restart.</summary>
internal sealed class Ticket(Message message)
{
    // What one data channel carries in a subframe at Link 26, less a fifth for retries.
    private const int BytesPerTurn = 3800;

    // Files of one kind shrink about twice as well together as alone, and the estimate is of a quicker search than is used.
    private const double JointShare = 0.4;

    private static readonly SortedSet<Ticket> Nobody = [];

    public static Comparer<Ticket> ByAge { get; } = Comparer<Ticket>.Create((one, other) => one.Message.Id.CompareTo(other.Message.Id));

    public Message Message { get; set; } = message;

    /// <summary>The open messages that it could be bundled with, itself among them: files for the same ship at the same priority.</summary>
    public SortedSet<Ticket> Companions { get; set; } = Nobody;

    /// <summary>About what it takes in a container of its own; null if its ship reads none.</summary>
    public int? PackedBytes { get; set; }

    /// <summary>About what it takes in a bundle with its companions.</summary>
    public int BundledBytes => PackedBytes switch
    {
        null => StoredBytes,
        int bytes when Companions.Count > 1 && bytes < Message.Bytes / 2 => (int)(JointShare * bytes),
        int bytes => bytes,
    };

    /// <summary>Whether it may go in a bundle for several ships.</summary>
    public bool MayShare { get; set; }

    /// <summary>Whether its shared bundle has been on the air, so that only its ship's notification is missing.</summary>
    public bool AwaitsNotification { get; set; }

    /// <summary>Its cost on the air, in shares of a turn. Messages that travel together divide the cost of their last turn.</summary>
    public int Shares
    {
        get
        {
            if (PackedBytes is null)
            {
                return Turns * Carrier.SharesPerTurn;
            }

            int own = 1 + (int)((long)BundledBytes * Carrier.SharesPerTurn / BytesPerTurn);

            // A session takes a whole turn however short it is, and a longer one wastes half of its last on average.
            int turn = Carrier.SharesPerTurn / Math.Max(1, Companions.Count);
            return MayShare ? own : Math.Max(turn, own + (turn / 2));
        }
    }

    /// <summary>The bytes that it takes on board.</summary>
    public int StoredBytes => Segments.PackedLength(Message.BytesInHand + Datagram.Overhead + Message.Name.Length);

    /// <summary>Its cost on the air. A turn is one data channel for one subframe.</summary>
    public int Turns => 1 + (Message.BytesInHand / BytesPerTurn);

    /// <summary>For a coded multicast, what one session holds. It is known once the multicast has been due.</summary>
    public (int Shards, bool IsRobust)? Code { get; set; }

    /// <summary>Whether a satellite has it, or is being sent it.</summary>
    public bool IsHeld => Message.Custody == Custody.Satellite;

    /// <summary>The satellite that holds it, or that the plan gives it to.</summary>
    public Carrier? Carrier { get; set; }

    public Rank Rank { get; set; }

    /// <summary>The frame in which the plan starts it; null for one that goes up with no windows.</summary>
    public int? StartFrame { get; set; }

    public Instant? ExpectedAt { get; set; }

    /// <summary>Why the plan has no time for it.</summary>
    public string? Obstacle { get; set; }

    /// <summary>Rises whenever it leaves its place in the plan, which voids the entries that queues still hold for it.</summary>
    public int Placement { get; set; }

    /// <summary>After a failure or a refusal, the satellite that had it is not tried before this.</summary>
    public Instant RetryAt { get; set; } = Instant.MinValue;

    /// <summary>Whether its row may differ from the plan.</summary>
    public bool IsUnpublished { get; set; }

    /// <summary>Whether the ship has answered since the last review.</summary>
    public bool MadeProgress { get; set; }

    /// <summary>Whether it has expired on a satellite whose next contact may yet say that it was delivered.</summary>
    public bool AwaitsLastWord { get; set; }

    /// <summary>Why the satellite has been asked to give it back, if it has.</summary>
    public string? RecallReason { get; set; }

    /// <summary>Its entry among the leader's alarms.</summary>
    public Instant AlarmAt { get; set; }

    /// <summary>The last step that changed its row.</summary>
    public long EditedInStep { get; set; }
}

/// <summary>
/// The order of service: priority; then those about to expire; then each sender in turn, by the air time that its earlier messages
/// take; then age.
/// </summary>
internal readonly record struct Rank(int Class, long SenderTurns, long Id) : IComparable<Rank>
{
    // Each priority has a class for the messages that are about to expire, and one behind it for the rest.
    private const int ClassesPerPriority = 2;

    private static readonly Duration Pressing = Duration.FromHours(3);

    public static int ClassOf(Message message, Instant now) =>
        (ClassesPerPriority * (Submission.MaxPriority - message.Priority)) + (message.ExpiresAt - now < Pressing ? 0 : 1);

    public int CompareTo(Rank other)
    {
        if (Class != other.Class)
        {
            return Class.CompareTo(other.Class);
        }

        if (SenderTurns != other.SenderTurns)
        {
            return SenderTurns.CompareTo(other.SenderTurns);
        }

        return Id.CompareTo(other.Id);
    }
}

using NodaTime;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Messages;

public enum MessageState
{
    Queued = 0,
    OnBoard = 1,
    Transmitting = 2,

    /// <summary>The ship said that it has the message.</summary>
    Delivered = 3,

    /// <summary>It was transmitted, and is of a kind that nobody acknowledges.</summary>
    Sent = 4,
    Failed = 5,
    Expired = 6,
    Cancelled = 7,
}

public enum MessageKind
{
    /// <summary>A file in our datagram, with its name, sub-address and a transaction ID by which the ship drops duplicates.</summary>
    Datagram = 0,

    /// <summary>The bytes alone, with nothing around them.</summary>
    Raw = 1,

    /// <summary>Up to 23 bytes on the announcement channel, which the ship acknowledges (message 14).</summary>
    Short = 2,

    /// <summary>Up to 23 bytes on the announcement channel, which nobody acknowledges (message 16).</summary>
    ShortUnacknowledged = 3,

    /// <summary>No content: it asks the ship to send what it has.</summary>
    Poll = 4,

    /// <summary>The bytes alone in the standard's segments, which other makers' terminals read.</summary>
    Segment = 5,
}

/// <summary>A message for one ship, for an area or for all.</summary>
public sealed class Message
{
    private bool _open;
    private Instant? _reviewAt;

    /// <summary>Milliseconds from 2000 to its submission, raised until unique, so that a restored database gives out no ID twice.</summary>
    public long Id { get; set; }

    public required string Sender { get; set; }

    /// <summary>How it came: http, smtp, udp, sftp, console or ship.</summary>
    public required string Via { get; set; }

    public string? IdempotencyKey { get; set; }

    /// <summary>
    /// A digest of what was asked for, to tell a retry from another message under the same key. For a message from a ship, it is the
    /// ID under which the first satellite passed it on.
    /// </summary>
    public long Fingerprint { get; set; }

    public MessageKind Kind { get; set; }

    /// <summary>The ship that it came from, or 0 for the shore.</summary>
    public uint Source { get; set; }

    /// <summary>The ship's MMSI, or 0 for every ship in <see cref="Area"/>.</summary>
    public uint Destination { get; set; }

    public int SubAddress { get; set; }

    /// <summary>The datagram's transaction ID, by which the ship knows a second copy.</summary>
    public uint TransactionId { get; set; }

    public double? AreaLatitudeDeg { get; set; }

    public double? AreaLongitudeDeg { get; set; }

    public double? AreaRadiusKm { get; set; }

    /// <summary>How many times a multicast is transmitted over each ship.</summary>
    public int Repeats { get; set; }

    public string Name { get; set; } = "";

    public int Bytes { get; set; }

    /// <summary>How much of it the ship has confirmed. A large file gets there part by part.</summary>
    public int BytesDone { get; set; }

    /// <summary>What the ship's receipt must name, if the latest attempt was sealed.</summary>
    public long? SealId { get; set; }

    /// <summary>A multicast's signature, once it has been made.</summary>
    public byte[]? Signature { get; set; }

    public int Priority { get; set; }

    public Instant SubmittedAt { get; set; }

    public Instant ExpiresAt { get; set; }

    public MessageState State { get; set; }

    /// <summary>Why it failed or expired, or why it is waiting.</summary>
    public string? Reason { get; set; }

    /// <summary>When the plan has it delivered; null where no known pass serves it.</summary>
    public Instant? ExpectedAt { get; set; }

    /// <summary>When it reached its final state.</summary>
    public Instant? FinishedAt { get; set; }

    /// <summary>The satellite that has it or had it last.</summary>
    public int? SatelliteId { get; set; }

    /// <summary>
    /// Whether the gateway still has work to do for it. A multicast stays open after it is sent, for ships not yet passed over.
    /// </summary>
    public bool Open { get => _open; init => _open = value; }

    /// <summary>How many times it was handed to a satellite.</summary>
    public int Attempts { get; set; }

    /// <summary>How many of those attempts a satellite reported as failed.</summary>
    public int Failures { get; set; }

    /// <summary>When to check on the satellite that holds it; null while none does.</summary>
    public Instant? ReviewAt { get => _reviewAt; init => _reviewAt = value; }

    /// <summary>When the present attempt has run out of windows, or of patience where it has none.</summary>
    public Instant? HeldUntil { get; set; }

    /// <summary>The present attempt's name on the feeder link.</summary>
    public long FeederId { get; set; }

    /// <summary>Who asked to cancel it.</summary>
    public string? CancelledBy { get; set; }

    /// <summary>The places that a multicast has reached and is reaching, packed by the scheduler.</summary>
    public byte[]? Coverage { get; set; }

    /// <summary>Entries in its journey after the submission.</summary>
    public int JourneyLength { get; set; }

    /// <summary>Who is owed an e-mail once it is final.</summary>
    public string? NotifyAddress { get; set; }

    public Instant? NotifiedAt { get; set; }

    /// <summary>What was left out of the mail that it came from, and why: one item to a line.</summary>
    public string? LeftOut { get; set; }

    /// <summary>Whether its sender has yet to be sent a mail about <see cref="LeftOut"/>.</summary>
    public bool LeftOutNoticeOwed { get; set; }

    /// <summary>Who has it. The database keeps this in <see cref="Open"/> and <see cref="ReviewAt"/>.</summary>
    public Custody Custody => this switch
    {
        { ReviewAt: not null } => Custody.Satellite,
        { Open: true } => Custody.Gateway,
        _ => Custody.Closed,
    };

    public bool IsFinal => State >= MessageState.Delivered;

    public bool IsMulticast => Destination == 0;

    /// <summary>Whether it is stored, and travels, in parts.</summary>
    public bool IsLarge => Source == 0 && Bytes > MessagePart.MostWhole;

    /// <summary>What the next attempt carries: all of it, or one part.</summary>
    public int BytesInHand => IsLarge ? Math.Min(MessagePart.Length, Bytes - BytesDone) : Bytes;

    public Area? Area => AreaRadiusKm is { } radiusKm ? new Area(AreaLatitudeDeg!.Value, AreaLongitudeDeg!.Value, radiusKm) : null;

    /// <summary>A large file's content, from its submission until it is stored. It is no column.</summary>
    internal Stream? Spool { get; init; }

    /// <summary>Changes its custody, or sets a new time to check on the satellite that keeps it.</summary>
    /// <param name="next">Who has it from now on.</param>
    /// <param name="reviewAt">When to check on the satellite. It is given for <see cref="Custody.Satellite"/> alone.</param>
    internal void MoveTo(Custody next, Instant? reviewAt = null)
    {
        if ((next == Custody.Satellite) != reviewAt.HasValue)
        {
            throw new ArgumentException("A message has a review time exactly while a satellite holds it.", nameof(reviewAt));
        }

        if (next != Custody && !CustodyRules.Transitions.Contains((Custody, next)))
        {
            throw new InvalidOperationException($"The custody of message {Id} cannot go from {Custody} to {next}.");
        }

        _open = next != Custody.Closed;
        _reviewAt = reviewAt;
    }
}

internal sealed class MessageContent
{
    public long MessageId { get; set; }

    public required byte[] Bytes { get; set; }
}

public static class MessageStates
{
    /// <summary>The name that the HTTP API, the command line and reports use.</summary>
    public static string Name(this MessageState state) => state == MessageState.OnBoard ? "on_board" : state.ToString().ToLowerInvariant();
}

using NodaTime;
using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Chooses the messages that travel together, and packs them. docs/bundles.md gives the rules.</summary>
internal sealed class Bundler(ShipProfiles profiles, OpenMessages messages)
{
    /// <summary>About six data turns. The last turn of a longer bundle wastes little, and its first message would wait long.</summary>
    public const int MaxPackedBytes = 24 << 10;

    private const int MaxContentBytes = 96 << 10;
    private const int MaxEstimatesPerStep = 5000;
    private const int LeastEstimatedBytes = 128;

    // With fewer messages open than this, air time is not short, and none waits for company or risks a shared bundle.
    private const int CrowdMessages = 36;

    private static readonly Duration Quiet = Duration.FromSeconds(3);
    private static readonly Duration LongestLinger = Duration.FromSeconds(40);
    private static readonly Duration SameExpiry = Duration.FromMinutes(1);

    public bool IsCrowded => messages.Count >= CrowdMessages;

    /// <summary>Whether a message is a file from the shore for one ship.</summary>
    public static bool Suits(Message message) => message is { Kind: MessageKind.Datagram, Source: 0, IsMulticast: false, IsLarge: false };

    /// <summary>The datagram in which a message would travel alone.</summary>
    public static Datagram FileOf(GatewayDb db, Message message) => new()
    {
        Source = message.Source == 0 ? StationId.Shore : new StationId(message.Source),
        Destination = new StationId(message.Destination),
        TransactionId = message.TransactionId,
        SubAddress = (ushort)message.SubAddress,
        Name = message.Name,
        Content = Queries.For(db).Content(db, message.Id) ?? throw new InvalidDataException($"message {message.Id} has lost its content"),
    };

    /// <summary>What goes on the air for one ship's messages: a container, or a lone message that gains nothing from one.</summary>
    public static Datagram Pack(GatewayDb db, List<Ticket> tickets) =>
        MessageParts.Bundle(new StationId(tickets[0].Message.Destination), tickets.ConvertAll(t => FileOf(db, t.Message)), Effort.Thorough);

    /// <summary>Whether one message's expiry, which ends its whole bundle, would cost the other its chance before a given time.</summary>
    public static bool ExpiriesClash(Message one, Message other, Instant end) =>
        Instant.Min(one.ExpiresAt, other.ExpiresAt) < Instant.Min(end, Instant.Max(one.ExpiresAt, other.ExpiresAt) - SameExpiry);

    public bool MayPack(GatewayDb db, Message message) => Suits(message) && profiles.ReadsContainers(db, message.Destination);

    /// <summary>Tells the plan what some messages will take on the air.</summary>
    public void Appraise(GatewayDb db, List<Ticket> tickets)
    {
        if (!tickets.Exists(ticket => Suits(ticket.Message)) || !profiles.AnyReadsContainers(db))
        {
            return;
        }

        bool allRead = profiles.AllReadContainers(db);
        Dictionary<uint, bool> readers = [];
        int estimates = 0;
        foreach (Ticket ticket in tickets.Where(ticket => Suits(ticket.Message) && ticket.Message.Open && !ticket.IsHeld))
        {
            Message message = ticket.Message;
            if (!readers.TryGetValue(message.Destination, out bool reads))
            {
                readers[message.Destination] = reads = allRead || profiles.ReadsContainers(db, message.Destination);
            }

            if (reads && ticket.PackedBytes is null)
            {
                bool isEstimated = message.Bytes >= LeastEstimatedBytes && estimates++ < MaxEstimatesPerStep;
                int bytes = isEstimated ? Compression.Estimate(Queries.For(db).Content(db, message.Id)) : message.Bytes;
                ticket.PackedBytes = bytes + message.Name.Length + MessageParts.MaxOverhead;
            }

            ticket.PackedBytes = reads ? ticket.PackedBytes : null;
            ticket.MayShare = allRead && !messages.Keys.Has(message.Destination) && SharedBundler.MayShare(ticket);
        }
    }

    /// <summary>Until when a message of normal priority waits for the rest of a burst of messages to its ship; null to go now.</summary>
    public Instant? LingerUntil(Ticket ticket, Carrier carrier, Instant now)
    {
        bool hasTime = IsCrowded || (ticket.Companions.Count > 1 && ticket.StartFrame > Frames.Of(now + LongestLinger));
        if (ticket.PackedBytes is not < MaxPackedBytes || ticket.Message.Priority > 0 || !hasTime
            || carrier.NextContact(now + LongestLinger + Quiet) != now + LongestLinger + Quiet)
        {
            return null;
        }

        Instant until = Instant.Min(ticket.Companions.Max!.Message.SubmittedAt + Quiet, ticket.Message.SubmittedAt + LongestLinger);
        return until > now && until <= now + Quiet ? until : null;
    }

    /// <summary>A message that is due, and those that wait for the same ship at the same priority, oldest first.</summary>
    /// <param name="first">The message that is due.</param>
    /// <param name="carrier">The satellite.</param>
    /// <param name="now">The time.</param>
    /// <param name="end">When their first chance will be over.</param>
    public static List<Ticket> Gather(Ticket first, Carrier carrier, Instant now, Instant end)
    {
        List<Ticket> tickets = [first];
        (long packed, long stored) = (first.BundledBytes, first.StoredBytes);
        foreach (Ticket other in first.Companions.Where(other => other != first && !other.IsHeld).Take(2 * Container.MaxMessages))
        {
            bool fits = tickets.Count < Container.MaxMessages && packed + other.BundledBytes <= MaxPackedBytes
                && stored + other.StoredBytes <= MaxContentBytes && carrier.Fits(other, carrier.HeldBytes + stored, carrier.Loads.Count + 1);
            bool isResting = other.RetryAt > now && other.Message.SatelliteId == carrier.Id;
            if (fits && !isResting && other.Message.ExpiresAt > now && !ExpiriesClash(first.Message, other.Message, end))
            {
                tickets.Add(other);
                (packed, stored) = (packed + other.BundledBytes, stored + other.StoredBytes);
            }
        }

        tickets.Sort(Ticket.ByAge);
        return tickets;
    }
}

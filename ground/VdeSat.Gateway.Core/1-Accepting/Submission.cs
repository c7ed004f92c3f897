using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Accepting;

/// <summary>What a sender asks for.</summary>
public sealed record Submission
{
    /// <summary>Priorities run from 0 to this, and a higher one goes first.</summary>
    public const int MaxPriority = 15;
    public const int MaxRepeats = 10;
    public const int MaxShortBytes = 23;
    public const int MaxNameBytes = 255;

    private const int MaxKeyLength = 255;

    private static readonly Duration MaxLifetime = Duration.FromDays(366);

    public required string Sender { get; init; }

    public string Via { get; init; } = "http";

    /// <summary>The ship's MMSI, or 0 for all ships or those in <see cref="Area"/>.</summary>
    public required uint Destination { get; init; }

    public int SubAddress { get; init; }

    public Area? Area { get; init; }

    public MessageKind Kind { get; init; }

    public string Name { get; init; } = "";

    public byte[] Content { get; init; } = [];

    /// <summary>The content of a large file, in place of <see cref="Content"/>. It must be seekable, and the caller closes it.</summary>
    internal Stream? Spool { get; private init; }

    private int Bytes => (int?)Spool?.Length ?? Content.Length;

    public int Priority { get; init; }

    public Instant? ExpiresAt { get; init; }

    /// <summary>How many times a multicast is transmitted over each ship; 3 if not given.</summary>
    public int? Repeats { get; init; }

    /// <summary>With the same sender and key, a second submission returns the first one's message.</summary>
    public string? IdempotencyKey { get; init; }

    public string? NotifyAddress { get; init; }

    /// <inheritdoc cref="Message.LeftOut"/>
    public string? LeftOut { get; init; }

    /// <inheritdoc cref="Message.LeftOutNoticeOwed"/>
    public bool LeftOutNoticeOwed { get; init; }

    /// <summary>Checks the request and makes its row, which still lacks an ID.</summary>
    public Message ToMessage(GatewayOptions options, Instant now)
    {
        Check(options, now);
        return new Message
        {
            Sender = Sender,
            Via = Via,
            IdempotencyKey = IdempotencyKey,
            Fingerprint = IdempotencyKey is null ? 0 : Fingerprint(),
            Kind = Kind == MessageKind.Short && Destination == 0 ? MessageKind.ShortUnacknowledged : Kind,
            Destination = Destination,
            SubAddress = SubAddress,
            AreaLatitudeDeg = Area?.LatitudeDeg,
            AreaLongitudeDeg = Area?.LongitudeDeg,
            AreaRadiusKm = Area?.RadiusKm,
            Repeats = Destination == 0 ? Repeats ?? 3 : 1,
            Name = Name,
            Bytes = Bytes,
            Spool = Spool,
            Priority = Priority,
            SubmittedAt = now,
            ExpiresAt = ExpiresAt ?? now + options.DefaultLifetime,
            NotifyAddress = NotifyAddress,
            LeftOut = LeftOut,
            LeftOutNoticeOwed = LeftOutNoticeOwed,
            Open = true,
        };
    }

    /// <summary>Takes its content from a seekable stream, which is left where it is if the file is large.</summary>
    internal Submission WithContent(Stream content)
    {
        if (content.Length > MessagePart.MostWhole)
        {
            return this with { Spool = content };
        }

        byte[] bytes = new byte[content.Length];
        content.Position = 0;
        content.ReadExactly(bytes);
        return this with { Content = bytes };
    }

    private void Check(GatewayOptions options, Instant now)
    {
        int maxBytes = Kind is MessageKind.Short or MessageKind.ShortUnacknowledged ? MaxShortBytes : options.MaxMessageBytes;
        if (Bytes > maxBytes)
        {
            throw new RefusedException(Refusal.TooLarge, $"the message has {Bytes} bytes, and the limit is {maxBytes}");
        }

        if (Bytes > MessagePart.MostWhole && (Kind != MessageKind.Datagram || Destination == 0))
        {
            throw new RefusedException(Refusal.TooLarge, $"only a file for one ship may have more than {MessagePart.MostWhole} bytes");
        }

        RefusedException.Unless(Enum.IsDefined(Kind), "the kind of message is unknown");
        RefusedException.Unless(Destination <= ShipAddress.MaxMmsi, "an MMSI has at most nine digits");
        RefusedException.Unless(SubAddress is >= 0 and <= ushort.MaxValue, "the sub-address must be 0 to 65535");
        RefusedException.Unless(SubAddress == 0 || Kind == MessageKind.Datagram, "only a datagram has one, so this kind carries no sub-address");
        RefusedException.Unless(Priority is >= 0 and <= MaxPriority, $"the priority must be 0 to {MaxPriority}");
        RefusedException.Unless(Repeats is null or (>= 1 and <= MaxRepeats), $"repeats must be 1 to {MaxRepeats}");
        RefusedException.Unless(
            Destination == 0 || (Area is null && Repeats is null or 1), "an area and repeats are for multicast, not for one ship");
        RefusedException.Unless(
            Kind != MessageKind.Poll || (Destination != 0 && Content.Length == 0), "a poll goes to one ship and has no content");
        RefusedException.Unless(
            Bytes > 0 || Kind is MessageKind.Datagram or MessageKind.Poll, "a segment, raw or short message cannot be empty");
        RefusedException.Unless(
            !PassesForDatagram(),
            "bare content cannot be framed as a datagram, since the ship would believe its source and transaction ID; send it as a file");
        RefusedException.Unless(Encoding.UTF8.GetByteCount(Name) <= MaxNameBytes, $"the file name is longer than {MaxNameBytes} bytes");
        RefusedException.Unless(!Name.Any(char.IsControl), "the file name holds a control character");
        RefusedException.Unless(
            IdempotencyKey is null || (IdempotencyKey.Length is > 0 and <= MaxKeyLength && !IdempotencyKey.Any(char.IsControl)),
            $"an idempotency key has 1 to {MaxKeyLength} printable characters");
        RefusedException.Unless(NotifyAddress?.Any(char.IsControl) != true, "the address to notify holds a control character");
        if (ExpiresAt > now + MaxLifetime)
        {
            throw new RefusedException(Refusal.Invalid, $"the expiry, {TimeText.Format(ExpiresAt.Value)}, is more than a year away");
        }

        Area?.Check();
    }

    private bool PassesForDatagram() => Kind switch
    {
        MessageKind.Raw => SessionContent.HoldsDatagram(Content),
        MessageKind.Segment => SessionContent.HoldsDatagram(Segments.Pack(Content, number: 0)),
        _ => false,
    };

    // The expiry is left out: a retry of "in six hours" names a later time, and is still the same message.
    private long Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(FormattableString.Invariant(
            $"{(int)Kind} {Destination} {SubAddress} {Area?.LatitudeDeg} {Area?.LongitudeDeg} {Area?.RadiusKm} {Name}\n")));
        hash.AppendData(Content);
        if (Spool is not null)
        {
            Spool.Position = 0;
            byte[] block = new byte[1 << 16];
            while (Spool.Read(block) is > 0 and int count)
            {
                hash.AppendData(block, 0, count);
            }
        }

        return BinaryPrimitives.ReadInt64BigEndian(hash.GetHashAndReset());
    }
}

/// <summary>An accepted submission. A duplicate is a retry, and names the message that the first try made.</summary>
public readonly record struct Receipt(long Id, bool WasDuplicate);

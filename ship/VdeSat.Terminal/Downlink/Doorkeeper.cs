using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Envelopes;

namespace VdeSat.Terminal;

/// <summary>All that reaches the application passes here. It opens envelopes, marks what is verified, and lets each message in once.</summary>
internal sealed class Doorkeeper(TerminalOptions options, Action<ReceivedMessage> deliver, Action<ReceivedMessage, string> refused)
{
    private const string Unverified = "it is not verified";
    private const int MaxReceiptsOwed = 256;

    private readonly ShipKey[] _keys = options.Credentials?.Keys() ?? [];

    // Verified messages are remembered apart, so that no forgery can take one's ID in advance, or crowd it out of the memory.
    private readonly SeenMessages _seen = new();
    private readonly SeenMessages _seenVerified = new();

    private enum Outcome
    {
        Taken,
        Refused,
    }

    public ArrivingFiles Arriving { get; } = new(keepsBytes: !options.DeliversParts);

    /// <summary>The receipts for sealed envelopes, which are to be sent once their messages are safe.</summary>
    public Queue<byte[]> ReceiptsOwed { get; } = new();

    /// <summary>When the last message that was refused arrived. Its session must not be confirmed.</summary>
    public long RefusedAt { get; private set; } = PairMap.Never;

    public bool HasSeen(StationId source, uint transactionId) => _seen.Contains(source.Value, transactionId);

    public void Remember(StationId source, uint transactionId, bool isVerified)
    {
        _seen.Add(source.Value, transactionId);
        if (isVerified)
        {
            _seenVerified.Add(source.Value, transactionId);
        }
    }

    /// <summary>The ship's transactions that a short message confirms, or null if it is no receipt.</summary>
    public List<uint>? ReadReceipt(ReceivedMessage message) =>
        _keys.Select(key => Receipts.ReadFromShore(key, message.Content)).FirstOrDefault(ids => ids is not null);

    /// <summary>Takes a short message or bare content, which nothing can verify.</summary>
    public void TakeBare(ReceivedMessage message)
    {
        if (options.RefusesUnverified)
        {
            Refuse(message, Unverified);
        }
        else
        {
            deliver(message);
        }
    }

    public void Take(ReceivedMessage arrival, Datagram datagram)
    {
        if (datagram.Name == Envelope.SealedName)
        {
            TakeSealed(arrival, datagram);
        }
        else if (arrival.IsBroadcast && SignedBroadcast.Read(datagram) is { } signed)
        {
            bool isVerified = (options.BroadcastKey ?? options.TrustedKey) is { } key && signed.IsSignedBy(key);
            _ = isVerified && arrival.Slot.Frame > signed.ExpiryFrame
                ? Refuse(arrival, "it has expired")
                : TakeFile(arrival with { IsVerified = isVerified }, signed.File);
        }
        else
        {
            TakeFile(arrival, datagram);
        }
    }

    private void TakeSealed(ReceivedMessage arrival, Datagram envelope)
    {
        Unsealed? opened = envelope.Destination == options.Station
            ? _keys.Select(key => key.Open(envelope)).FirstOrDefault(each => each is not null)
            : null;
        if (opened is null || arrival.Slot.Frame > opened.Frame)
        {
            Refuse(arrival, opened is null ? "it is sealed, and no key of this ship opens it" : "it has expired");
            return;
        }

        List<Datagram> files;
        try
        {
            files = Container.Is(opened.File) ? MessageParts.Unpack(Container.Parts(opened.File), envelope.Source, options.Station) : [opened.File];
        }
        catch (InvalidDataException error)
        {
            Refuse(arrival, error.Message);
            return;
        }

        arrival = arrival with { IsVerified = true, IsBroadcast = false };
        if (!files.ConvertAll(file => TakeFile(arrival, file)).Contains(Outcome.Refused) && ReceiptsOwed.Count < MaxReceiptsOwed)
        {
            // So that a reminder, which is the start fragment alone, is answered.
            _seen.Add(envelope.Source.Value, envelope.TransactionId);
            ReceiptsOwed.Enqueue(Receipts.FromShip(_keys[0], opened.SealId));
        }
    }

    private Outcome TakeFile(ReceivedMessage arrival, Datagram datagram)
    {
        FilePart? part = datagram.Name == Envelope.PartName ? FilePart.Read(datagram) : null;
        Datagram file = part?.Piece ?? datagram;
        ReceivedMessage message = arrival with
        {
            Source = file.Source,
            Content = file.Content,
            Name = file.Name,
            SubAddress = file.SubAddress,
            TransactionId = file.TransactionId,
        };
        if (Envelope.IsReserved(file.Name))
        {
            return Refuse(arrival, "its envelope is malformed");
        }

        if (options.RefusesUnverified && !message.IsVerified)
        {
            return Refuse(message, Unverified);
        }

        if ((message.IsVerified ? _seenVerified : _seen).Contains(file.Source.Value, file.TransactionId))
        {
            return Outcome.Taken;
        }

        if (part is null)
        {
            deliver(message);
        }
        else if (!Arriving.TryAdd(message with { Part = (part.Offset, part.FileBytes) }, deliver))
        {
            return Refuse(message, "it is a part of a file whose earlier parts are missing");
        }

        // The ID of a file's last part is the file's. That of another part serves only to answer reminders.
        Remember(file.Source, datagram.TransactionId, message.IsVerified && datagram.TransactionId == file.TransactionId && part?.End == part?.FileBytes);
        return Outcome.Taken;
    }

    private Outcome Refuse(ReceivedMessage message, string why)
    {
        RefusedAt = message.Slot.Index;
        refused(message, why);
        return Outcome.Refused;
    }
}

using VdeSat.Codec;
using VdeSat.Envelopes;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Puts what goes to one ship in its envelopes: the next part of a large file, and the seal of an enrolled ship.</summary>
internal sealed class Sealer(ShipKeyRing keys)
{
    /// <summary>How a message came that an enrolled ship sealed for another ship.</summary>
    public const string ViaSealedShip = "sealed uplink";

    // A transmission that has begun may run on past the expiry.
    private const int GraceFrames = 15;

    /// <summary>The last frame in which a ship takes a message.</summary>
    public static long LastFrame(Message message) => Frames.Of(message.ExpiresAt) + GraceFrames;

    public static Datagram NextPart(GatewayDb db, Message message)
    {
        var piece = new Datagram
        {
            Source = StationId.Shore,
            Destination = new StationId(message.Destination),
            TransactionId = message.TransactionId,
            SubAddress = (ushort)message.SubAddress,
            Name = message.Name,
            Content = db.MessageParts.Where(p => p.MessageId == message.Id && p.Offset == message.BytesDone).Select(p => p.Bytes).First(),
        };
        return new FilePart(piece, message.Bytes, message.BytesDone).ToEnvelope();
    }

    /// <summary>A seal vouches for the source too, so what came from a ship unsealed goes on unsealed.</summary>
    public bool Seals(Message message) => keys.Has(message.Destination)
        && message.Kind is MessageKind.Datagram or MessageKind.Segment or MessageKind.Raw
        && (message.Source == 0 || message.Via == ViaSealedShip);

    /// <summary>Seals the datagram of some messages if their ship is enrolled, and notes in each what its receipt will name.</summary>
    public Datagram Seal(List<Ticket> tickets, Datagram file)
    {
        Message first = tickets[0].Message;
        if (!Seals(first))
        {
            return file;
        }

        Datagram envelope = keys.ForSending(first.Destination)!.Seal(file, tickets.Min(ticket => LastFrame(ticket.Message)));
        tickets.ForEach(ticket => ticket.Message.SealId = ShipKey.SealIdOf(envelope));
        return envelope;
    }
}

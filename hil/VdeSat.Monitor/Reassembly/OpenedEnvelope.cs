using System.Text.Json.Nodes;
using VdeSat.Codec;
using VdeSat.Envelopes;

namespace VdeSat.Monitor;

/// <summary>What a listener with no secret can make of an envelope.</summary>
/// <param name="File">What to extract.</param>
/// <param name="Format">What to call it.</param>
internal sealed record OpenedEnvelope(Datagram File, string Format)
{
    private FilePart? Part { get; init; }

    /// <summary>Null for a datagram that is no envelope, or a malformed one.</summary>
    public static OpenedEnvelope? Of(Datagram datagram)
    {
        if (datagram.Name == Envelope.SealedName)
        {
            return new(Named(datagram, $"sealed-{datagram.Source.Value}-{datagram.Destination.Value}-{datagram.TransactionId}.bin"), "sealed");
        }

        if (datagram.Name == Envelope.PartName && FilePart.Read(datagram) is { } part)
        {
            // The offset has a fixed width, so that the parts sort in their order.
            return new(Named(part.Piece, $"{part.Piece.Name}.{part.Offset:D8}.part"), "part") { Part = part };
        }

        return datagram.Destination.IsBroadcast && SignedBroadcast.Read(datagram) is { } signed ? new(signed.File, "signed") : null;
    }

    public JsonObject Annotate(JsonObject json)
    {
        json["format"] = Format;
        if (Part is not null)
        {
            json["offset"] = Part.Offset;
            json["file_bytes"] = Part.FileBytes;
        }

        return json;
    }

    private static Datagram Named(Datagram file, string name) =>
        new() { TransactionId = file.TransactionId, SubAddress = file.SubAddress, Name = name, Content = file.Content };
}

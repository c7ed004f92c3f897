using System.Buffers.Binary;
using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>A stretch of a large file. Its envelope holds the file's length 4, the offset 4, and the datagram.</summary>
/// <param name="Piece">The file's addresses, transaction ID and name, with the stretch as its content.</param>
/// <param name="FileBytes">The length of the whole file.</param>
/// <param name="Offset">Where in the file the stretch starts.</param>
public sealed record FilePart(Datagram Piece, int FileBytes, int Offset)
{
    public const int MaxFileBytes = 16 << 20;

    /// <summary>The length of a part from a ship, which the default board allows. Every part but a file's last is a multiple of it.</summary>
    public const int Unit = 96 << 10;

    private const int HeaderLength = 8;

    // An odd number near 2^32 divided by the golden ratio. Its multiples lie far from each other, and so from the neighbours' IDs.
    private const uint IdStride = 0x9E37_79B1;

    public int End => Offset + Piece.Content.Length;

    /// <summary>The last part is sent only when the others have arrived, so it bears the file's own ID, and confirms the file.</summary>
    public uint EnvelopeId => End == FileBytes ? Piece.TransactionId : unchecked(Piece.TransactionId + (IdStride * (uint)(1 + (Offset / Unit))));

    /// <summary>The part in an envelope, or null if it is malformed.</summary>
    public static FilePart? Read(Datagram envelope)
    {
        ReadOnlySpan<byte> content = envelope.Content;
        if (content.Length < HeaderLength || Envelope.Unpack(content[HeaderLength..], envelope.Source, envelope.Destination) is not { } piece)
        {
            return null;
        }

        int fileBytes = BinaryPrimitives.ReadInt32BigEndian(content);
        int offset = BinaryPrimitives.ReadInt32BigEndian(content[sizeof(int)..]);
        var part = new FilePart(piece, fileBytes, offset);
        bool fits = fileBytes <= MaxFileBytes && offset is >= 0 and < MaxFileBytes && offset % Unit == 0 && part.End > offset;
        return fits && (part.End == fileBytes || (part.End < fileBytes && part.End % Unit == 0)) ? part : null;
    }

    public Datagram ToEnvelope() => Envelope.Around(
        Piece, Envelope.PartName, [.. Envelope.BigEndian((uint)FileBytes), .. Envelope.BigEndian((uint)Offset), .. Envelope.Pack(Piece)],
        transactionId: EnvelopeId);
}

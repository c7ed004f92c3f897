using System.Buffers.Binary;
using System.Security.Cryptography;
using Google.Protobuf;

namespace VdeSat.Feeder;

/// <summary>A command or a report on its way out, whole or piece by piece.</summary>
internal sealed class Parcel(IMessage content)
{
    private byte[]? _encoded;
    private ulong? _id;

    public int TotalBytes { get; } = content.CalculateSize();

    /// <summary>How much the other end has, or will have once the frames in flight arrive.</summary>
    public int Offset { get; private set; }

    public int LeftBytes => TotalBytes - Offset;

    public bool IsPartSent => Offset > 0 && LeftBytes > 0;

    /// <summary>
    /// The same after any restart. A command goes by its content, because a gateway that was restored from a backup uses IDs again.
    /// </summary>
    public ulong Id => _id ??= content is Report report
        ? report.StoreId + report.Number
        : BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(Encoded));

    private byte[] Encoded => _encoded ??= content.ToByteArray();

    /// <summary>Starts again from what the other end says that it holds.</summary>
    public void Resume(IEnumerable<Piece> held) =>
        Offset = held.FirstOrDefault(p => p.TotalBytes == TotalBytes && p.Offset > 0 && p.Offset < TotalBytes && p.Parcel == Id)?.Offset ?? 0;

    /// <summary>Adds as much as fits to a frame, and says how much that was.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="roomBytes">What it has left.</param>
    /// <param name="mayCut">False for an end that knows no pieces.</param>
    public int AddTo(Frame frame, int roomBytes, bool mayCut)
    {
        bool hasWholes = frame.Commands.Count + frame.Reports.Count > 0;
        int bytes = mayCut ? PieceSize.Cut(LeftBytes, roomBytes) : TotalBytes;
        if (bytes == 0 || (!mayCut && hasWholes && bytes > roomBytes))
        {
            return 0;
        }

        if (bytes == TotalBytes)
        {
            AddWhole(frame);
        }
        else if (bytes == LeftBytes && hasWholes)
        {
            // A frame's pieces are taken first, so this last one would overtake.
            return 0;
        }
        else
        {
            ByteString data = UnsafeByteOperations.UnsafeWrap(Encoded.AsMemory(Offset, bytes));
            frame.Pieces.Add(new Piece { Parcel = Id, TotalBytes = TotalBytes, Offset = Offset, Data = data });
        }

        Offset += bytes;
        if (LeftBytes == 0)
        {
            _encoded = null;
        }

        return bytes;
    }

    private void AddWhole(Frame frame)
    {
        if (content is Report report)
        {
            frame.Reports.Add(report);
        }
        else
        {
            frame.Commands.Add((Command)content);
        }
    }
}

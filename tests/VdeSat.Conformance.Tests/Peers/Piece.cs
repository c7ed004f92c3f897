namespace VdeSat.Conformance.Tests.Peers;

/// <summary>A start, continuation or end fragment (Tables 74 to 76).</summary>
internal sealed record Piece(byte Type, uint Source, byte Satellite, int Session, uint Destination, int Number, byte[] Data)
{
    public const byte Start = 30;
    public const byte Continuation = 31;
    public const byte End = 32;

    public static Piece? Read(Packet packet)
    {
        byte[] bytes = packet.Payload;
        if (packet.Type is < Start or > End)
        {
            return null;
        }

        byte[] data = bytes[Tables.FragmentHeader..(3 + Wire.U16(bytes, 1))];
        return new Piece(bytes[0], Wire.U32(bytes, 3), bytes[7], bytes[8], Wire.U32(bytes, 9), Wire.U16(bytes, 13), data);
    }

    /// <summary>Cuts content as §3.10.7 says, into fragments with this one's addresses that are numbered from this one's number.</summary>
    /// <param name="content">The bytes.</param>
    /// <param name="link">The link whose bursts the fragments fill.</param>
    /// <param name="startBytes">How much to put in the start fragment, if not all that fits.</param>
    public List<Piece> Cut(byte[] content, int link, int? startBytes = null)
    {
        int first = Math.Min(content.Length, startBytes ?? Tables.FragmentBytes(link));
        byte[][] parts = [content[..first], .. content[first..].Chunk(Tables.FragmentBytes(link))];
        List<Piece> pieces = [.. parts.Select((data, index) => this with { Type = Continuation, Number = Number + index, Data = data })];
        pieces[^1] = pieces[^1] with { Type = End };
        if (Number == 0)
        {
            pieces[0] = pieces[0] with { Type = Start };
        }

        return pieces;
    }

    public byte[] ToBytes() =>
        Wire.Sized(Type, [.. Wire.U32(Source), Satellite, (byte)Session, .. Wire.U32(Destination), .. Wire.U16(Number), .. Data]);
}

/// <summary>What a peer has received in sessions.</summary>
internal sealed class Receiver
{
    private readonly Dictionary<int, SortedList<int, Piece>> _open = [];

    /// <summary>Every fragment heard, repeats too.</summary>
    public List<Piece> Pieces { get; } = [];

    /// <summary>The data of each segment of each whole session.</summary>
    public List<byte[]> Files { get; } = [];

    /// <summary>Takes a fragment, and says whether it made its session whole.</summary>
    public bool Take(Piece piece)
    {
        Pieces.Add(piece);
        _open.TryAdd(piece.Session, []);
        SortedList<int, Piece> held = _open[piece.Session];
        held[piece.Number] = piece;
        Piece last = held.Values[^1];
        if (last.Number != held.Count - 1 || last.Type == Piece.Continuation
            || Wire.Segments([.. held.Values.SelectMany(part => part.Data)]) is not { } segments)
        {
            return false;
        }

        Files.AddRange(segments);
        _open.Remove(piece.Session);
        return true;
    }
}

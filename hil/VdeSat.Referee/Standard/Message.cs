namespace VdeSat.Referee.Standard;

/// <summary>One message of Annex 5 §3.10, from its type byte on.</summary>
internal sealed class Message(ReadOnlyMemory<byte> bytes)
{
    public const int BoardStart = 1;
    public const int LastBoardPart = 6;
    public const int AccessControl = 10;
    public const int Paging = 11;
    public const int Allocation = 12;
    public const int UplinkAck = 13;
    public const int Request = 20;
    public const int DownlinkAck = 29;
    public const int StartFragment = 30;
    public const int EndFragment = 32;

    /// <summary>Table 62 gives this number to the padding byte, and Table 81 to the acknowledgement of short messages.</summary>
    public const int PaddingOrShortAck = 34;

    public ReadOnlySpan<byte> Bytes => bytes.Span;

    public int Type => Bytes[0];

    public bool IsBoard => Type is >= BoardStart and <= LastBoardPart;

    public bool IsFragment => Type is >= StartFragment and <= EndFragment;

    /// <summary>The satellite that it names, if its type names one.</summary>
    public int? Satellite => Type switch
    {
        BoardStart or UplinkAck or DownlinkAck => Bytes[1],
        AccessControl or 14 or 16 or PaddingOrShortAck => Bytes[3],
        Request => Bytes[5],
        >= StartFragment and <= EndFragment => Bytes[7],
        _ => null,
    };

    /// <summary>The slot functions that may carry it (Table 62). A type 29 also answers a short message on the RAC (Table 79).</summary>
    public Function[] Functions => Type switch
    {
        <= LastBoardPart => [Function.Bbsc],
        AccessControl => [Function.Bbsc, Function.Asc],
        < Request or PaddingOrShortAck => [Function.Asc],
        DownlinkAck => [Function.Dsch, Function.Rac],
        >= StartFragment and <= EndFragment => [Function.Data],
        _ => [Function.Rac],
    };

    /// <summary>The ship that a type 13 or 29 is about.</summary>
    public uint AckedShip => U32(2);

    /// <summary>The board's version, in a type 1 or 10.</summary>
    public int BoardVersion => U16(Type == BoardStart ? 4 : 11);

    public int U16(int at) => (Bytes[at] << 8) | Bytes[at + 1];

    public uint U32(int at) => ((uint)U16(at) << 16) | (uint)U16(at + 2);

    /// <summary>The eight ships of a type 11 (Table 70).</summary>
    public IEnumerable<uint> Paged() => Enumerable.Range(0, 8).Select(entry => U32(3 + (4 * entry)));

    /// <summary>The entries of a type 12 that give a resource (Table 73).</summary>
    public IEnumerable<AllocationEntry> Entries()
    {
        const int EntryBytes = 8;
        const int NoResource = 255;
        for (int at = 3; at + EntryBytes <= bytes.Length; at += EntryBytes)
        {
            var entry = new AllocationEntry(U32(at), Bytes[at + 4], Bytes[at + 5], Bytes[at + 6]);
            if (entry.Channel != NoResource && entry != default)
            {
                yield return entry;
            }
        }
    }

    /// <summary>Tables 74 to 76.</summary>
    public Fragment ToFragment() => new(Type, U32(3), Bytes[7], Bytes[8], U32(9), U16(13), bytes[Fragment.HeaderBytes..]);
}

internal readonly record struct AllocationEntry(uint Ship, int Channel, int Link, int Session);

internal sealed record Fragment(int Type, uint Source, int Satellite, int Session, uint Destination, int Number, ReadOnlyMemory<byte> Data)
{
    public const int HeaderBytes = 15;

    public bool IsStart => Type == Message.StartFragment;

    public bool IsEnd => Type == Message.EndFragment;

    public override string ToString() => $"fragment {Number} of session {Session} from {Source} to {Destination}";
}

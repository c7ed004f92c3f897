using System.Buffers.Binary;
using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>
/// One block of a coded broadcast, as a segment that explains itself: sequence ID 2, size 2, mark 1, the datagram's length 3, the
/// first 4 bytes of its SHA-256, the block's index 2, the block, and a CRC-32 of all before it.
/// </summary>
internal sealed record Shard(int FileLength, uint FileDigest, int Index, byte[] Block)
{
    public const int Overhead = HeaderLength + CrcLength;

    /// <summary>More than a fragment of Link 26, which is the longest that is sent.</summary>
    public const int MaxLength = 5000;

    /// <summary>With this many blocks to a file, the worst case takes about a second to decode.</summary>
    public const int MaxDataBlocks = 256;

    private const byte Mark = 0xC1;
    private const int SegmentHeaderLength = 4;
    private const int SizeAt = 2;
    private const int DigestAt = 8;
    private const int IndexAt = 12;
    private const int HeaderLength = 14;
    private const int CrcLength = 4;
    private const int LengthMask = 0xFF_FFFF;
    private const int SequenceIds = (1 << 14) - 1;

    /// <summary>The code works on pairs of bytes, so a shard for a fragment of odd length has one zero after its block.</summary>
    public int Padding { get; init; }

    public int Length => Overhead + Block.Length + Padding;

    /// <summary>How many different shards give the file.</summary>
    public int Needed => (FileLength + Block.Length - 1) / Block.Length;

    /// <summary>The intact shard that starts at a place in some bytes, if one does.</summary>
    public static Shard? Read(byte[] bytes, int at)
    {
        ReadOnlySpan<byte> rest = bytes.AsSpan(at);
        if (rest.Length <= Overhead || rest[SegmentHeaderLength] != Mark)
        {
            return null;
        }

        int length = SegmentHeaderLength + BinaryPrimitives.ReadUInt16BigEndian(rest[SizeAt..]);
        int index = BinaryPrimitives.ReadUInt16BigEndian(rest[IndexAt..]);
        if (length is < Overhead + sizeof(ushort) or > MaxLength || length > rest.Length
            || BinaryPrimitives.ReadUInt16BigEndian(rest) != SequenceIdOf(index)
            || BinaryPrimitives.ReadInt32BigEndian(rest[(length - CrcLength)..]) != Crc.Crc32(bytes, at, length - CrcLength))
        {
            return null;
        }

        int padding = length % sizeof(ushort);
        var shard = new Shard(
            BinaryPrimitives.ReadInt32BigEndian(rest[SegmentHeaderLength..]) & LengthMask,
            BinaryPrimitives.ReadUInt32BigEndian(rest[DigestAt..]),
            index,
            rest[HeaderLength..(length - CrcLength - padding)].ToArray())
        {
            Padding = padding,
        };
        return shard.Needed is > 0 and <= MaxDataBlocks ? shard : null;
    }

    public void Write(byte[] bytes, int at)
    {
        Span<byte> segment = bytes.AsSpan(at, Length);
        BinaryPrimitives.WriteUInt16BigEndian(segment, SequenceIdOf(Index));
        BinaryPrimitives.WriteUInt16BigEndian(segment[SizeAt..], (ushort)(Length - SegmentHeaderLength));
        BinaryPrimitives.WriteInt32BigEndian(segment[SegmentHeaderLength..], FileLength);
        segment[SegmentHeaderLength] = Mark;
        BinaryPrimitives.WriteUInt32BigEndian(segment[DigestAt..], FileDigest);
        BinaryPrimitives.WriteUInt16BigEndian(segment[IndexAt..], (ushort)Index);
        Block.CopyTo(segment[HeaderLength..]);
        BinaryPrimitives.WriteInt32BigEndian(segment[^CrcLength..], Crc.Crc32(bytes, at, Length - CrcLength));
    }

    private static ushort SequenceIdOf(int index) => (ushort)(1 + (index % SequenceIds));
}

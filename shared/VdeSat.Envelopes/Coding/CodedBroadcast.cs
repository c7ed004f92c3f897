using System.Buffers.Binary;
using System.Security.Cryptography;
using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>A datagram cut into shards that each fill one fragment, so that a lost burst costs one shard and no more.</summary>
public sealed class CodedBroadcast
{
    // Link 25 reaches every ship in view. Link 26 is eight times as quick, and needs a higher satellite.
    private const int RobustLink = 25;
    private const int QuickLink = 26;
    private const int MaxRobustBlocks = 16;

    private readonly byte[] _file;
    private readonly int _blockLength;

    private CodedBroadcast(byte[] file, int repeats, int maxSessionBytes)
    {
        _file = file;
        IsRobust = file.Length <= MaxRobustBlocks * BlockLength(RobustLink);
        _blockLength = BlockLength(Link);
        Needed = (file.Length + _blockLength - 1) / _blockLength;

        // Each further repeat buys half the file again, and a margin for chance that matters more the fewer the shards are.
        int spare = (int)Math.Ceiling((repeats - 1) * (Needed + Math.Sqrt(Needed)) / 2);
        Shards = Math.Min(Needed + spare, maxSessionBytes / FragmentLength(Link));
    }

    public bool IsRobust { get; }

    /// <summary>The link whose fragments the shards fill.</summary>
    public int Link => IsRobust ? RobustLink : QuickLink;

    /// <summary>How many different shards give the file.</summary>
    public int Needed { get; }

    /// <summary>How many one session holds.</summary>
    public int Shards { get; }

    /// <summary>Codes a datagram within the air time of some repeats. Null if plain copies do as well, or no session could hold it.</summary>
    public static CodedBroadcast? Plan(Datagram file, int repeats, int maxSessionBytes)
    {
        var coded = new CodedBroadcast(file.ToBytes(), repeats, maxSessionBytes);
        return coded.Needed is > 1 and <= Shard.MaxDataBlocks && coded.Shards >= coded.Needed ? coded : null;
    }

    /// <summary>The segments of one session. Each round, counted from 0, has shards that the earlier ones had not.</summary>
    public byte[] Session(int round)
    {
        byte[] padded = new byte[Needed * _blockLength];
        _file.CopyTo(padded, 0);
        byte[][] data = [.. padded.Chunk(_blockLength)];
        uint digest = DigestOf(_file);
        int shardLength = FragmentLength(Link);
        int padding = shardLength - Shard.Overhead - _blockLength;
        byte[] session = new byte[Shards * shardLength];
        for (int place = 0; place < Shards; place++)
        {
            int index = (int)((((long)round * Shards) + place) % ErasureCode.Blocks);
            new Shard(_file.Length, digest, index, ErasureCode.Encode(data, index)) { Padding = padding }.Write(session, place * shardLength);
        }

        return session;
    }

    internal static uint DigestOf(ReadOnlySpan<byte> file) => BinaryPrimitives.ReadUInt32BigEndian(SHA256.HashData(file));

    private static int FragmentLength(int link) => Waveform.For(new LinkId(link)).PayloadBytes - Fragment.HeaderLength;

    private static int BlockLength(int link) => (FragmentLength(link) - Shard.Overhead) & ~1;
}

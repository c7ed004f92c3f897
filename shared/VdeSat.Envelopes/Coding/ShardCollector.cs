using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>
/// Finds the shards in broadcast fragments, whatever session, pass or satellite brings them, and gives each file once it has enough.
/// </summary>
/// <typeparam name="TSession">What tells one session from another.</typeparam>
public sealed class ShardCollector<TSession>
    where TSession : notnull
{
    private const int MaxSessions = 32;
    private const int MaxFiles = 64;
    private const int MaxBytesHeld = 8 << 20;

    // On a board that has no room for the intended link, a shard spans fragments. This is what may still begin one.
    private readonly OrderedDictionary<TSession, (int Number, byte[] Bytes)> _tails = [];

    // In the order in which they were last heard. A file that has been given holds no blocks.
    private readonly OrderedDictionary<(uint Digest, int Length, int BlockLength), Dictionary<int, byte[]>?> _files = [];

    /// <summary>The files that still lack shards.</summary>
    public int Unfinished => _files.Values.Count(blocks => blocks is not null);

    /// <summary>Takes a fragment's data. Returns null if it ends no shard, and otherwise the datagrams that it completes.</summary>
    public List<Datagram>? Add(TSession session, int number, byte[] data)
    {
        byte[] bytes = _tails.Remove(session, out (int Number, byte[] Bytes) tail) && tail.Number == number - 1 ? [.. tail.Bytes, .. data] : data;
        List<Datagram>? files = null;
        int used = 0;
        for (int at = 0; at < bytes.Length; at = Math.Max(at + 1, used))
        {
            if (Shard.Read(bytes, at) is { } shard)
            {
                used = at + shard.Length;
                files ??= [];
                files.AddRange(Add(shard) is { } file ? [file] : []);
            }
        }

        _tails[session] = (number, bytes[Math.Max(used, bytes.Length - Shard.MaxLength)..]);
        if (_tails.Count > MaxSessions)
        {
            _tails.RemoveAt(0);
        }

        return files;
    }

    private Datagram? Add(Shard shard)
    {
        (uint, int, int) key = (shard.FileDigest, shard.FileLength, shard.Block.Length);
        if (!_files.Remove(key, out Dictionary<int, byte[]>? blocks))
        {
            blocks = [];
        }

        _files[key] = blocks;
        blocks?[shard.Index] = shard.Block;
        if (blocks is null || blocks.Count < shard.Needed)
        {
            ForgetOldest();
            return null;
        }

        byte[] bytes = [.. ErasureCode.Decode(blocks).SelectMany(block => block).Take(shard.FileLength)];
        if (CodedBroadcast.DigestOf(bytes) == shard.FileDigest && Datagram.TryRead(bytes, out Datagram? file) && file.Destination.IsBroadcast)
        {
            _files[key] = null;
            ForgetOldest();
            return file;
        }

        // Some shard was false, and nothing says which.
        _files.Remove(key);
        return null;
    }

    private void ForgetOldest()
    {
        while (_files.Count > MaxFiles || _files.Sum(file => (long)file.Key.BlockLength * (file.Value?.Count ?? 0)) > MaxBytesHeld)
        {
            _files.RemoveAt(0);
        }
    }
}

using System.Buffers.Binary;

namespace VdeSat.Files.Storage;

/// <summary>
/// Numbered records in numbered tables. Changes show at once, and reach the disk together at <see cref="Commit"/>. Long values stay
/// on disk, and the file is rewritten before it reaches twice what is live, plus <see cref="SlackBytes"/>. One thread at a time.
/// </summary>
/// <remarks>A commit is one <see cref="Journal"/> block of entries: table 1, number 8, length 4 (−1 deletes), value.</remarks>
public sealed class RecordStore : IDisposable
{
    public const string FileName = "store.journal";
    public const int SlackBytes = 256 * 1024;

    private const int EntryHeaderBytes = 13;
    private const int LongestHeldBytes = 64;
    private const int RewriteBlockBytes = 64 * 1024;

    private readonly Dictionary<(byte Table, ulong Number), Entry> _entries = [];
    private readonly HashSet<(byte Table, ulong Number)> _changed = [];
    private readonly string? _folder;
    private readonly bool _sync;
    private readonly IDisposable? _claim;
    private Journal? _journal;
    private long _liveBytes;

    // Damage stays in the file until the first commit, so that a process killed before it has reacted finds it again.
    private bool _hasHole;

    /// <param name="folder">Where the store is, or is to be. Null keeps it in memory.</param>
    /// <param name="sync">Whether a commit waits for the disk. Without that it survives a kill but not a power cut.</param>
    public RecordStore(string? folder, bool sync = true)
    {
        (_folder, _sync) = (folder, sync);
        if (folder is null)
        {
            return;
        }

        _claim = DurableFile.Claim(folder);
        try
        {
            Load(Path.Combine(folder, FileName));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>What was found on opening.</summary>
    public StoreDamage Damage { get; private set; }

    public bool HasChanges => _changed.Count > 0;

    /// <summary>A table's numbers, in order.</summary>
    public List<ulong> Numbers(byte table) => [.. _entries.Keys.Where(key => key.Table == table).Select(key => key.Number).Order()];

    /// <summary>A value's length, or null if there is no such record.</summary>
    public int? LengthOf(byte table, ulong number) => _entries.GetValueOrDefault((table, number))?.Length;

    /// <summary>A value, which the caller must not change.</summary>
    public byte[]? Get(byte table, ulong number) => _entries.TryGetValue((table, number), out Entry? entry) ? ValueOf(entry) : null;

    /// <summary>Copies part of a value.</summary>
    public void Read(byte table, ulong number, int offset, Span<byte> part)
    {
        Entry entry = _entries[(table, number)];
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)offset + (long)part.Length, entry.Length, nameof(offset));
        if (entry.Held is { } held)
        {
            held.AsSpan(offset, part.Length).CopyTo(part);
        }
        else
        {
            _journal!.Read(part, entry.Offset + offset);
        }
    }

    /// <summary>Sets a record. The store keeps the array.</summary>
    public void Put(byte table, ulong number, byte[] value)
    {
        Set((table, number), new Entry(value.Length) { Held = value });
        _changed.Add((table, number));
    }

    public void Delete(byte table, ulong number)
    {
        if (_entries.ContainsKey((table, number)))
        {
            Set((table, number), null);
            _changed.Add((table, number));
        }
    }

    /// <summary>Writes all changes or none. After an <see cref="IOException"/> they are still waiting, and it may be called again.</summary>
    public void Commit()
    {
        if (_journal is not null && HasChanges)
        {
            if (_hasHole || _journal.Length > (2 * _liveBytes) + SlackBytes)
            {
                RewriteOrAppend(_journal);
            }
            else
            {
                Append(_journal, _changed, _sync).ForEach(Settle);
            }
        }

        _changed.Clear();
    }

    public void Dispose()
    {
        _journal?.Dispose();
        _claim?.Dispose();
    }

    private static void Settle((Entry Entry, long Offset) written)
    {
        written.Entry.Offset = written.Offset;
        if (written.Entry.Length > LongestHeldBytes)
        {
            written.Entry.Held = null;
        }
    }

    private void Load(string path)
    {
        File.Delete(path + ".new");
        if (!File.Exists(path))
        {
            Rewrite();
            return;
        }

        _journal = Journal.Open(path);
        Damage = _journal.Replay(ReadBlock);
        _hasHole = Damage == StoreDamage.LostRecords;
        if (_hasHole)
        {
            File.Copy(path, path + ".damaged", overwrite: true);
        }

        _journal.CutTornEnd();

        // What a killed process wrote may still be in the cache only, and from now on it counts as stored.
        if (_sync)
        {
            _journal.Sync();
        }
    }

    private void ReadBlock(ReadOnlySpan<byte> block, long offset)
    {
        for (int at = 0; at < block.Length;)
        {
            (byte, ulong) key = (block[at], BinaryPrimitives.ReadUInt64LittleEndian(block[(at + 1)..]));
            int length = BinaryPrimitives.ReadInt32LittleEndian(block[(at + 9)..]);
            at += EntryHeaderBytes;
            byte[]? held = length is >= 0 and <= LongestHeldBytes ? block.Slice(at, length).ToArray() : null;
            Set(key, length < 0 ? null : new Entry(length) { Offset = offset + at, Held = held });
            at += Math.Max(length, 0);
        }
    }

    private void Set((byte Table, ulong Number) key, Entry? entry)
    {
        if (_entries.Remove(key, out Entry? old))
        {
            _liveBytes -= EntryHeaderBytes + old.Length;
        }

        if (entry is not null)
        {
            _entries[key] = entry;
            _liveBytes += EntryHeaderBytes + entry.Length;
        }
    }

    private byte[] ValueOf(Entry entry)
    {
        if (entry.Held is { } held)
        {
            return held;
        }

        byte[] value = new byte[entry.Length];
        _journal!.Read(value, entry.Offset);
        return value;
    }

    private List<(Entry Entry, long Offset)> Append(Journal journal, IEnumerable<(byte Table, ulong Number)> keys, bool sync)
    {
        var pieces = new List<ReadOnlyMemory<byte>>();
        var places = new List<(Entry Entry, long Offset)>();
        long at = journal.Length + Journal.BlockHeaderBytes;
        foreach ((byte table, ulong number) in keys.Order())
        {
            Entry? entry = _entries.GetValueOrDefault((table, number));
            byte[] header = new byte[EntryHeaderBytes];
            header[0] = table;
            BinaryPrimitives.WriteUInt64LittleEndian(header.AsSpan(1), number);
            BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(9), entry?.Length ?? -1);
            pieces.Add(header);
            at += EntryHeaderBytes;
            if (entry is not null)
            {
                pieces.Add(ValueOf(entry));
                places.Add((entry, at));
                at += entry.Length;
            }
        }

        journal.Append(pieces, sync);
        return places;
    }

    private void RewriteOrAppend(Journal journal)
    {
        try
        {
            Rewrite();
        }
        catch (IOException)
        {
            // A disk with no room for a second file may still have room for these changes.
            Append(journal, _changed, _sync).ForEach(Settle);
        }
    }

    // The old file stays in force until the new one is complete and on disk.
    private void Rewrite()
    {
        string path = Path.Combine(_folder!, FileName);
        var places = new List<(Entry Entry, long Offset)>();
        Journal? fresh = null;
        try
        {
            fresh = Journal.Create(path + ".new");
            var block = new List<(byte Table, ulong Number)>();
            int blockBytes = 0;
            foreach (((byte, ulong) key, Entry entry) in _entries)
            {
                block.Add(key);
                blockBytes += EntryHeaderBytes + entry.Length;
                if (blockBytes >= RewriteBlockBytes || places.Count + block.Count == _entries.Count)
                {
                    places.AddRange(Append(fresh, block, sync: false));
                    (block, blockBytes) = ([], 0);
                }
            }

            if (_sync)
            {
                fresh.Sync();
            }

            File.Move(path + ".new", path, overwrite: true);
        }
        catch
        {
            fresh?.Dispose();
            File.Delete(path + ".new");
            throw;
        }

        _journal?.Dispose();
        _journal = fresh;
        _hasHole = false;
        places.ForEach(Settle);
        if (_sync)
        {
            DurableFile.SyncFolder(_folder!);
        }
    }

    private sealed class Entry(int length)
    {
        public int Length { get; } = length;

        public long Offset { get; set; }

        public byte[]? Held { get; set; }
    }
}

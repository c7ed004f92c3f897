using System.Buffers.Binary;
using System.Runtime.ExceptionServices;

namespace VdeSat.Files.Storage;

/// <summary>
/// Numbered records in numbered tables. Changes show at once, and reach the disk together at <see cref="Commit"/>. Long values stay
/// on disk, and the file is rewritten before it reaches twice what is live, plus <see cref="SlackBytes"/>. One thread at a time.
/// A caller that must not wait uses <see cref="BeginCommit"/> and <see cref="TryEndCommit"/>, and goes on using the store in between.
/// </summary>
/// <remarks>A commit is one <see cref="Journal"/> block of entries: table 1, number 8, length 4 (−1 deletes), value.</remarks>
public sealed class RecordStore : IDisposable
{
    public const string FileName = "store.journal";
    public const int SlackBytes = 256 * 1024;

    private const int EntryHeaderBytes = StoreWrite.EntryHeaderBytes;
    private const int LongestHeldBytes = 64;

    private static readonly TimeSpan ClosingPatience = TimeSpan.FromSeconds(5);

    private readonly Dictionary<(byte Table, ulong Number), StoredValue> _entries = [];
    private readonly HashSet<(byte Table, ulong Number)> _changed = [];
    private readonly string? _folder;
    private readonly bool _sync;
    private readonly IDisposable? _claim;
    private readonly Disk _disk;
    private Journal? _journal;
    private StoreWrite? _write;
    private long _changesInWrite;
    private bool _isFolderStale;
    private long _liveBytes;

    // Damage stays in the file until the first commit, so that a process killed before it has reacted finds it again.
    private bool _hasHole;

    /// <param name="folder">Where the store is, or is to be. Null keeps it in memory.</param>
    /// <param name="sync">Whether a commit waits for the disk. Without that it survives a kill but not a power cut.</param>
    /// <param name="disk">What it writes through.</param>
    public RecordStore(string? folder, bool sync = true, Disk? disk = null)
    {
        (_folder, _sync, _disk) = (folder, sync, disk ?? Disk.Direct);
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

    /// <summary>Whether there are changes that no commit has taken.</summary>
    public bool HasChanges => _changed.Count > 0;

    /// <summary>How many changes have been made since the store was opened.</summary>
    public long Changes { get; private set; }

    /// <summary>How many of those have been committed.</summary>
    public long DurableChanges { get; private set; }

    /// <summary>Whether a commit has begun and <see cref="TryEndCommit"/> has not yet ended it.</summary>
    public bool IsCommitting => _write is not null;

    /// <summary>Whether the disk is done with the commit that has begun.</summary>
    public bool IsCommitOver => _write is { IsOver: true };

    /// <summary>A table's numbers, in order.</summary>
    public List<ulong> Numbers(byte table) => [.. _entries.Keys.Where(key => key.Table == table).Select(key => key.Number).Order()];

    /// <summary>A value's length, or null if there is no such record.</summary>
    public int? LengthOf(byte table, ulong number) => _entries.GetValueOrDefault((table, number))?.Length;

    /// <summary>A value, which the caller must not change.</summary>
    public byte[]? Get(byte table, ulong number) => _entries.TryGetValue((table, number), out StoredValue? entry) ? entry.Read(_journal) : null;

    /// <summary>Copies part of a value.</summary>
    public void Read(byte table, ulong number, int offset, Span<byte> part)
    {
        StoredValue entry = _entries[(table, number)];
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
        Set((table, number), new StoredValue(value.Length) { Held = value });
        _changed.Add((table, number));
        Changes++;
    }

    public void Delete(byte table, ulong number)
    {
        if (_entries.ContainsKey((table, number)))
        {
            Set((table, number), null);
            _changed.Add((table, number));
            Changes++;
        }
    }

    /// <summary>Drops a record that its owner cannot read, as if damage had taken it. Call it before any other use of the store.</summary>
    public void Discard(byte table, ulong number)
    {
        Delete(table, number);
        Damage = StoreDamage.LostRecords;
    }

    /// <summary>Writes all changes or none. After an <see cref="IOException"/> they are still waiting, and it may be called again.</summary>
    public void Commit()
    {
        if (Prepare() is { } write)
        {
            write.Run();
            TryEndCommit();
        }
    }

    /// <summary>Hands the changes so far to the disk's thread. No other commit may be under way.</summary>
    public void BeginCommit()
    {
        if (Prepare() is { } write)
        {
            _disk.Start(write.Run);
        }
    }

    /// <summary>False while the disk is still at work. A commit that has failed throws here, and its changes are waiting again.</summary>
    public bool TryEndCommit()
    {
        if (_write is not { IsOver: true } write)
        {
            return _write is null;
        }

        _write = null;
        _isFolderStale = write.IsFolderStale;
        if (write.Fresh is not null)
        {
            // Closing the last handle of a large file waits for the disk to free it.
            if (_journal is { } old)
            {
                _disk.Start(old.Dispose);
            }

            _journal = write.Fresh;
            _hasHole = false;
        }

        write.Places.ForEach(Settle);
        if (write.Failure is not null)
        {
            _changed.UnionWith(write.Changes.Select(change => (change.Table, change.Number)));
            ExceptionDispatchInfo.Throw(write.Failure);
        }

        DurableChanges = _changesInWrite;
        return true;
    }

    /// <summary>Keeps all but the owner from reading the file, which an earlier release may have made readable.</summary>
    public void MakePrivate()
    {
        if (_folder is not null && !OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(Path.Combine(_folder, FileName), UnixFileMode.UserRead | UnixFileMode.UserWrite);
        }
    }

    public void Dispose()
    {
        _disk.Wait(ClosingPatience);
        _write?.Fresh?.Dispose();
        _journal?.Dispose();
        _claim?.Dispose();
    }

    private static void Settle((StoredValue Value, long Offset) written)
    {
        written.Value.Offset = written.Offset;
        if (written.Value.Length > LongestHeldBytes)
        {
            written.Value.Held = null;
        }
    }

    /// <summary>Takes the changes for a commit, or gives null if there is nothing to write.</summary>
    private StoreWrite? Prepare()
    {
        if (IsCommitting)
        {
            throw new InvalidOperationException("A commit is already under way.");
        }

        if (_folder is not null && (HasChanges || _journal is null))
        {
            bool rewrites = _journal is null || _hasHole || _journal.Length > (2 * _liveBytes) + SlackBytes;
            _write = new StoreWrite(_disk, Path.Combine(_folder, FileName), _journal, _sync)
            {
                Changes = [.. _changed.Select(key => new RecordState(key.Table, key.Number, _entries.GetValueOrDefault(key)))],
                Everything = rewrites ? [.. _entries.Select(entry => new RecordState(entry.Key.Table, entry.Key.Number, entry.Value))] : null,
                IsFolderStale = _isFolderStale,
            };
        }
        else
        {
            DurableChanges = Changes;
        }

        _changesInWrite = Changes;
        _changed.Clear();
        return _write;
    }

    private void Load(string path)
    {
        File.Delete(path + ".new");
        if (!File.Exists(path))
        {
            Commit();
            return;
        }

        _journal = Journal.Open(path, _disk);
        Damage = _journal.Replay(ReadBlock);
        _hasHole = Damage == StoreDamage.LostRecords;
        if (_hasHole)
        {
            File.Copy(path, path + ".damaged", overwrite: true);
        }

        _journal.CutTornEnd();

        // What a killed process wrote or renamed may still be in the cache only, and from now on it counts as stored.
        if (_sync)
        {
            _journal.Sync();
            _disk.SyncFolder(_folder!);
        }
    }

    private void ReadBlock(ReadOnlySpan<byte> block, long offset)
    {
        for (int at = 0; at < block.Length;)
        {
            int room = block.Length - at - EntryHeaderBytes;
            int length = room < 0 ? 0 : BinaryPrimitives.ReadInt32LittleEndian(block[(at + 9)..]);
            if (room < 0 || length > room)
            {
                throw new InvalidDataException(
                    $"{Path.Combine(_folder!, FileName)}: the record at byte {offset + at} overruns its block. The store has been left as it is.");
            }

            (byte, ulong) key = (block[at], BinaryPrimitives.ReadUInt64LittleEndian(block[(at + 1)..]));
            at += EntryHeaderBytes;
            byte[]? held = length is >= 0 and <= LongestHeldBytes ? block.Slice(at, length).ToArray() : null;
            Set(key, length < 0 ? null : new StoredValue(length) { Offset = offset + at, Held = held });
            at += Math.Max(length, 0);
        }
    }

    private void Set((byte Table, ulong Number) key, StoredValue? entry)
    {
        if (_entries.Remove(key, out StoredValue? old))
        {
            _liveBytes -= EntryHeaderBytes + old.Length;
        }

        if (entry is not null)
        {
            _entries[key] = entry;
            _liveBytes += EntryHeaderBytes + entry.Length;
        }
    }
}

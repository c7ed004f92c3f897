using System.Buffers.Binary;

namespace VdeSat.Files.Storage;

/// <summary>A record's value: in memory, in the journal, or both. A changed record gets a new one.</summary>
internal sealed class StoredValue(int length)
{
    public int Length { get; } = length;

    public long Offset { get; set; }

    public byte[]? Held { get; set; }

    public byte[] Read(Journal? journal)
    {
        if (Held is { } held)
        {
            return held;
        }

        byte[] value = new byte[Length];
        journal!.Read(value, Offset);
        return value;
    }
}

/// <summary>A record as it stood when a commit began. One with no value has been deleted.</summary>
internal readonly record struct RecordState(byte Table, ulong Number, StoredValue? Value);

/// <summary>
/// One commit on its way to the disk. It may run on another thread than the store's, so it changes nothing that the store reads: the
/// store takes the outcome from it once <see cref="IsOver"/>.
/// </summary>
/// <param name="disk">What it writes through.</param>
/// <param name="path">The journal's file.</param>
/// <param name="journal">The journal in force, if there is one yet.</param>
/// <param name="sync">Whether it waits for the disk.</param>
internal sealed class StoreWrite(Disk disk, string path, Journal? journal, bool sync)
{
    public const int EntryHeaderBytes = 13;

    private const int RewriteBlockBytes = 64 * 1024;

    private volatile bool _isOver;

    public required List<RecordState> Changes { get; init; }

    /// <summary>Every live record, if the file is to be rewritten.</summary>
    public List<RecordState>? Everything { get; init; }

    /// <summary>Whether the file's name has yet to be made durable.</summary>
    public bool IsFolderStale { get; set; }

    public bool IsOver => _isOver;

    public Exception? Failure { get; private set; }

    /// <summary>The journal that has taken the old one's place, even if the commit failed afterwards.</summary>
    public Journal? Fresh { get; private set; }

    /// <summary>Where values now lie.</summary>
    public List<(StoredValue Value, long Offset)> Places { get; private set; } = [];

    public void Run()
    {
        try
        {
            if (Everything is null || !TryRewrite(Everything))
            {
                // A file that has lost its name still takes writes, and no restart would find them.
                if (!File.Exists(path))
                {
                    throw new IOException($"{path}: the file has been removed, or cannot be reached");
                }

                Places = Append(journal!, Changes, sync);
            }

            if (IsFolderStale && sync)
            {
                disk.SyncFolder(Path.GetDirectoryName(path)!);
            }

            IsFolderStale = false;
        }
        catch (Exception e)
        {
            Failure = e;
        }

        _isOver = true;
    }

    private List<(StoredValue Value, long Offset)> Append(Journal target, List<RecordState> records, bool syncs)
    {
        var pieces = new List<ReadOnlyMemory<byte>>();
        var places = new List<(StoredValue Value, long Offset)>();
        long at = target.Length + Journal.BlockHeaderBytes;
        foreach ((byte table, ulong number, StoredValue? value) in records.OrderBy(record => (record.Table, record.Number)))
        {
            byte[] header = new byte[EntryHeaderBytes];
            header[0] = table;
            BinaryPrimitives.WriteUInt64LittleEndian(header.AsSpan(1), number);
            BinaryPrimitives.WriteInt32LittleEndian(header.AsSpan(9), value?.Length ?? -1);
            pieces.Add(header);
            at += EntryHeaderBytes;
            if (value is not null)
            {
                pieces.Add(value.Read(journal));
                places.Add((value, at));
                at += value.Length;
            }
        }

        target.Append(pieces, syncs);
        return places;
    }

    private bool TryRewrite(List<RecordState> records)
    {
        try
        {
            Rewrite(records);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException && journal is not null)
        {
            // A disk with no room for a second file may still have room for the changes.
            return false;
        }
    }

    // The old file stays in force until the new one is complete and on disk.
    private void Rewrite(List<RecordState> records)
    {
        string draft = path + ".new";
        var places = new List<(StoredValue Value, long Offset)>();
        Journal? fresh = null;
        try
        {
            fresh = Journal.Create(draft, disk);
            var block = new List<RecordState>();
            int blockBytes = 0;
            foreach (RecordState record in records)
            {
                block.Add(record);
                blockBytes += EntryHeaderBytes + record.Value!.Length;
                if (blockBytes >= RewriteBlockBytes || places.Count + block.Count == records.Count)
                {
                    places.AddRange(Append(fresh, block, syncs: false));
                    (block, blockBytes) = ([], 0);
                }
            }

            if (sync)
            {
                fresh.Sync();
            }

            fresh.MoveTo(path);
        }
        catch
        {
            fresh?.Dispose();
            File.Delete(draft);
            throw;
        }

        (Fresh, Places, IsFolderStale) = (fresh, places, true);
    }
}

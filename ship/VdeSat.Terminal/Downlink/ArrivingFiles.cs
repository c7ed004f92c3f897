namespace VdeSat.Terminal;

/// <summary>What tells one large file from another. A forged part cannot get into a verified file.</summary>
internal readonly record struct FileKey(long Source, uint TransactionId, bool IsVerified)
{
    public static FileKey Of(ReceivedMessage part) => new(part.Source.Value, part.TransactionId!.Value, part.IsVerified);
}

/// <summary>How much the ship has of each large file. Parts come in order, and one may come again.</summary>
/// <param name="keepsBytes">Whether to join the parts in memory. Otherwise the application is given each, and keeps it.</param>
internal sealed class ArrivingFiles(bool keepsBytes)
{
    private const int MaxFiles = 64;

    private readonly OrderedDictionary<FileKey, (int Length, MemoryStream Bytes)> _files = [];

    /// <summary>After a restart, says how much of a file the application has kept.</summary>
    public void Remember(FileKey key, int length) => _files[key] = (length, new MemoryStream());

    /// <summary>Takes a part, unless it would leave a gap.</summary>
    public bool TryAdd(ReceivedMessage part, Action<ReceivedMessage> deliver)
    {
        (int offset, int fileBytes) = part.Part!.Value;
        FileKey key = FileKey.Of(part);
        (int length, MemoryStream bytes) = _files.GetValueOrDefault(key, (0, new MemoryStream()));
        if (offset > length)
        {
            return false;
        }

        int end = offset + part.Content.Length;
        if (keepsBytes)
        {
            bytes.Position = offset;
            bytes.Write(part.Content);
        }
        else
        {
            deliver(part);
        }

        if (keepsBytes && end == fileBytes)
        {
            deliver(part with { Content = bytes.GetBuffer()[..end], Part = null });
        }

        _files.Remove(key);
        if (end < fileBytes)
        {
            _files[key] = (Math.Max(length, end), bytes);
        }

        if (_files.Count > MaxFiles)
        {
            _files.Remove(_files.Keys.MinBy(held => held.IsVerified));
        }

        return true;
    }
}

using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Globalization;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Files.Storage;

namespace VdeSat.Terminal.Folders;

internal readonly record struct OutboxNews(string Name, string Stage, string Detail, Slot Slot);

/// <summary>
/// Sends the files in the outbox. Each is first renamed into <c>sending/TRANSACTION-DESTINATION/</c>, so after a kill it goes again
/// under the same transaction ID and the other end drops the copy. One from <c>outbox/segment/</c> has <c>-segment</c> after that.
/// </summary>
/// <remarks>Only <see cref="Poll"/> and <see cref="Hand"/> run on the terminal's thread. The rest runs on the disk's.</remarks>
public sealed class ShipOutbox
{
    private const byte TransactionTable = 2;

    // By transaction ID: how many bytes of a large file the shore has confirmed, little-endian.
    private const byte ProgressTable = 4;
    private const int MostBytes = 1000 * 1024;
    private const int MostAtOnce = 512;
    private const int MostAttempts = 10;
    private const string SegmentWord = "segment";

    private static readonly TimeSpan ScanInterval = TimeSpan.FromMilliseconds(250);
    private static readonly EnumerationOptions NoLinks = new() { AttributesToSkip = FileAttributes.ReparsePoint, IgnoreInaccessible = true };

    private readonly string _folder;
    private readonly RecordStore _state;
    private readonly ShipTerminal _terminal;
    private readonly Disk _disk;
    private readonly DiskErrands _errands;
    private readonly Action<OutboxNews> _tell;
    private readonly RestingFiles _resting;
    private readonly Dictionary<uint, Parcel> _parcels = [];
    private readonly ConcurrentQueue<MessageReport> _reports = new();
    private long _lastScan;
    private string? _lastFault;

    // Whether a step has failed, and so may have left a file in sending/ that nothing follows.
    private bool _mayHaveStrays;

    internal ShipOutbox(string folder, RecordStore state, ShipTerminal terminal, Disk disk, DiskErrands errands, Action<OutboxNews> tell)
    {
        (_folder, _state, _terminal, _disk, _errands, _tell) = (folder, state, terminal, disk, errands, tell);
        _resting = new RestingFiles(disk.Time);
        terminal.Reported += _reports.Enqueue;
        Directory.CreateDirectory(Place("outbox"));
        Guarded("sending", SendStrays);
    }

    /// <summary>The station with this MMSI, if the text is nine digits and not all zeros.</summary>
    public static StationId? ParseStation(string text) =>
        text.Trim().Length == 9 && int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int mmsi) && mmsi > 0
            ? new StationId(mmsi)
            : null;

    public void Poll()
    {
        if (!_errands.IsIdle)
        {
            return;
        }

        if (!_reports.IsEmpty)
        {
            _errands.OnDisk(FollowReports);
        }

        if (_disk.Time.GetElapsedTime(_lastScan) >= ScanInterval)
        {
            _lastScan = _disk.Time.GetTimestamp();
            _errands.OnDisk(() => Guarded("outbox", Scan));
        }
    }

    private static string Explain(Hindrance reason) => reason switch
    {
        Hindrance.None => "",
        Hindrance.TooLarge => "it is larger than the satellite's board allows",
        Hindrance.NoNotification => "the satellite took it, but no word came that its addressee has",
        _ => Names.Of(reason).Replace('_', ' '),
    };

    private string Place(string name) => Path.Combine(_folder, name);

    // One file that cannot be moved must not stop the others, or the radio.
    private void Guarded(string name, Action work)
    {
        try
        {
            work();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            _mayHaveStrays = true;
            if (_lastFault != name)
            {
                _lastFault = name;
                _tell(new OutboxNews(name, "stuck", e.Message, default));
            }
        }
    }

    private static bool IsNamed(DirectoryInfo folder, string word) => folder.Name.Equals(word, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<DirectoryInfo> Subfolders(DirectoryInfo folder) =>
        folder.EnumerateDirectories("*", NoLinks).Where(subfolder => subfolder.Name[0] != '.');

    /// <summary>Takes up the files that an earlier run claimed, or that this one claimed and then dropped for a failed write.</summary>
    private void SendStrays()
    {
        _mayHaveStrays = false;
        foreach (DirectoryInfo claimed in Directory.CreateDirectory(Place("sending")).GetDirectories().OrderBy(d => d.Name, StringComparer.Ordinal))
        {
            if (claimed.Name.Split('-') is [string first, string second, .. [] or [SegmentWord]] parts
                && uint.TryParse(first, CultureInfo.InvariantCulture, out uint id) && ParseStation(second) is { } destination
                && !_parcels.ContainsKey(id))
            {
                Guarded("sending", () => SendStray(claimed, id, destination, isSegment: parts[^1] == SegmentWord));
            }
        }
    }

    private void SendStray(DirectoryInfo claimed, uint id, StationId destination, bool isSegment)
    {
        if (claimed.GetFiles().FirstOrDefault() is not { } file)
        {
            claimed.Delete();
            return;
        }

        // If the claim were not on disk, a power cut could put the file back in the outbox, and it would go again under a new ID.
        _disk.SyncFolder(claimed.FullName);
        _disk.SyncFolder(Place("sending"));
        Send(new Parcel(id, destination, file.FullName, isSegment, Attempt: 1));
    }

    private void Scan()
    {
        if (_mayHaveStrays)
        {
            SendStrays();
        }

        DirectoryInfo outbox = Directory.CreateDirectory(Place("outbox"));
        List<DirectoryInfo> folders = [.. Subfolders(outbox)];
        folders = [outbox, .. folders, .. folders.Where(folder => IsNamed(folder, SegmentWord)).SelectMany(Subfolders)];
        foreach (FileInfo file in _resting.Among(folders.SelectMany(folder => folder.EnumerateFiles("*", NoLinks))))
        {
            if (_parcels.Count < MostAtOnce && !RestingFiles.IsOpenForWriting(file))
            {
                string[] path = Path.GetRelativePath(outbox.FullName, file.FullName).ToLowerInvariant().Split(Path.DirectorySeparatorChar);
                bool isSegment = path is [SegmentWord, _, ..];
                StationId? destination = path[(isSegment ? 1 : 0)..^1] switch
                {
                    [] or ["shore"] => StationId.Shore,
                    [string mmsi, ..] => ParseStation(mmsi),
                };
                Guarded(file.Name, () => Claim(file, destination, isSegment));
            }
        }
    }

    private void Claim(FileInfo file, StationId? destination, bool isSegment)
    {
        if (destination is not { } station)
        {
            Fail(file.FullName, "its folder is not named after an MMSI of nine digits", default);
            return;
        }

        // Counting from the real time keeps IDs fresh even if this folder is lost.
        ulong last = _state.Numbers(TransactionTable).LastOrDefault();
        uint id = (uint)Math.Max((long)last + 1, _disk.Time.GetUtcNow().ToUnixTimeSeconds() - Slot.EpochUnixSeconds);
        _state.Delete(TransactionTable, last);
        _state.Put(TransactionTable, id, []);
        _state.Commit();

        string claimed = Path.Combine(Place("sending"), $"{id:D10}-{station.Value:D9}{(isSegment ? $"-{SegmentWord}" : "")}");
        string name = _disk.MoveInto(claimed, file.FullName);
        _disk.SyncFolder(Place("sending"));
        Send(new Parcel(id, station, Path.Combine(claimed, name), isSegment, Attempt: 1));
    }

    private void Send(Parcel parcel)
    {
        try
        {
            // Opening a named pipe would wait for ever, and it has no length.
            long length = new FileInfo(parcel.File).Length;
            if (_terminal.Splits(parcel.ToMessage([]), length))
            {
                SendInParts(parcel, (int)length);
                return;
            }

            byte[] content = length == 0 ? [] : UserText.ReadBytes(parcel.File, MostBytes);
            _parcels[parcel.Id] = parcel;
            _errands.OnTerminal(() => Hand(parcel, content));
        }
        catch (Exception e) when (e is InputException or UnauthorizedAccessException)
        {
            Refuse(parcel, e.Message);
        }
    }

    private void SendInParts(Parcel parcel, int length)
    {
        int done = _state.Get(ProgressTable, parcel.Id) is { Length: sizeof(int) } record ? BinaryPrimitives.ReadInt32LittleEndian(record) : 0;
        var parts = new LargeSource(
            length,
            done < length ? done : 0,
            (offset, count, take) => _errands.OnDisk(() => Guarded(parcel.Name, () => ReadPart(parcel, offset, count, take))),
            bytes => _errands.OnDisk(() => Guarded(parcel.Name, () => SaveProgress(parcel, bytes, length))));
        _parcels[parcel.Id] = parcel;
        _errands.OnTerminal(() => Hand(parcel, [], parts));
    }

    private void ReadPart(Parcel parcel, int offset, int count, Action<byte[]> take)
    {
        using FileStream file = File.OpenRead(parcel.File);
        byte[] content = new byte[count];
        file.Position = offset;
        file.ReadExactly(content);
        _errands.OnTerminal(() => take(content));
    }

    private void SaveProgress(Parcel parcel, int bytes, int length)
    {
        byte[] record = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(record, bytes);
        _state.Put(ProgressTable, parcel.Id, record);
        _state.Commit();
        _tell(new OutboxNews(parcel.Name, "progress", $"the shore has {bytes} of {length} bytes", default));
    }

    private void Hand(Parcel parcel, byte[] content, LargeSource? parts = null)
    {
        try
        {
            _ = parts is null ? _terminal.Send(parcel.ToMessage(content)) : _terminal.SendInParts(parcel.ToMessage([]), parts);
            _tell(new OutboxNews(parcel.Name, "queued", $"{parts?.Bytes ?? content.Length} bytes for {parcel.Destination.Value:D9}", default));
        }
        catch (ArgumentException e)
        {
            _errands.OnDisk(() => Guarded(parcel.Name, () => Refuse(parcel, e.Message)));
        }
    }

    private void Refuse(Parcel parcel, string reason)
    {
        _parcels.Remove(parcel.Id);
        Fail(parcel.File, reason.Replace(parcel.File + ": ", "", StringComparison.Ordinal), default);
        Directory.Delete(Path.GetDirectoryName(parcel.File)!);
    }

    private void FollowReports()
    {
        while (_reports.TryDequeue(out MessageReport report))
        {
            Follow(report);
        }
    }

    private void Follow(MessageReport report)
    {
        if (!_parcels.TryGetValue(report.TransactionId, out Parcel? parcel))
        {
            return;
        }

        string detail = Explain(report.Reason);
        if (!report.IsFinal)
        {
            _tell(new OutboxNews(parcel.Name, Names.Of(report.Stage), detail, report.Slot));
            return;
        }

        _parcels.Remove(parcel.Id);
        Guarded(parcel.Name, () => Finish(parcel, report, detail));
    }

    private void Finish(Parcel parcel, MessageReport report, string detail)
    {
        if (report.Stage is MessageStage.Delivered or MessageStage.Sent)
        {
            _disk.MoveInto(Place("delivered"), parcel.File);
            _tell(new OutboxNews(parcel.Name, Names.Of(report.Stage), "", report.Slot));
        }
        else if (report.Reason != Hindrance.TooLarge && parcel.Attempt < MostAttempts)
        {
            _tell(new OutboxNews(parcel.Name, "retrying", detail, report.Slot));
            Send(parcel with { Attempt = parcel.Attempt + 1 });
            return;
        }
        else
        {
            Fail(parcel.File, detail, report.Slot);
        }

        _state.Delete(ProgressTable, parcel.Id);
        Directory.Delete(Path.GetDirectoryName(parcel.File)!);
    }

    private void Fail(string file, string reason, Slot slot)
    {
        string name = _disk.MoveInto(Place("failed"), file);
        _tell(new OutboxNews(Path.GetFileName(file), "failed", reason, slot));
        string note = Path.Combine(Place("failed"), SafeFileName.From(name, "file") + ".error");
        Guarded(name, () => DurableFile.Write(note, System.Text.Encoding.UTF8.GetBytes(reason + "\n"), disk: _disk));
    }

    private sealed record Parcel(uint Id, StationId Destination, string File, bool IsSegment, int Attempt)
    {
        public string Name => Path.GetFileName(File);

        public OutgoingMessage ToMessage(byte[] content) => new(Destination, content) { Name = Name, TransactionId = Id, IsSegment = IsSegment };
    }
}

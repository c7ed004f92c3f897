using System.Buffers.Binary;
using System.Globalization;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Files.Storage;

namespace VdeSat.Terminal.Folders;

/// <summary>
/// Puts each message in the inbox exactly once. It is written to <c>state/arriving/NUMBER/</c>, then recorded as seen, then renamed, so
/// after a kill the record says whether to finish the job or to wait for the message to come again.
/// </summary>
internal sealed class ShipInbox
{
    // By arrival number: source 4 and transaction ID 4, little-endian, or nothing for a message that has no ID.
    private const byte SeenTable = 1;
    private const int SeenBytes = 8;

    // The same for verified messages alone, numbered among themselves, so that no other can crowd one out.
    private const byte VerifiedTable = 3;
    private const ulong Remembered = 65_536;

    private readonly string _inbox;
    private readonly string _arriving;
    private readonly RecordStore _state;
    private readonly Disk _disk;
    private ulong _last;
    private ulong _lastVerified;

    // Whether the message in hand has been recorded as seen, so that only its move into the inbox is left.
    private bool _isRecorded;

    public ShipInbox(string folder, RecordStore state, Disk disk)
    {
        (_state, _disk) = (state, disk);
        _inbox = Path.Combine(folder, "inbox");
        _arriving = Directory.CreateDirectory(Path.Combine(folder, "state", "arriving")).FullName;
        _last = state.Numbers(SeenTable).LastOrDefault();
        _lastVerified = state.Numbers(VerifiedTable).LastOrDefault();
        Parts = new PartFiles(folder, disk);
        Directory.CreateDirectory(_inbox);
        foreach (string parcel in Directory.GetDirectories(_arriving))
        {
            if (ulong.TryParse(Path.GetFileName(parcel), CultureInfo.InvariantCulture, out ulong number) && number <= _last)
            {
                Array.ForEach(Directory.GetFiles(parcel), file => disk.MoveInto(_inbox, file));
            }

            Directory.Delete(parcel, recursive: true);
        }
    }

    /// <summary>The messages that have arrived before, oldest first.</summary>
    public IEnumerable<(StationId Source, uint TransactionId)> Seen => Recorded(SeenTable);

    public IEnumerable<(StationId Source, uint TransactionId)> SeenVerified => Recorded(VerifiedTable);

    public PartFiles Parts { get; }

    /// <summary>Stores a message, and gives its name in the inbox. After a failure, the same message must be the next.</summary>
    public string Put(ReceivedMessage message)
    {
        ulong number = _last + 1;
        string name = SafeFileName.From(message.Name, $"{(message.IsShort ? "short" : "message")}-{number}.bin");
        if (!_isRecorded && message.Part is not null && !Parts.Add(message))
        {
            return name;
        }

        string parcel = Directory.CreateDirectory(Path.Combine(_arriving, $"{number}")).FullName;
        string file = Path.Combine(parcel, name);
        if (!_isRecorded)
        {
            if (message.Part is null)
            {
                DurableFile.Write(file, message.Content, disk: _disk);
            }
            else
            {
                Parts.CopyTo(message, file);
            }

            _disk.SyncFolder(_arriving);
            Record(number, message);
            _isRecorded = true;
        }

        if (message.Part is not null)
        {
            Parts.Delete(message);
        }

        if (File.Exists(file))
        {
            name = _disk.MoveInto(_inbox, file);
        }
        else
        {
            // An earlier try moved it, and failed to sync the folder.
            _disk.SyncFolder(_inbox);
        }

        Directory.Delete(parcel, recursive: true);
        (_last, _isRecorded) = (number, false);
        return name;
    }

    private IEnumerable<(StationId Source, uint TransactionId)> Recorded(byte table) =>
        from number in _state.Numbers(table)
        let record = _state.Get(table, number)!
        where record.Length == SeenBytes
        select (new StationId(BinaryPrimitives.ReadUInt32LittleEndian(record)), BinaryPrimitives.ReadUInt32LittleEndian(record.AsSpan(4)));

    private void Record(ulong number, ReceivedMessage message)
    {
        byte[] record = new byte[SeenBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(record, (uint)message.Source.Value);
        BinaryPrimitives.WriteUInt32LittleEndian(record.AsSpan(4), message.TransactionId ?? 0);
        _state.Put(SeenTable, number, message.TransactionId is null ? [] : record);
        _state.Delete(SeenTable, number - Remembered);
        if (message.IsVerified)
        {
            _state.Put(VerifiedTable, ++_lastVerified, record);
            _state.Delete(VerifiedTable, _lastVerified - Remembered);
        }

        _state.Commit();
    }
}

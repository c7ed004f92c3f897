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
    private const ulong Remembered = 65_536;

    private readonly string _inbox;
    private readonly string _arriving;
    private readonly RecordStore _state;
    private readonly Disk _disk;
    private ulong _last;

    // Whether the message in hand has been recorded as seen, so that only its move into the inbox is left.
    private bool _isRecorded;

    public ShipInbox(string folder, RecordStore state, Disk disk)
    {
        (_state, _disk) = (state, disk);
        _inbox = Path.Combine(folder, "inbox");
        _arriving = Directory.CreateDirectory(Path.Combine(folder, "state", "arriving")).FullName;
        _last = state.Numbers(SeenTable).LastOrDefault();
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
    public IEnumerable<(StationId Source, uint TransactionId)> Seen =>
        from number in _state.Numbers(SeenTable)
        let record = _state.Get(SeenTable, number)!
        where record.Length == SeenBytes
        select (new StationId(BinaryPrimitives.ReadUInt32LittleEndian(record)), BinaryPrimitives.ReadUInt32LittleEndian(record.AsSpan(4)));

    /// <summary>Stores a message, and gives its name in the inbox. After a failure, the same message must be the next.</summary>
    public string Put(ReceivedMessage message)
    {
        ulong number = _last + 1;
        string parcel = Directory.CreateDirectory(Path.Combine(_arriving, $"{number}")).FullName;
        string name = SafeFileName.From(message.Name, $"{(message.IsShort ? "short" : "message")}-{number}.bin");
        string file = Path.Combine(parcel, name);
        if (!_isRecorded)
        {
            DurableFile.Write(file, message.Content, disk: _disk);
            _disk.SyncFolder(_arriving);
            Record(number, message);
            _isRecorded = true;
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

    private void Record(ulong number, ReceivedMessage message)
    {
        byte[] record = new byte[SeenBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(record, (uint)message.Source.Value);
        BinaryPrimitives.WriteUInt32LittleEndian(record.AsSpan(4), message.TransactionId ?? 0);
        _state.Put(SeenTable, number, message.TransactionId is null ? [] : record);
        _state.Delete(SeenTable, number - Remembered);
        _state.Commit();
    }
}

using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;

namespace VdeSat.Flight.Host.Store;

/// <summary>
/// The reports that the ground has yet to store. When contact is long in coming, news that is only informative is dropped first, then
/// ships are refused, and last of all commands, so a message's final status always has room.
/// </summary>
internal sealed class Outbox
{
    private const int MostNews = 16_384;
    private const int MostUplinks = 32_768;
    private const int MostResults = 40_000;

    private readonly RecordStore _store;
    private readonly PayloadOptions _options;
    private readonly StoredIdentity _identity;
    private readonly Queue<ulong> _numbers;
    private long _bytes;

    public Outbox(RecordStore store, PayloadOptions options)
    {
        (_store, _options) = (store, options);
        _identity = store.Get(Tables.Identity, 0) is { } stored ? StoredIdentity.Parser.ParseFrom(stored) : NewIdentity();
        if (_identity.Version > Tables.Version)
        {
            throw new InvalidDataException(
                $"{options.StoreFolder}: a version {_identity.Version} payload store, and this program reads version {Tables.Version}.");
        }

        if (_identity.Satellite != options.Satellite)
        {
            throw new InvalidDataException($"{options.StoreFolder}: this is the store of satellite {_identity.Satellite}, not {options.Satellite}.");
        }

        if (store.Damage == StoreDamage.LostRecords)
        {
            // Under a new identity, the ground sends again all that it had put on board.
            _identity.StoreId = FeederKey.Nonce();
        }

        _numbers = new Queue<ulong>(store.Numbers(Tables.Reports));
        _bytes = _numbers.Sum(number => (long)store.LengthOf(Tables.Reports, number)!);
        LastDurable = _identity.LastReport = Math.Max(_identity.LastReport, _numbers.LastOrDefault());
    }

    /// <summary>The time that new reports bear.</summary>
    public Slot Now { get; set; }

    public int Count => _numbers.Count;

    public long Dropped { get; private set; }

    public ulong LastNumber => _identity.LastReport;

    /// <summary>The last report that may leave.</summary>
    public ulong LastDurable { get; private set; }

    public ulong StoreId => _identity.StoreId;

    public bool HasRoomForResult => Count < MostResults;

    public bool HasRoomForUplink(int bytes) => Count < MostUplinks && _bytes + bytes <= _options.OutboxBytes;

    /// <summary>Adds a report that must reach the ground.</summary>
    public void Add(Report report)
    {
        (report.StoreId, report.Number, report.Slot) = (_identity.StoreId, ++_identity.LastReport, Now.Index);
        byte[] bytes = report.ToByteArray();
        _store.Put(Tables.Reports, report.Number, bytes);
        _store.Put(Tables.Identity, 0, _identity.ToByteArray());
        _numbers.Enqueue(report.Number);
        _bytes += bytes.Length;
        _options.OnReport?.Invoke(report);
    }

    /// <summary>Adds a report if there is room to spare.</summary>
    public void AddNews(Report report)
    {
        if (Count < MostNews && _bytes < _options.OutboxBytes)
        {
            Add(report);
        }
        else
        {
            Dropped++;
        }
    }

    public void AddEvent(Feeder.EventCode code, Severity severity, string text, long argument = 0)
    {
        var report = new Report { Event = new PayloadEvent { Code = code, Severity = severity, Text = text, Argument = argument } };

        // The ground follows its boards and orders by these, and there are no more of them than commands sent up.
        if (code is Feeder.EventCode.BoardActivated or Feeder.EventCode.BoardExpired
            or Feeder.EventCode.TimeTagDone or Feeder.EventCode.TimeTagRefused or Feeder.EventCode.SafeModeEntered)
        {
            Add(report);
        }
        else
        {
            AddNews(report);
        }
    }

    /// <summary>The store has been committed, so the reports up to a number may leave.</summary>
    public void MarkDurable(ulong number) => LastDurable = number;

    public Report? After(ulong number)
    {
        if (number >= LastDurable)
        {
            return null;
        }

        // Damage may have left a gap of any width in the numbers.
        ulong next = _store.LengthOf(Tables.Reports, number + 1) is null ? _numbers.FirstOrDefault(held => held > number, ulong.MaxValue) : number + 1;
        return next <= LastDurable ? Report.Parser.ParseFrom(_store.Get(Tables.Reports, next)) : null;
    }

    public void Forget(ulong number)
    {
        while (_numbers.TryPeek(out ulong oldest) && oldest <= number)
        {
            _bytes -= _store.LengthOf(Tables.Reports, oldest) ?? 0;
            _store.Delete(Tables.Reports, _numbers.Dequeue());
        }
    }

    private StoredIdentity NewIdentity() => new() { Version = Tables.Version, Satellite = (uint)_options.Satellite, StoreId = FeederKey.Nonce() };
}

using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;

namespace VdeSat.Flight.Host.Store;

/// <summary>What is on its way to ships, from its acceptance to its final status.</summary>
internal sealed class Cargo
{
    private readonly RecordStore _store;
    private readonly Outbox _outbox;
    private readonly PayloadOptions _options;

    // The last step reported for each message.
    private readonly Dictionary<ulong, MessageStep> _steps = [];
    private ulong _lastOwnId;

    public Cargo(RecordStore store, Outbox outbox, PayloadOptions options)
    {
        (_store, _outbox, _options) = (store, outbox, options);
        foreach (ulong id in store.Numbers(Tables.Messages))
        {
            _steps[id] = MessageStep.Unspecified;
            _lastOwnId = Math.Max(_lastOwnId, id);
            Bytes += LengthOf(id);
        }

        foreach (ulong orphan in store.Numbers(Tables.Bodies).Where(id => !Holds(id)))
        {
            store.Delete(Tables.Bodies, orphan);
        }
    }

    public int Count => _steps.Count;

    public long Bytes { get; private set; }

    /// <summary>In the order of their IDs, which is that of their age.</summary>
    public List<ulong> Ids => [.. _steps.Keys.Order()];

    /// <summary>The message that the present call on the flight core last worked on, or 0. An exception is laid at its door.</summary>
    public ulong InHand { get; set; }

    public bool Holds(ulong id) => _steps.ContainsKey(id);

    public bool HasRoomFor(int bytes) => Count < _options.MessageCapacity && Bytes + bytes <= _options.StoreBytes;

    public int LengthOf(ulong id) => _store.LengthOf(Tables.Bodies, id) ?? 0;

    public bool IsWhole(ulong id) => _store.LengthOf(Tables.Bodies, id) is not null;

    public StoredMessage Get(ulong id) => StoredMessage.Parser.ParseFrom(_store.Get(Tables.Messages, id));

    public void Read(ulong id, int offset, Span<byte> part)
    {
        InHand = id;
        _store.Read(Tables.Bodies, id, offset, part);
    }

    /// <summary>An ID made of time and satellite, so that it stays unique even if the store is lost.</summary>
    public ulong NewId()
    {
        ulong byTime = FeederLimits.FirstRelayId + ((ulong)_outbox.Now.Index << 20) + (ulong)_options.Satellite;
        return _lastOwnId = Math.Max(byTime, _lastOwnId + 256);
    }

    public void Add(ulong id, StoredMessage message, byte[] body)
    {
        _steps.Add(id, MessageStep.Unspecified);
        _store.Put(Tables.Bodies, id, body);
        Bytes += body.Length;
        Update(id, message);
    }

    public void Update(ulong id, StoredMessage message) => _store.Put(Tables.Messages, id, message.ToByteArray());

    public void Remove(ulong id)
    {
        Bytes -= LengthOf(id);
        _steps.Remove(id);
        _store.Delete(Tables.Messages, id);
        _store.Delete(Tables.Bodies, id);
    }

    /// <summary>Reports a step if it is news. A final one and the message's removal reach the disk together.</summary>
    public void Advance(ulong id, MessageStep step, string reason = "")
    {
        if (!_steps.TryGetValue(id, out MessageStep last) || last == step)
        {
            return;
        }

        var report = new Report { Status = new MessageStatus { MessageId = id, Step = step, Reason = reason } };
        bool isReported = id < FeederLimits.FirstRelayId || Get(id).Relayed;
        if (step >= MessageStep.Delivered)
        {
            Remove(id);
            if (isReported)
            {
                _outbox.Add(report);
            }
        }
        else
        {
            _steps[id] = step;
            if (isReported)
            {
                _outbox.AddNews(report);
            }
        }
    }

    /// <summary>Ends a message without reading it, since it may be what cannot be read.</summary>
    public void Quarantine(ulong id)
    {
        const string Reason = "the payload met a fault while handling it";
        Remove(id);
        _outbox.Add(new Report { Status = new MessageStatus { MessageId = id, Step = MessageStep.Failed, Reason = Reason, IsQuarantined = true } });
    }

    public Submission ToSubmission(ulong id, StoredMessage message) => new()
    {
        Id = (long)id,
        Kind = (MessageKind)message.Kind,
        Source = new StationId(message.Source),
        Destination = new StationId(message.Destination),
        Length = LengthOf(id),
        Priority = (int)message.Priority,
        Expiry = message.ExpirySlot == 0 ? Slot.Never : new Slot(message.ExpirySlot),
        Windows = ToCore(message.Windows),
        Session = (int)message.Session,
        Link = new LinkId((int)message.Link),
        NotifySource = message.Relayed && (MessageKind)message.Kind != MessageKind.UnacknowledgedShort,
    };

    public static TimeWindow[]? ToCore(IList<Window> windows) => windows.Count == 0 ? null : [.. windows.Select(ToCore)];

    public static TimeWindow ToCore(Window window) => new(new Slot(window.StartSlot), new Slot(window.EndSlot));
}

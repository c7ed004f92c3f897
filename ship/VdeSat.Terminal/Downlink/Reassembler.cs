using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>
/// Joins fragments into messages, over as many passes as it takes, hands each to the application once, and notifies the source.
/// </summary>
internal sealed class Reassembler(TerminalOptions options, RandomAccess rac, Action<ReceivedMessage> deliver)
{
    private const int MaxPartials = 64;
    private const int MaxBytesHeld = 2 * Datagram.MaxLength;

    // Long enough for a second copy on one of the next passes. Later, the same bytes under the same session ID are a new message.
    private const int RawRepeatSlots = 6 * 60 * Slot.PerFrame;
    private const int DatagramLifetimeSlots = 48 * 60 * Slot.PerFrame;

    private readonly List<Partial> _partials = [];
    private readonly SeenMessages _seen = new();
    private readonly List<(SessionKey Key, uint Hash, long Slot)> _seenRaw = [];

    public void Remember(StationId source, uint transactionId) => _seen.Add(source.Value, transactionId);

    public void Add(SatelliteTrack satellite, Fragment fragment, Waveform waveform, byte[] data, long slot)
    {
        Partial partial = Open(new(fragment.Satellite, fragment.Session, fragment.Source, fragment.Destination), slot);
        partial.Ledger.Reserve(fragment.Number);
        partial.Ledger.Add(fragment, waveform);
        partial.Data[fragment.Number] = data;
        partial.BytesTaken += data.Length;
        if (fragment.Number == 0)
        {
            partial.IsDatagram = Datagram.TryPeek(data, fragment.Destination, out StationId source, out uint transactionId)
                && !options.IsRaw;
            if (partial.IsDatagram && _seen.Contains(source.Value, transactionId))
            {
                // The satellite is reminding the ship of a notification that it never got.
                Notify(satellite, partial.Key, slot);
            }
            else
            {
                rac.Remove(message => message.Satellite == satellite && message.Type == MessageType.ShipNotification
                    && ShipNotification.Read(message.Payload, 0).Session == fragment.Session);
            }
        }

        if (partial.Ledger.IsComplete && Complete(partial, slot))
        {
            _partials.Remove(partial);
            Notify(satellite, partial.Key, slot);
        }
    }

    private Partial Open(SessionKey key, long slot)
    {
        _partials.RemoveAll(old => slot - old.LastSlot > (old.IsDatagram ? DatagramLifetimeSlots : LinkRules.RawLifetimeSlots));
        while (_partials.Count > MaxPartials || _partials.Sum(held => held.BytesTaken) > MaxBytesHeld)
        {
            _partials.Remove(_partials.MinBy(held => held.LastSlot)!);
        }

        Partial? partial = _partials.Find(held => held.Key == key);
        if (partial is null)
        {
            partial = new Partial(key);
            _partials.Add(partial);
        }

        partial.LastSlot = slot;
        return partial;
    }

    // False for a datagram that fails its check: some fragments are stale, and the satellite has yet to replace them.
    private bool Complete(Partial partial, long slot)
    {
        using MemoryStream whole = new();
        for (int number = 0; number < partial.Ledger.Count; number++)
        {
            whole.Write(partial.Data[number]);
        }

        byte[] bytes = whole.ToArray();
        SessionKey key = partial.Key;
        ReceivedMessage message = new(key.Source, bytes, key.Satellite, new Slot(slot)) { IsBroadcast = key.Destination.IsBroadcast };
        if (!options.IsRaw && Datagram.TryRead(bytes, out Datagram? datagram))
        {
            message = message with
            {
                Source = datagram.Source,
                Content = datagram.Content,
                Name = datagram.Name,
                SubAddress = datagram.SubAddress,
                TransactionId = datagram.TransactionId,
            };
        }
        else if (partial.IsDatagram)
        {
            return false;
        }

        if (message.TransactionId is not { } id)
        {
            DeliverRaw(key, message);
        }
        else if (!_seen.Contains(message.Source.Value, id))
        {
            deliver(message);
            _seen.Add(message.Source.Value, id);
        }

        return true;
    }

    // Raw bytes have no transaction ID, so a second copy is known only within its session.
    private void DeliverRaw(SessionKey key, ReceivedMessage message)
    {
        // Not the CRC, which is zero for any bytes that end in their own.
        uint hash = BitConverter.ToUInt32(System.Security.Cryptography.SHA256.HashData(message.Content));
        _seenRaw.RemoveAll(old => message.Slot.Index - old.Slot > RawRepeatSlots);
        if (_seenRaw.RemoveAll(old => old.Key == key && old.Hash == hash) == 0)
        {
            deliver(message);
        }

        _seenRaw.Add((key, hash, message.Slot.Index));
    }

    private void Notify(SatelliteTrack satellite, SessionKey key, long slot)
    {
        if (!key.Destination.IsBroadcast)
        {
            RacMessage message = new(satellite, slot);
            new ShipNotification { Station = options.Station, Destination = key.Source, Session = key.Session }.Write(message.Payload, 0);
            rac.Add(message);
        }
    }

    private readonly record struct SessionKey(int Satellite, int Session, StationId Source, StationId Destination);

    private sealed class Partial(SessionKey key)
    {
        public SessionKey Key { get; } = key;

        public FragmentLedger Ledger { get; } = new(capacity: 8);

        public Dictionary<int, byte[]> Data { get; } = [];

        /// <summary>All that it has been given, which bounds what it holds.</summary>
        public long BytesTaken { get; set; }

        public bool IsDatagram { get; set; }

        public long LastSlot { get; set; }
    }
}

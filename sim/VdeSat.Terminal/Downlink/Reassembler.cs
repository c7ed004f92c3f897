using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>
/// Joins fragments into messages, over as many passes as it takes, hands each to the application once, and notifies the source.
/// </summary>
internal sealed class Reassembler(TerminalOptions options, RandomAccess rac, Action<ReceivedMessage> deliver)
{
    private const int MaxPartials = 64;
    private const int MaxBytesHeld = 2 * Datagram.MaxLength;

    // Only a datagram's CRC can show that old fragments belong to an earlier message with the same session ID.
    private const int RawLifetimeSlots = 15 * Slot.PerFrame;
    private const int DatagramLifetimeSlots = 48 * 60 * Slot.PerFrame;

    private readonly List<Partial> _partials = [];
    private readonly SeenMessages _seen = new();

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
        _partials.RemoveAll(old => slot - old.LastSlot > (old.IsDatagram ? DatagramLifetimeSlots : RawLifetimeSlots));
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

        // Raw bytes have no transaction ID, so a second copy is known only within its session.
        long origin = message.Source.Value | (message.TransactionId is null ? (long)((key.Satellite << 9) | 256 | key.Session) << 32 : 0);
        uint id = message.TransactionId ?? RawId(bytes);
        if (!_seen.Contains(origin, id))
        {
            deliver(message);
            _seen.Add(origin, id);
        }

        return true;
    }

    // Not the CRC, which is zero for any bytes that end in their own.
    private static uint RawId(byte[] bytes) => BitConverter.ToUInt32(System.Security.Cryptography.SHA256.HashData(bytes));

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

        public FragmentLedger Ledger { get; } = new(8);

        public Dictionary<int, byte[]> Data { get; } = [];

        /// <summary>All that it has been given, which bounds what it holds.</summary>
        public long BytesTaken { get; set; }

        public bool IsDatagram { get; set; }

        public long LastSlot { get; set; }
    }
}

using VdeSat.Codec;
using VdeSat.Containers;
using VdeSat.Envelopes;

namespace VdeSat.Terminal;

/// <summary>Joins fragments into sessions, over as many passes as it takes, passes each on, and notifies the source.</summary>
internal sealed class Reassembler(TerminalOptions options, RandomAccess rac, SessionUnpacker unpacker)
{
    private const int MaxPartials = 64;
    private const int MaxBytesHeld = 2 * Datagram.MaxLength;
    private const int DatagramLifetimeSlots = 48 * 60 * Slot.PerFrame;

    // Annex 5 §3.11: a satellite that has more to send tries in this many subframes.
    private const int RetrySlots = 3 * LinkRules.SubframeSlots;

    private readonly List<PartialSession> _partials = [];
    private readonly ShardCollector<SessionKey> _shards = new();

    public long NextStep { get; private set; } = PairMap.Never;

    /// <summary>Takes a fragment whose burst ended in a slot, and whose session has data turns until another.</summary>
    public void Add(SatelliteTrack satellite, Fragment fragment, Waveform waveform, byte[] data, long slot, long allocatedUntil)
    {
        SessionKey key = new(fragment.Satellite, fragment.Session, fragment.Source, fragment.Destination);
        if (key.Destination.IsBroadcast && !options.IsRaw && _shards.Add(key, fragment.Number, data) is { } decoded)
        {
            _partials.RemoveAll(held => held.Key == key);
            unpacker.Deliver(key, new(SessionForm.DatagramInSegments, decoded.ConvertAll(file => new SessionItem(file.Content, file, null))), slot);
            return;
        }

        if (fragment.Number == 0)
        {
            _partials.RemoveAll(held => held.Key == key && held.IsContradictedBy(data));
        }

        PartialSession partial = Open(key, satellite, slot);
        partial.AllocatedUntil = allocatedUntil;
        partial.Add(fragment, waveform, data);
        if (fragment.Number == 0)
        {
            ReadStart(partial, waveform, data, slot);
        }
        else if (partial.Start == StartReading.Segments)
        {
            // The start fragment was not all of the session after all.
            WithdrawNotification(partial);
        }

        if (partial.Ledger.IsComplete)
        {
            Complete(partial, slot);
        }
        else if (partial.IsContainer && Container.WholeParts(partial.JoinStart()) is var parts && parts.Count > partial.PartsOpened)
        {
            // The horizon may cut the session before its end.
            partial.PartsOpened = parts.Count;
            unpacker.DeliverParts(options.Station, key, parts, slot);
        }

        NextStep = Math.Min(NextStep, partial.LoneUntil);
    }

    /// <summary>Notes a further data turn of a session, which may bring more than its start fragment.</summary>
    public void NoteAllocation(SatelliteTrack satellite, ResourceAllocation allocation, long end)
    {
        foreach (PartialSession partial in _partials)
        {
            if (partial.Key.Satellite == satellite.Id && partial.Key.Session == allocation.Session && partial.Key.Destination == allocation.Station)
            {
                partial.AllocatedUntil = Math.Max(partial.AllocatedUntil, end);
            }
        }
    }

    /// <summary>Ends the sessions whose start fragment has stayed alone (D10).</summary>
    public void Step(long now)
    {
        if (now < NextStep)
        {
            return;
        }

        foreach (PartialSession partial in _partials.FindAll(held => held.LoneUntil <= now))
        {
            if (partial.Start != StartReading.Segments)
            {
                partial.Ledger.EndAtStart();
                Complete(partial, partial.LastSlot);
            }

            _partials.Remove(partial);
        }

        NextStep = _partials.Select(held => held.LoneUntil).DefaultIfEmpty(PairMap.Never).Min();
    }

    private PartialSession Open(SessionKey key, SatelliteTrack satellite, long slot)
    {
        _partials.RemoveAll(old => slot - old.LastSlot > (old.IsDatagram ? DatagramLifetimeSlots : LinkRules.RawLifetimeSlots));
        while (_partials.Count > MaxPartials || _partials.Sum(held => held.BytesTaken) > MaxBytesHeld)
        {
            _partials.Remove(_partials.MinBy(held => held.LastSlot)!);
        }

        PartialSession? partial = _partials.Find(held => held.Key == key);
        if (partial is null)
        {
            partial = new PartialSession(key, satellite);
            _partials.Add(partial);
        }

        (partial.Satellite, partial.LastSlot) = (satellite, slot);
        return partial;
    }

    private void ReadStart(PartialSession partial, Waveform waveform, byte[] data, long slot)
    {
        partial.IsDatagram = Datagram.TryPeek(data, partial.Key.Destination, out StationId source, out uint transactionId) && !options.IsRaw;
        UInt128? container = partial.IsDatagram ? Container.Identity(data) : null;
        partial.IsContainer = container is not null;
        if (container is { } identity ? unpacker.HasOpened(identity) : partial.IsDatagram && unpacker.HasSeen(source, transactionId))
        {
            // The satellite is reminding the ship of a notification that it never got.
            Notify(partial, slot);
        }
        else
        {
            WithdrawNotification(partial);
        }

        // Our own satellites fill a start fragment if more is to follow, and follow a full one of bare bytes with an end fragment.
        bool isOurs = (options.NetworkProfile ?? partial.Satellite.Clues.Profile) != TerminalProfile.OtherMaker;
        partial.Start = StartFragment.Read(data, 0, data.Length, waveform) switch
        {
            StartReading.Segments when options.IsRaw => StartReading.Bare,
            StartReading.BareAndFull when isOurs => StartReading.Unfinished,
            StartReading reading => reading,
        };
        partial.PatienceSlots = isOurs && partial.Start != StartReading.Segments ? LinkRules.TurnaroundSlots : RetrySlots;
        if (partial.Start == StartReading.Whole)
        {
            partial.Ledger.EndAtStart();
        }
        else if (partial.Start == StartReading.Segments && partial.Ledger.HoldsOnlyStart)
        {
            // If more follows, the unpacker will know these segments again.
            Deliver(partial, SessionContent.Read(data), slot);
        }
    }

    private void Complete(PartialSession partial, long slot)
    {
        byte[] bytes = partial.Join();
        SessionContent content = options.IsRaw ? new(SessionForm.Raw, [new(bytes, null, null)]) : SessionContent.Read(bytes);

        // Where the whole is not what its start promised, some fragments are stale, and the satellite has yet to replace them.
        bool isStale = (partial.IsDatagram && content.Items[0].Datagram is null)
            || (partial.Start == StartReading.Segments && content.Form == SessionForm.Raw);
        if (!isStale)
        {
            Deliver(partial, content, slot);
            _partials.Remove(partial);
        }
    }

    private void Deliver(PartialSession partial, SessionContent content, long slot)
    {
        if (content.Items is [{ Datagram: { } datagram } item] && Container.Is(datagram))
        {
            partial.Satellite.Clues.HasSentContainer |= partial.Key.Source.IsShore;
            if (unpacker.DeliverContainer(options.Station, partial.Key, item, slot))
            {
                Notify(partial, slot, hasOwnPart: true);
            }

            return;
        }

        unpacker.Deliver(partial.Key, content, slot);
        Notify(partial, slot);
        if (content.Form == SessionForm.Segments)
        {
            partial.Satellite.Clues.NoteSegments(partial.Key.Source);
        }
    }

    private void Notify(PartialSession partial, long slot, bool hasOwnPart = false)
    {
        SessionKey key = partial.Key;
        if ((!key.Destination.IsBroadcast || hasOwnPart) && !unpacker.HasRefused(slot))
        {
            RacMessage message = new(partial.Satellite, slot);
            new ShipNotification { Station = options.Station, Destination = key.Source, Session = key.Session }.Write(message.Payload, 0);
            rac.Add(message);
        }
    }

    private void WithdrawNotification(PartialSession partial) => rac.Remove(message =>
        message.Satellite == partial.Satellite && message.Type == MessageType.ShipNotification
        && ShipNotification.Read(message.Payload, 0).Session == partial.Key.Session);
}

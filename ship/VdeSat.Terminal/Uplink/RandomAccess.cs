using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>The ship's side of the RAC (Annex 5 §3.14): a random window in the selection interval, within the rules of message 10.</summary>
internal sealed class RandomAccess(TerminalOptions options, Transceiver radio)
{
    private const int LimitSlots = 15 * Slot.PerFrame;
    private const int MaxQueued = 64;
    private const int MaxDraws = 16;
    private const int KeptForReplies = 1;

    // A notification that waits longer could be taken for one of a later session with the same ID.
    private const int MaxWaitSlots = 5 * Slot.PerFrame;

    private readonly Random _random = new(unchecked((int)((options.Station.Value * 2_654_435_761L) >> 7) ^ (options.Seed * 1_000_003)));
    private readonly List<RacMessage> _queue = [];
    private readonly Queue<long> _sentSlots = new();

    public long Messages { get; private set; }

    public long NextStep { get; private set; } = PairMap.Never;

    public bool Holds(RacMessage? message) => message is not null && _queue.Contains(message);

    /// <summary>Queues a message, unless one that says the same to the same satellite is waiting.</summary>
    public void Add(RacMessage message)
    {
        if (_queue.Count < MaxQueued && !_queue.Exists(other => other.Satellite == message.Satellite && SaysTheSame(other, message)))
        {
            _queue.Add(message);
            NextStep = 0;
        }
    }

    public void Remove(Predicate<RacMessage> match) => _queue.RemoveAll(match);

    /// <summary>
    /// Whether message 10 lets another message of a type go. The last of the allowance is kept for what the satellite waits for.
    /// </summary>
    public bool Permits(SatelliteTrack satellite, MessageType type)
    {
        while (_sentSlots.TryPeek(out long oldest) && oldest <= radio.Now - LimitSlots)
        {
            _sentSlots.Dequeue();
        }

        MediaAccessControl access = satellite.Access;
        bool isReply = type is MessageType.PagingResponse or MessageType.DownlinkAck or MessageType.ShipNotification;
        bool isAdmitted = access.Access == AccessPriority.All
            || (access.Access is AccessPriority.NoShortMessages or AccessPriority.RequestsAndResponses
                && (isReply || type == MessageType.ResourceRequest));
        int spare = access.AccessLimit - _sentSlots.Count - _queue.Count(message => message.Slot >= 0);
        bool mayUseAll = isReply || access.AccessLimit <= KeptForReplies;
        return isAdmitted && spare > (mayUseAll ? 0 : KeptForReplies);
    }

    public void Step()
    {
        NextStep = PairMap.Never;
        for (int index = 0; index < _queue.Count; index++)
        {
            RacMessage message = _queue[index];
            KnownBoard? board = message.Satellite.IsInView(radio.Now) ? message.Satellite.BoardAt(radio.Now) : null;
            if (board is not null && message.Slot == radio.Now && radio.IsFree
                && board.Signalling.Rac.StartsBurst(SlotFunction.Rac, radio.Now, PairMap.UplinkSignallingSlots))
            {
                _queue.RemoveAt(index--);
                radio.Send(board.Signalling.Rac.UplinkHz, Transceiver.UplinkSignalling, OnAir(message));
                _sentSlots.Enqueue(radio.Now);
                Messages++;
                message.Sent?.Invoke();
            }
            else if (message.Slot > radio.Now || Schedule(message, board))
            {
                NextStep = Math.Min(NextStep, message.Slot);
            }
            else if (message.Type == MessageType.ShipNotification && radio.Now - message.From < MaxWaitSlots)
            {
                NextStep = Math.Min(NextStep, radio.Now + LinkRules.SubframeSlots);
            }
            else
            {
                _queue.RemoveAt(index--);
            }
        }
    }

    private static bool SaysTheSame(RacMessage a, RacMessage b) =>
        a.Type == b.Type && (a.IsAnswer || a.Payload.AsSpan().SequenceEqual(b.Payload));

    // A notification waits with its session, by which it may be withdrawn, even if it will go without (D9).
    private byte[] OnAir(RacMessage message)
    {
        if (message.Type != MessageType.ShipNotification)
        {
            return message.Payload;
        }

        byte[] payload = new byte[message.Payload.Length];
        ShipNotification notification = ShipNotification.Read(message.Payload, 0) with { Satellite = message.Satellite.Id };
        notification.Write(payload, 0, options.Notification);
        return payload;
    }

    private bool Schedule(RacMessage message, KnownBoard? board)
    {
        message.Slot = -1;
        if (board is null || !Permits(message.Satellite, message.Type))
        {
            return false;
        }

        long from = message.IsAnswer ? message.From : radio.Now + 1;
        int windows = LinkRules.RacWindows(message.Satellite.Access.SelectionInterval);
        for (int draw = 0; draw < MaxDraws; draw++)
        {
            long slot = board.Signalling.Rac.RacWindow(from, _random.Next(windows));
            if (slot > radio.Now && !_queue.Exists(other => other.Slot == slot))
            {
                message.Slot = slot;
                return true;
            }
        }

        return false;
    }
}

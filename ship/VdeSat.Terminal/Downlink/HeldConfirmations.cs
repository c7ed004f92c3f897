using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>Keeps back what would tell a satellite that a message has arrived, while the application is still putting one on disk.</summary>
internal sealed class HeldConfirmations(RandomAccess rac)
{
    // Later than this, its session may be another message's. The satellite asks again for what it misses.
    private const int LongestHoldSlots = LinkRules.SubframeSlots;

    private readonly Queue<(long Arrivals, RacMessage Message)> _held = new();
    private long _arrivals;
    private long _saved;
    private long _lastBare;

    public bool IsAllSaved => Volatile.Read(ref _saved) >= _arrivals;

    public bool IsDue => _held.TryPeek(out (long Arrivals, RacMessage Message) oldest) && oldest.Arrivals <= Volatile.Read(ref _saved);

    /// <summary>Whether data turns must go unacknowledged. A message that is no datagram counts as delivered by those masks alone.</summary>
    public bool HoldsMasks => Volatile.Read(ref _saved) < _lastBare;

    public void NoteArrival(ReceivedMessage message)
    {
        _arrivals++;
        if (message is { TransactionId: null, IsShort: false, IsBroadcast: false })
        {
            _lastBare = _arrivals;
        }
    }

    /// <summary>The oldest unsaved arrival is on disk. Any thread may call it.</summary>
    public void NoteSaved() => Interlocked.Increment(ref _saved);

    /// <summary>Takes out of the RAC's queue the confirmations that a burst has just put there, unless all arrivals are saved.</summary>
    public void Collect(long now)
    {
        DropStale(now);
        if (Volatile.Read(ref _saved) < _arrivals)
        {
            rac.Remove(TryHold);
        }
    }

    public void Release(long now)
    {
        DropStale(now);
        while (IsDue)
        {
            rac.Add(_held.Dequeue().Message);
        }
    }

    private bool TryHold(RacMessage message)
    {
        if (message is not { Slot: < 0, Type: MessageType.ShipNotification or MessageType.DownlinkAck })
        {
            return false;
        }

        _held.Enqueue((_arrivals, message));
        return true;
    }

    private void DropStale(long now)
    {
        while (_held.TryPeek(out (long Arrivals, RacMessage Message) oldest) && now - oldest.Message.From > LongestHoldSlots)
        {
            _held.Dequeue();
        }
    }
}

using VdeSat.Codec;

namespace VdeSat.Monitor;

/// <summary>Puts sessions together from fragments that are overheard: out of order, repeated, or cut anew after a change of link.</summary>
internal sealed class SessionAssembler(Action<string> warn, long maxHeldBytes = 32 << 20)
{
    private const int MaxSessions = 4096;

    // What a held fragment costs beside its data.
    private const int PartOverheadBytes = 128;

    private readonly Dictionary<SessionKey, Transfer> _transfers = [];
    private long _heldBytes;
    private long _clock;

    /// <summary>The highest fragment number held of an unfinished session, or 0.</summary>
    public int Highest(SessionKey key) =>
        _transfers.TryGetValue(key, out Transfer? transfer) && transfer is { Done: false, Parts.Count: > 0 } ? transfer.Parts.Keys[^1] : 0;

    /// <summary>Takes a fragment, and returns the session if that completes it. A session that is sent again is returned again.</summary>
    public Session? Add(SessionKey key, SessionPart part)
    {
        if (!_transfers.TryGetValue(key, out Transfer? transfer))
        {
            _transfers[key] = transfer = new Transfer();
        }

        transfer.LastHeard = ++_clock;
        _heldBytes -= transfer.Bytes;
        transfer.Add(part, () => warn(transfer.Shortfall(key)));
        _heldBytes += transfer.Bytes;
        Session? session = transfer.TryFinish(key);
        while (_heldBytes > maxHeldBytes || _transfers.Count > MaxSessions)
        {
            Forget(_transfers.MinBy(pair => (!pair.Value.Done, pair.Value.LastHeard)).Key);
        }

        return session;
    }

    /// <summary>Reports the sessions that are still unfinished.</summary>
    public void Finish()
    {
        foreach (SessionKey key in _transfers.OrderBy(pair => pair.Value.LastHeard).Select(pair => pair.Key).ToArray())
        {
            Forget(key);
        }
    }

    private void Forget(SessionKey key)
    {
        _transfers.Remove(key, out Transfer? transfer);
        _heldBytes -= transfer!.Bytes;
        if (!transfer.Done)
        {
            warn(transfer.Shortfall(key));
        }
    }

    private sealed class Transfer
    {
        // Fragments heard again since the session was done: retries, a repeat, or the like start of a new session.
        private readonly HashSet<int> _heardAgain = [];

        public SortedList<int, SessionPart> Parts { get; } = [];

        public bool Done { get; private set; }

        public long Bytes { get; private set; }

        public long LastHeard { get; set; }

        public void Add(SessionPart part, Action abandoned)
        {
            SessionPart? held = Parts.GetValueOrDefault(part.Number);
            if (held is not null && held.IsLast == part.IsLast && held.Data.AsSpan().SequenceEqual(part.Data))
            {
                _heardAgain.Add(part.Number);
                Done &= _heardAgain.Count < Parts.Count;
                return;
            }

            if (IsCutAnew(part, held))
            {
                Drop(number => number >= part.Number);
            }
            else if (Done)
            {
                Drop(number => number >= part.Number || !_heardAgain.Contains(number));
            }
            else if (held is not null || (Parts.Count > 0 && Parts.Values[^1].IsLast && part.Number > Parts.Keys[^1]))
            {
                // The session's number has been given out again.
                abandoned();
                Drop(_ => true);
            }

            if (part.IsLast)
            {
                Drop(number => number > part.Number);
            }

            Parts[part.Number] = part;
            Bytes += part.Data.Length + PartOverheadBytes;
            Done = false;
        }

        public Session? TryFinish(SessionKey key)
        {
            if (Done || !Parts.Values[^1].IsLast || Parts.Keys[^1] != Parts.Count - 1)
            {
                return null;
            }

            Done = true;
            _heardAgain.Clear();
            byte[] bytes = [.. Parts.Values.SelectMany(part => part.Data)];
            return new Session(key, bytes, Datagram.TryRead(bytes, out Datagram? datagram) ? datagram : null);
        }

        public string Shortfall(SessionKey key)
        {
            const int Shown = 8;
            int[] missing = [.. Enumerable.Range(0, Parts.Keys[^1]).Where(number => !Parts.ContainsKey(number)).Take(Shown + 1)];
            string gaps = $"fragment {string.Join(", ", missing.Take(Shown))}{(missing.Length > Shown ? " and more" : "")}";
            string lacks = Parts.Values[^1].IsLast ? gaps : missing.Length == 0 ? "its end" : $"{gaps} and its end";
            return $"{key} is incomplete: it lacks {lacks}";
        }

        // Annex 4 §4.7: after a change of link, the data is cut anew from the first fragment that did not arrive.
        private bool IsCutAnew(SessionPart part, SessionPart? held)
        {
            if (held is not null)
            {
                int common = Math.Min(held.Data.Length, part.Data.Length);
                return held.Link != part.Link && held.Data.AsSpan(0, common).SequenceEqual(part.Data.AsSpan(0, common));
            }

            if (Done || !Parts.TryGetValue(part.Number - 1, out SessionPart? before))
            {
                return false;
            }

            return before.Link != part.Link && Parts.Values.FirstOrDefault(after => after.Number > part.Number)?.Link == before.Link;
        }

        private void Drop(Func<int, bool> which)
        {
            foreach (int number in Parts.Keys.Where(which).Reverse().ToArray())
            {
                Bytes -= Parts[number].Data.Length + PartOverheadBytes;
                Parts.Remove(number);
            }
        }
    }
}

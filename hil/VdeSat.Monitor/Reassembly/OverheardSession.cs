namespace VdeSat.Monitor;

/// <summary>
/// The fragments heard under one session's number. A listener misses what the addressee got and gets what it missed, and no
/// retry is meant for it, so it goes by the fragments' content where a station's <c>FragmentLedger</c> can go by the protocol.
/// </summary>
internal sealed class OverheardSession
{
    // What a held fragment costs beside its data.
    private const int PartOverheadBytes = 128;

    private readonly SortedList<int, SessionPart> _parts = [];

    // Fragments heard again since the session was done: retries, a repeat, or the like start of a new session.
    private readonly HashSet<int> _heardAgain = [];

    // The data was cut anew from some fragment that has not been heard, so earlier ones may be of the old cut.
    private bool _awaitsStartOfCut;

    public bool Done { get; private set; }

    public int Highest => _parts.Keys[^1];

    public long Bytes { get; private set; }

    public long LastHeard { get; set; }

    /// <summary>Takes a fragment. If the number now means another session, it first calls back about the unfinished one.</summary>
    public void Add(SessionPart part, Action abandoned)
    {
        SessionPart? held = _parts.GetValueOrDefault(part.Number);
        if (held is not null && held.IsLast == part.IsLast && held.Data.AsSpan().SequenceEqual(part.Data))
        {
            _heardAgain.Add(part.Number);
            Done &= _heardAgain.Count < _parts.Count;
            return;
        }

        bool relinked = held is null ? InterruptsALink(part) : held.Link != part.Link;
        SessionPart? endBefore = _parts.Values is [.., { IsLast: true } end] && end.Number < part.Number ? end : null;
        bool startsCut = held is null || StartAlike(held.Data, part.Data);
        if (relinked && (startsCut || (!Done && part.Number > 0)))
        {
            // Annex 4 §4.7: after a change of link, the data is cut anew from the first fragment that did not arrive.
            Drop(other => other.Number >= part.Number && other.Link != part.Link);
            _awaitsStartOfCut = !startsCut;
        }
        else if (Done)
        {
            Drop(other => other.Number >= part.Number || !_heardAgain.Contains(other.Number));
        }
        else if (held is not null || endBefore?.Link == part.Link)
        {
            abandoned();
            Drop(_ => true);
            _awaitsStartOfCut = false;
        }
        else if (endBefore is not null)
        {
            // A slower link needs more fragments than the cut whose end is held.
            Drop(other => other.IsLast);
            _awaitsStartOfCut = true;
        }
        else if (_parts.GetValueOrDefault(part.Number + 1)?.Link == part.Link
            && (part.Number == 0 || (_parts.TryGetValue(part.Number - 1, out SessionPart? before) && before.Link != part.Link)))
        {
            _awaitsStartOfCut = false;
        }

        if (part.IsLast)
        {
            Drop(other => other.Number > part.Number);
        }

        _parts[part.Number] = part;
        Bytes += part.Data.Length + PartOverheadBytes;
        Done = false;
    }

    public Session? TryFinish(SessionKey key)
    {
        if (Done || _awaitsStartOfCut || !_parts.Values[^1].IsLast || Highest != _parts.Count - 1)
        {
            return null;
        }

        Done = true;
        _heardAgain.Clear();
        byte[] bytes = [.. _parts.Values.SelectMany(part => part.Data)];
        return new Session(key, bytes);
    }

    public string Shortfall(SessionKey key)
    {
        const int Shown = 8;
        int[] missing = [.. Enumerable.Range(0, Highest).Where(number => !_parts.ContainsKey(number)).Take(Shown + 1)];
        string more = missing.Length > Shown ? " and more" : "";
        string?[] lacks =
        [
            missing.Length == 0 ? null : $"fragment {string.Join(", ", missing.Take(Shown))}{more}",
            _awaitsStartOfCut ? "the first fragment after a change of link" : null,
            _parts.Values[^1].IsLast ? null : "its end",
        ];
        return $"{key} is incomplete: it lacks {string.Join(" and ", lacks.OfType<string>())}";
    }

    private static bool StartAlike(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b) => a.CommonPrefixLength(b) == Math.Min(a.Length, b.Length);

    /// <summary>Whether a fragment falls in a gap between two that came on one other link.</summary>
    private bool InterruptsALink(SessionPart part) =>
        !Done && _parts.TryGetValue(part.Number - 1, out SessionPart? before) && before.Link != part.Link
        && _parts.Values.FirstOrDefault(after => after.Number > part.Number)?.Link == before.Link;

    private void Drop(Func<SessionPart, bool> which)
    {
        foreach (SessionPart part in _parts.Values.Where(which).Reverse().ToArray())
        {
            Bytes -= part.Data.Length + PartOverheadBytes;
            _parts.Remove(part.Number);
        }
    }
}

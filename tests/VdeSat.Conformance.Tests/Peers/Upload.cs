namespace VdeSat.Conformance.Tests.Peers;

/// <summary>
/// A foreign ship's uplink session (§3.12). It sends a fragment again only when a type 13 marks it lost: with none, it carries on as if
/// all had arrived.
/// </summary>
internal sealed class Upload(Func<int, byte[]> contentForLink, int? startBytes)
{
    // Each burst allocated since the link last changed, and the fragment that went in it.
    private readonly SortedList<long, Piece?> _bursts = [];
    private readonly SortedList<int, Piece> _unacknowledged = [];
    private readonly SortedSet<int> _due = [];
    private List<Piece> _cut = [];
    private int _link;

    public bool HasChannel { get; private set; }

    public bool IsAcknowledged => _link != 0 && _unacknowledged.Count == 0;

    public void Allocate(long slot)
    {
        HasChannel = true;
        _bursts[slot] = null;
    }

    public Packet? Next(long slot, int link, Piece header)
    {
        if (link != _link && !IsAcknowledged)
        {
            Cut(slot, link, header);
        }

        if (_due.Count == 0)
        {
            return null;
        }

        Piece piece = _unacknowledged[_due.Min];
        _due.Remove(piece.Number);
        _bursts[slot] = piece;
        return Packet.Of(slot, link, piece.ToBytes());
    }

    public void Acknowledge(byte[] uplinkAck, long asc)
    {
        var judged = new HashSet<int>();
        foreach ((int age, Piece? piece) in _bursts.Where(burst => burst.Key < asc).Select(burst => burst.Value).Reverse().Index())
        {
            if (piece is null || age >= Wire.MaskBits || !judged.Add(piece.Number))
            {
                continue;
            }

            if (!Wire.IsLost(uplinkAck, age))
            {
                _unacknowledged.Remove(piece.Number);
            }
            else if (_unacknowledged.ContainsKey(piece.Number))
            {
                _due.Add(piece.Number);
            }
        }
    }

    // Annex 4 §4.7 and Table 80: a new link resets the mask, and all is cut again from the first fragment not acknowledged.
    private void Cut(long slot, int link, Piece header)
    {
        int first = _link == 0 ? 0 : _unacknowledged.Keys[0];
        byte[] rest = _link == 0 ? contentForLink(link) : [.. _cut.Where(piece => piece.Number >= first).SelectMany(piece => piece.Data)];
        _cut = (header with { Number = first }).Cut(rest, link, first == 0 ? startBytes : null);
        _link = link;
        _unacknowledged.Clear();
        _due.Clear();
        _cut.ForEach(piece => _unacknowledged.Add(piece.Number, piece));
        _due.UnionWith(_unacknowledged.Keys);
        _bursts.Keys.Where(earlier => earlier < slot).ToList().ForEach(earlier => _bursts.Remove(earlier));
    }
}

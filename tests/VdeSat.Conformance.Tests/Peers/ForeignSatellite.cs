namespace VdeSat.Conformance.Tests.Peers;

/// <summary>A satellite on the default board that carries one session each way: down on DC 1, and up on DC 5.</summary>
internal sealed class ForeignSatellite : IPeer
{
    public const byte Id = 7;
    public const int DownlinkChannel = 3;
    public const int UplinkChannel = 7;
    public const int DownlinkLink = 33;
    public const int UplinkLink = 22;

    private readonly Dictionary<long, Packet> _plan = [];
    private readonly Queue<(uint Ship, List<Piece> Pieces)> _downlinks = [];
    private readonly HashSet<uint> _heard = [];
    private List<Piece> _inFlight = [];
    private Uplink? _uplink;
    private int _lastSession;

    /// <summary>Makes its board's six messages from the start time, which is the top of the hour.</summary>
    public Func<long, byte[][]> Board { get; init; } = startS => Wire.Board(Id, startS);

    public byte[] AccessControl { get; init; } = Wire.AccessControl(Id);

    public byte Padding { get; init; }

    /// <summary>If not 0, it allocates an uplink once, and from then on extends it by this many subframes in each type 13.</summary>
    public int ExtendsBy { get; init; }

    /// <summary>Changes the messages of each turn of the ASC, one for each burst, before they are sent.</summary>
    public Action<long, List<byte[]>>? EditAsc { get; set; }

    public Receiver Received { get; } = new();

    /// <summary>Whether every fragment of every downlink session has been acknowledged.</summary>
    public bool IsIdle => _downlinks.Count == 0;

    /// <summary>Queues a session with the given content, which the caller has packed in segments.</summary>
    public void Send(uint ship, byte[] content, int? startBytes = null) => _downlinks.Enqueue(
        (ship, new Piece(Piece.Start, ForeignShip.Shore, Id, ++_lastSession, ship, 0, []).Cut(content, DownlinkLink, startBytes)));

    public void Hear(Packet packet)
    {
        byte[] message = packet.Payload;
        switch (packet.Type)
        {
            case 20 when message[5] == Id:
                _uplink ??= new Uplink(new Grant(Wire.U32(message, 1), UplinkChannel, UplinkLink, ++_lastSession));
                break;
            case 21:
                _heard.Add(Wire.U32(message, 1));
                break;
            case 29 when packet.Slot == Tables.AckSlot(Tables.AscOf(packet.Slot), DownlinkChannel) && _downlinks.Count > 0:
                Acknowledge(latestMask: message[9]);
                break;
            case >= Piece.Start and <= Piece.End when _uplink is { } uplink && uplink.Lost.ContainsKey(packet.Slot):
                uplink.Lost[packet.Slot] = false;
                uplink.IsWhole |= Received.Take(Piece.Read(packet)!);
                break;
        }
    }

    public Packet? Step(long slot)
    {
        if (slot % Tables.Frame == 0)
        {
            const int FramesAnHour = 60;
            long hourS = slot / Tables.Frame / FramesAnHour * FramesAnHour * 60;
            Signal(slot, Board(hourS));
        }
        else if (slot == Tables.AscOf(slot))
        {
            List<byte[]> messages = [AccessControl, .. PlanDownlink(slot), .. PlanUplink(slot)];
            EditAsc?.Invoke(slot, messages);
            Signal(slot, messages);
        }

        return _plan.Remove(slot, out Packet? packet) ? packet : null;
    }

    private void Signal(long first, IEnumerable<byte[]> messages)
    {
        foreach ((int index, byte[] message) in messages.Index())
        {
            long slot = first + (index * Tables.Slots(32));
            _plan[slot] = Packet.Of(slot, 32, message, Padding);
        }
    }

    private IEnumerable<byte[]> PlanDownlink(long asc)
    {
        if (!_downlinks.TryPeek(out (uint Ship, List<Piece> Pieces) downlink))
        {
            yield break;
        }

        if (!_heard.Contains(downlink.Ship))
        {
            yield return Wire.Page(downlink.Ship);
            yield break;
        }

        _inFlight = [];
        foreach ((long slot, Piece piece) in Tables.Bursts(asc, DownlinkChannel, DownlinkLink).Zip(downlink.Pieces))
        {
            _inFlight.Add(piece);
            _plan[slot] = Packet.Of(slot, DownlinkLink, piece.ToBytes(), Padding);
        }

        yield return Wire.Allocation(new Grant(downlink.Ship, DownlinkChannel, DownlinkLink, _inFlight[0].Session));
    }

    private void Acknowledge(int latestMask)
    {
        List<Piece> pieces = _downlinks.Peek().Pieces;
        pieces.RemoveAll(_inFlight.Where((_, index) => ((latestMask >> index) & 1) == 0).Contains);
        _inFlight = [];
        if (pieces.Count == 0)
        {
            _downlinks.Dequeue();
        }
    }

    private IEnumerable<byte[]> PlanUplink(long asc)
    {
        if (_uplink is not { Grant: var grant } uplink)
        {
            yield break;
        }

        bool isNew = uplink.Lost.Count == 0;
        if (!isNew)
        {
            yield return Wire.UplinkAck(Id, grant.Ship, grant.Session, uplink.IsWhole ? 0 : ExtendsBy, uplink.Lost.Values.Reverse());
        }

        if (uplink.IsWhole)
        {
            _uplink = null;
            yield return Wire.Sized(18, [Id, .. Wire.U32(grant.Ship), (byte)grant.Session]);
            yield break;
        }

        if (isNew || ExtendsBy == 0)
        {
            yield return Wire.Allocation(grant);
        }

        foreach (long slot in Tables.Bursts(asc, grant.Channel, grant.Link))
        {
            uplink.Lost[slot] = true;
        }
    }

    private sealed class Uplink(Grant grant)
    {
        public Grant Grant { get; } = grant;

        /// <summary>For each burst allocated, whether it has failed to arrive.</summary>
        public SortedList<long, bool> Lost { get; } = [];

        public bool IsWhole { get; set; }
    }
}

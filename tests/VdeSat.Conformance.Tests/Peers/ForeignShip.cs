namespace VdeSat.Conformance.Tests.Peers;

/// <summary>A ship that does what Annex 5 requires, and nothing optional: it never sends a delivery notification (type 22).</summary>
internal sealed class ForeignShip(uint mmsi) : IPeer
{
    /// <summary>A coast station's identity.</summary>
    public const uint Shore = 2_570_000;

    private readonly Dictionary<long, Func<Packet?>> _plan = [];
    private readonly HashSet<long> _fragmentSlots = [];
    private readonly Dictionary<(long Asc, int Channel), Grant> _turns = [];
    private readonly Queue<byte[]> _randomAccess = [];
    private byte? _satellite;
    private Upload? _upload;

    public Receiver Received { get; } = new();

    /// <summary>Every allocation to it, with the first slot of the ASC that carried it.</summary>
    public List<(long Asc, Grant Grant)> Grants { get; } = [];

    /// <summary>Every type 13 for it.</summary>
    public List<(long Asc, byte[] Message)> UplinkAcks { get; } = [];

    public bool IsUploadAcknowledged => _upload?.IsAcknowledged == true;

    /// <summary>Starts a session with the given content, which the caller has packed in segments.</summary>
    public void Send(byte[] content, int? startBytes = null) => Send(_ => content, startBytes);

    /// <summary>The same, for content that depends on the link that the satellite orders.</summary>
    public void Send(Func<int, byte[]> contentForLink, int? startBytes = null) => _upload = new Upload(contentForLink, startBytes);

    public void Hear(Packet packet)
    {
        if (Piece.Read(packet) is { } piece)
        {
            if (piece.Destination == mmsi && _turns.Any(turn => Carries(turn.Key.Asc, turn.Value, packet, piece)))
            {
                _fragmentSlots.Add(packet.Slot);
                Received.Take(piece);
            }

            return;
        }

        foreach (byte[] message in Wire.Messages(packet.Payload))
        {
            Read(message, Tables.AscOf(packet.Slot));
        }
    }

    public Packet? Step(long slot)
    {
        if (_plan.Remove(slot, out Func<Packet?>? planned))
        {
            return planned();
        }

        // Any window of the RAC will do, and a fixed one keeps runs alike.
        if (slot != Tables.AscOf(slot) + Tables.RacOffset + (5 * (mmsi % 30)) || _satellite is not { } satellite)
        {
            return null;
        }

        if (_randomAccess.Count == 0 && _upload is { HasChannel: false })
        {
            _randomAccess.Enqueue(Wire.Request(mmsi, satellite));
        }

        return _randomAccess.TryDequeue(out byte[]? message) ? Packet.Of(slot, 20, message) : null;
    }

    private static bool Carries(long asc, Grant grant, Packet packet, Piece piece) =>
        grant.Link == packet.Link && grant.Session == piece.Session && Tables.Bursts(asc, grant.Channel, grant.Link).Contains(packet.Slot);

    private void Read(byte[] message, long asc)
    {
        switch (message[0])
        {
            case 1:
                _satellite = message[1];
                break;
            case 11 when Wire.Pages(message, mmsi) && _randomAccess.Count == 0:
                _randomAccess.Enqueue(Wire.PagingResponse(mmsi));
                break;
            case 12:
                foreach (Grant grant in Wire.Grants(message).Where(grant => grant.Ship == mmsi && !Grants.Contains((asc, grant))))
                {
                    Follow(grant, asc);
                }

                break;
            case 13 when Wire.U32(message, 2) == mmsi:
                UplinkAcks.Add((asc, message));
                _upload?.Acknowledge(message, asc);
                break;
        }
    }

    private void Follow(Grant grant, long asc)
    {
        Grants.Add((asc, grant));
        if (!grant.IsUplink)
        {
            _turns[(asc, grant.Channel)] = grant;
            long ackSlot = Tables.AckSlot(asc, grant.Channel);
            _plan[ackSlot] = () => Packet.Of(ackSlot, 20, Acknowledgement(asc, grant.Channel));
        }
        else if (_upload is { } upload)
        {
            var header = new Piece(Piece.Start, mmsi, _satellite ?? 0, grant.Session, Shore, 0, []);
            foreach (long slot in Tables.Bursts(asc, grant.Channel, grant.Link))
            {
                upload.Allocate(slot);
                _plan[slot] = () => upload.Next(slot, grant.Link, header);
            }
        }
    }

    private byte[] Acknowledgement(long asc, int channel)
    {
        // Table 79: a set bit is a burst that was not received. A subframe in which nothing was allocated has none.
        byte Mask(long subframe) => _turns.TryGetValue((subframe, channel), out Grant? grant)
            ? (byte)Tables.Bursts(subframe, channel, grant.Link).Select((slot, index) => _fragmentSlots.Contains(slot) ? 0 : 1 << index).Sum()
            : (byte)0;
        static long Before(long subframe) => Tables.AscOf(subframe - Tables.BbscSlots - 1);

        return Wire.DownlinkAck(_satellite ?? 0, mmsi, Mask(Before(Before(asc))), Mask(Before(asc)), Mask(asc));
    }
}

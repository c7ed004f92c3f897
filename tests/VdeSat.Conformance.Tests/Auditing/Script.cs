using VdeSat.Conformance.Tests.Benches;
using VdeSat.Conformance.Tests.Peers;
using VdeSat.Referee;

namespace VdeSat.Conformance.Tests.Auditing;

/// <summary>
/// A correct exchange to plant breaches in, by slots from the top of its first frame. One ship is paged and gets a file on DC 1 in
/// the second subframe, while another sends one on DC 5.
/// </summary>
internal sealed class Script
{
    public const byte Satellite = 7;
    public const uint Addressee = 257_000_001;
    public const uint Sender = 257_000_002;
    public const int DownlinkStart = 930;
    public const int UplinkStart = 1290;
    public const int AckSlot = 1325;

    public static readonly DateTimeOffset Start = new(2026, 8, 22, 0, 34, 0, TimeSpan.Zero);
    public static readonly Grant Downlink = new(Addressee, 3, 33, 5);
    public static readonly Grant Uplink = new(Sender, 7, 22, 6);
    public static readonly Piece Down = new(Piece.Start, ForeignShip.Shore, Satellite, Downlink.Session, Addressee, 0, []);
    public static readonly Piece Up = new(Piece.Start, Sender, Satellite, Uplink.Session, ForeignShip.Shore, 0, []);
    public static readonly byte[] Mac = Wire.AccessControl(Satellite);

    private readonly SortedList<long, Packet> _packets = [];

    public Script()
    {
        byte[][] board = Wire.Board(Satellite, Air.FirstSlot / Tables.Frame * 60);
        Put(0, 32, board).Put(Tables.Frame, 32, board);
        Put(90, 32, Mac, Wire.Page(Addressee)).Put(630, 20, Wire.PagingResponse(Addressee)).Put(700, 20, Wire.Request(Sender, Satellite));
        Put(810, 32, Mac, Wire.Allocation(Downlink, Uplink));
        Put(DownlinkStart, 33, Down.Cut(Wire.Segment(1, Air.Bytes(2000)), 33));
        Put(UplinkStart, 22, Up.Cut(Wire.Segment(1, Air.Bytes(1000)), 22));
        Put(AckSlot, 20, Ack(0, 0x30));
        Put(1530, 32, Mac, UplinkAck(0));
    }

    public List<Packet> Packets => [.. _packets.Values];

    public static byte[] Ack(byte previous, byte latest) => Wire.DownlinkAck(Satellite, Addressee, 0, previous, latest);

    public static byte[] UplinkAck(int furtherSubframes) => Wire.UplinkAck(Satellite, Sender, Uplink.Session, furtherSubframes, []);

    /// <summary>Bursts as a receiver would report them whose first sample came at a time from the first frame's start.</summary>
    public static Capture Record(IEnumerable<Packet> packets, double fromS = -0.5, double? cn0DbHz = null)
    {
        const double DelayS = 0.004;
        IEnumerable<RecordedBurst> bursts = packets.Select(packet =>
            new RecordedBurst(((packet.Slot - Air.FirstSlot) * 60.0 / Tables.Frame) + DelayS - fromS, packet.Link,
                packet.Payload)
            { Cn0DbHz = cn0DbHz });
        return new Capture("test", [.. bursts]) { IsQuiet = (_, _) => true };
    }

    /// <summary>Puts messages in bursts that follow one another, in place of any that start in their slots.</summary>
    public Script Put(int slot, int link, params byte[][] messages)
    {
        foreach ((int index, byte[] message) in messages.Index())
        {
            long start = Air.FirstSlot + slot + (index * Tables.Slots(link));
            _packets[start] = Packet.Of(start, link, message);
        }

        return this;
    }

    public Script Put(int slot, int link, IEnumerable<Piece> pieces) => Put(slot, link, [.. pieces.Select(piece => piece.ToBytes())]);

    /// <summary>Takes out the bursts that start in some slots.</summary>
    public Script Remove(int slot, int slots = 1)
    {
        Enumerable.Range(slot, slots).ToList().ForEach(start => _packets.Remove(Air.FirstSlot + start));
        return this;
    }

    public Script Change(int slot, Func<Piece, Piece> change)
    {
        Packet packet = _packets[Air.FirstSlot + slot];
        return Put(slot, packet.Link, change(Piece.Read(packet)!).ToBytes());
    }

    /// <summary>Fills a turn of the ASC from its third burst on, so that nothing can have been lost in it.</summary>
    public Script FillAsc(int asc) => Put(asc + 30, 32, Mac, Mac, Mac, Mac);

    /// <summary>Audits it as one recording with no time, no carrier and no measure of signal strength.</summary>
    public Verdict Check(AuditOptions? options = null) => Audit.Check([Record(Packets)], options);
}

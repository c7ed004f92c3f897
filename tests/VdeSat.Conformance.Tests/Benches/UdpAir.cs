using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using VdeSat.Conformance.Tests.Peers;

namespace VdeSat.Conformance.Tests.Benches;

/// <summary>A foreign station on the loopback radio, written from docs/loopback-radio.md with a bare socket.</summary>
internal sealed class UdpAir(IPeer peer, int port) : IDisposable
{
    private const int TurnSlots = 6;
    private const int MarkBytes = 9;
    private const int HeaderBytes = 15;

    private static readonly TimeSpan CallInterval = TimeSpan.FromMilliseconds(250);

    private readonly UdpClient _socket = new(new IPEndPoint(IPAddress.Loopback, port));
    private readonly List<Packet> _onAir = [];
    private IPEndPoint? _other;
    private long _now;

    /// <summary>Plays a ship until a condition holds: it answers each of the satellite's marks with its bursts and the same mark.</summary>
    public void RunShip(int satellitePort, Func<bool> isDone)
    {
        _other = new IPEndPoint(IPAddress.Loopback, satellitePort);
        for (long deadline = Deadline(); !isDone(); Assert.True(Environment.TickCount64 < deadline, "The exchange did not end."))
        {
            if (ReceiveUpToMark() is { } mark)
            {
                PlayTurn(mark);
            }
            else
            {
                Send(0, null);
            }
        }
    }

    /// <summary>Plays a satellite until a condition holds. It keeps the time, and goes as fast as its one ship answers.</summary>
    public void RunSatellite(Func<bool> isDone)
    {
        _now = Air.FirstSlot - TurnSlots;
        for (long deadline = Deadline(); !isDone(); Assert.True(Environment.TickCount64 < deadline, "The exchange did not end."))
        {
            // A ship's first call has slot 0. So has each later one, which it makes whenever it has heard nothing for a while.
            if (ReceiveUpToMark() is { } mark && (mark == _now || (mark == 0 && _now < Air.FirstSlot)))
            {
                PlayTurn(_now + TurnSlots);
            }
        }
    }

    public void Dispose() => _socket.Dispose();

    private static long Deadline() => Environment.TickCount64 + 180_000;

    private long? ReceiveUpToMark()
    {
        while (_socket.Client.Poll(CallInterval, SelectMode.SelectRead))
        {
            IPEndPoint? from = null;
            byte[] datagram = _socket.Receive(ref from);
            _other ??= from;
            Assert.Equal(1, datagram[0]);
            long slot = BinaryPrimitives.ReadInt64LittleEndian(datagram.AsSpan(1));
            if (datagram.Length == MarkBytes)
            {
                return slot;
            }

            var packet = new Packet(slot, datagram[13], datagram[HeaderBytes..]);
            Assert.Equal(packet.CarrierHz, BinaryPrimitives.ReadInt32LittleEndian(datagram.AsSpan(MarkBytes)));
            Assert.Equal(Tables.PayloadBytes(packet.Link), packet.Payload.Length);
            _onAir.Add(packet);
        }

        return null;
    }

    private void PlayTurn(long through)
    {
        for (long slot = Math.Max(_now, through - TurnSlots) + 1; slot <= through; slot++)
        {
            _onAir.FindAll(packet => packet.End <= slot).ForEach(peer.Hear);
            _onAir.RemoveAll(packet => packet.End <= slot);
            if (peer.Step(slot) is { } packet)
            {
                Send(slot, packet);
            }
        }

        _now = through;
        Send(through, null);
    }

    private void Send(long slot, Packet? packet)
    {
        byte[] datagram = packet is null ? new byte[MarkBytes] : [.. new byte[HeaderBytes], .. packet.Payload];
        datagram[0] = 1;
        BinaryPrimitives.WriteInt64LittleEndian(datagram.AsSpan(1), slot);
        if (packet is not null)
        {
            BinaryPrimitives.WriteInt32LittleEndian(datagram.AsSpan(MarkBytes), packet.CarrierHz);
            datagram[13] = (byte)packet.Link;
        }

        _socket.Send(datagram, _other);
    }
}

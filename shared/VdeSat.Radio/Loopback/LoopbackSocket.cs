using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Loopback;

/// <summary>A burst, or with none a mark in time: the sender has stepped through <paramref name="Slot"/>.</summary>
internal readonly record struct LoopbackPacket(EndPoint From, Slot Slot, Transmission? Burst);

/// <summary>The packet radio's air: UDP on this machine, one burst a datagram, with no modem and no loss.</summary>
/// <remarks>Little-endian: version 1, slot 8, and for a burst its carrier in Hz 4, Link ID 1, Gold code 1 and payload.</remarks>
public sealed class LoopbackSocket : IDisposable
{
    public const int DefaultPort = 20920;

    private const string Scheme = "loopback";
    private const byte Version = 1;
    private const int MarkBytes = 9;
    private const int HeaderBytes = 15;

    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
    private readonly byte[] _buffer = new byte[ushort.MaxValue];

    public LoopbackSocket(int port)
    {
        try
        {
            _socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
        }
        catch (SocketException e)
        {
            _socket.Dispose();
            throw new IOException($"The packet radio cannot take UDP port {port}: {e.Message}. Choose another with --radio loopback:PORT.", e);
        }
    }

    /// <summary>The port in <c>loopback</c> or <c>loopback:PORT</c>.</summary>
    public static int ParsePort(string radio) => radio.Trim().ToLowerInvariant().Split(':') switch
    {
        [Scheme] => DefaultPort,
        [Scheme, string text] when ushort.TryParse(text, CultureInfo.InvariantCulture, out ushort port) && port > 0 => port,
        _ => throw new FormatException($"--radio: '{radio}' is not loopback, loopback:PORT or a SoapySDR device such as \"driver=uhd\"."),
    };

    public void Send(EndPoint to, Slot slot, Transmission? burst = null)
    {
        _buffer[0] = Version;
        BinaryPrimitives.WriteInt64LittleEndian(_buffer.AsSpan(1), slot.Index);
        if (burst is not null)
        {
            BinaryPrimitives.WriteInt32LittleEndian(_buffer.AsSpan(MarkBytes), (int)burst.CarrierHz);
            (_buffer[13], _buffer[14]) = ((byte)burst.Link.Value, (byte)burst.Gold);
            burst.Payload.CopyTo(_buffer, HeaderBytes);
        }

        _socket.SendTo(_buffer.AsSpan(0, burst is null ? MarkBytes : HeaderBytes + burst.Payload.Length), to);
    }

    /// <summary>The next packet, or null if none comes in time or it makes no sense.</summary>
    internal LoopbackPacket? Receive(TimeSpan patience)
    {
        EndPoint from = new IPEndPoint(IPAddress.Any, 0);
        int length;
        try
        {
            length = _socket.Poll(patience, SelectMode.SelectRead) ? _socket.ReceiveFrom(_buffer, ref from) : 0;
        }
        catch (SocketException e) when (e.SocketErrorCode is SocketError.ConnectionReset or SocketError.Interrupted)
        {
            // Windows tells of an earlier datagram that found nobody.
            return null;
        }

        var slot = new Slot(BinaryPrimitives.ReadInt64LittleEndian(_buffer.AsSpan(1)));
        if (length < MarkBytes || _buffer[0] != Version || slot.Index is < 0 or > 1L << 42)
        {
            return null;
        }

        if (length == MarkBytes)
        {
            return new LoopbackPacket(from, slot, null);
        }

        var link = new LinkId(_buffer[13] & 63);
        var gold = (GoldCode)(_buffer[14] & 1);
        int carrierHz = BinaryPrimitives.ReadInt32LittleEndian(_buffer.AsSpan(MarkBytes));
        return length - HeaderBytes == Waveform.Find(link)?.PayloadBytes
            ? new LoopbackPacket(from, slot, new Transmission(slot, carrierHz, link, _buffer[HeaderBytes..length]) { Gold = gold })
            : null;
    }

    public void Dispose() => _socket.Dispose();
}

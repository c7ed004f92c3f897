using System.Buffers;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;

namespace VdeSat.Feeder;

/// <summary>Drops a connection at the header of an oversized packet. MQTTnet would allocate whatever length a peer declares.</summary>
internal sealed class LimitedChannel(IMqttChannel inner) : IMqttChannel
{
    // The first packet comes before any password has been checked.
    private int _limit = 8 * 1024;
    private int _headerBytes;
    private int _length;
    private int _bodyLeft;

    public X509Certificate2 ClientCertificate => inner.ClientCertificate;

    public EndPoint RemoteEndPoint => inner.RemoteEndPoint;

    public EndPoint LocalEndPoint => inner.LocalEndPoint;

    public bool IsSecureConnection => inner.IsSecureConnection;

    public Task ConnectAsync(CancellationToken cancellationToken) => inner.ConnectAsync(cancellationToken);

    public Task DisconnectAsync(CancellationToken cancellationToken) => inner.DisconnectAsync(cancellationToken);

    public Task WriteAsync(ReadOnlySequence<byte> buffer, bool isEndOfPacket, CancellationToken cancellationToken) =>
        inner.WriteAsync(buffer, isEndOfPacket, cancellationToken);

    public async Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        int read = await inner.ReadAsync(buffer, offset, count, cancellationToken).ConfigureAwait(false);
        Follow(buffer.AsSpan(offset, read));
        return read;
    }

    public void Dispose() => inner.Dispose();

    // MQTT 5 §2.1.1: a type byte, then the body's length in up to four bytes of seven bits.
    private void Follow(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int step = Math.Clamp(_bodyLeft, 1, bytes.Length);
            if (_bodyLeft > 0)
            {
                _bodyLeft -= step;
            }
            else if (_headerBytes++ > 0)
            {
                _length |= (bytes[0] & 0x7F) << (7 * (_headerBytes - 2));
                if (_length > _limit || _headerBytes > 5)
                {
                    throw new IOException($"An MQTT packet is over the limit of {_limit} bytes.");
                }

                if (bytes[0] < 0x80)
                {
                    (_bodyLeft, _length, _headerBytes, _limit) = (_length, 0, 0, FeederLimits.PacketBytes);
                }
            }

            bytes = bytes[step..];
        }
    }
}

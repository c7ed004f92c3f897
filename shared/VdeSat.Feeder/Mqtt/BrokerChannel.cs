using System.Buffers;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Channel;
using MQTTnet.Implementations;

namespace VdeSat.Feeder;

/// <summary>
/// A client's connection to the broker. MQTTnet's own fixes the socket's buffers at 8 KiB, and TCP then carries no more than about
/// that in a round trip. This one leaves them to the kernel, which fits them to the path.
/// </summary>
internal sealed class BrokerChannel(BrokerAddress broker, IMqttClientChannelOptions options) : IMqttChannel
{
    private readonly Socket _socket = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
    private MqttTcpChannel? _open;

    public X509Certificate2 ClientCertificate => null!;

    public EndPoint RemoteEndPoint => _open?.RemoteEndPoint!;

    public EndPoint LocalEndPoint => _open?.LocalEndPoint!;

    public bool IsSecureConnection => broker.Tls;

    public async Task ConnectAsync(CancellationToken cancellationToken)
    {
        await _socket.ConnectAsync(broker.Host, broker.Port, cancellationToken).ConfigureAwait(false);
        Stream stream = broker.Tls ? new SslStream(new NetworkStream(_socket)) : new NetworkStream(_socket);
        _open = new MqttTcpChannel(stream, _socket.LocalEndPoint, _socket.RemoteEndPoint, null);
        if (stream is SslStream tls)
        {
            var check = new SslClientAuthenticationOptions
            {
                TargetHost = broker.Host,
                CertificateRevocationCheckMode = options.TlsOptions.RevocationMode,
                RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
                    options.TlsOptions.CertificateValidationHandler(new MqttClientCertificateValidationEventArgs(certificate, chain, errors, options)),
            };
            await tls.AuthenticateAsClientAsync(check, cancellationToken).ConfigureAwait(false);
        }
    }

    public Task DisconnectAsync(CancellationToken cancellationToken)
    {
        Dispose();
        return Task.CompletedTask;
    }

    public Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        _open!.ReadAsync(buffer, offset, count, cancellationToken);

    public Task WriteAsync(ReadOnlySequence<byte> buffer, bool isEndOfPacket, CancellationToken cancellationToken) =>
        _open!.WriteAsync(buffer, isEndOfPacket, cancellationToken);

    public void Dispose()
    {
        _open?.Dispose();
        _socket.Dispose();
    }
}

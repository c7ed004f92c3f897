using System.IO.Pipelines;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using SmtpServer;
using SmtpServer.IO;
using SmtpServer.Net;
using VdeSat.Gateway.Access;

namespace VdeSat.Gateway.Mail;

/// <summary>The SMTP server's socket. The library's own presents no intermediate certificates, without which clients refuse a real one.</summary>
internal sealed class SmtpSocket(IPEndPoint endPoint, ServerCertificate identity) : IEndpointListenerFactory, IEndpointListener
{
    private const string SocketKey = "vdesat.socket";

    private readonly TcpListener _listener = new(endPoint);

    public IPEndPoint EndPoint => (IPEndPoint)_listener.LocalEndpoint;

    /// <summary>Ends a session from outside it.</summary>
    public static void HangUp(ISessionContext context)
    {
        try
        {
            ((Socket)context.Properties[SocketKey]).Shutdown(SocketShutdown.Both);
        }
        catch (Exception e) when (e is SocketException or ObjectDisposedException)
        {
            // It has ended already.
        }
    }

    public IEndpointListener CreateListener(IEndpointDefinition endpointDefinition)
    {
        _listener.Start();
        return this;
    }

    public async Task<ISecurableDuplexPipe> GetPipeAsync(ISessionContext context, CancellationToken cancellationToken)
    {
        Socket socket = await _listener.AcceptSocketAsync(cancellationToken);
        context.Properties[EndpointListener.RemoteEndPointKey] = socket.RemoteEndPoint;
        context.Properties[SocketKey] = socket;
        return new Connection(new NetworkStream(socket, ownsSocket: true), identity);
    }

    public void Dispose() => _listener.Dispose();

    private sealed class Connection(NetworkStream plain, ServerCertificate identity) : ISecurableDuplexPipe
    {
        private SslStream? _tls;

        public PipeReader Input { get; private set; } = PipeReader.Create(plain);

        public PipeWriter Output { get; private set; } = PipeWriter.Create(plain);

        public bool IsSecure => _tls is { IsAuthenticated: true };

        public SslProtocols SslProtocol => IsSecure ? _tls!.SslProtocol : SslProtocols.None;

        public async Task UpgradeAsync(X509Certificate certificate, SslProtocols protocols, CancellationToken cancellationToken = default)
        {
            _tls = new SslStream(plain);
            var options = new SslServerAuthenticationOptions { ServerCertificateContext = identity.Current() };
            await _tls.AuthenticateAsServerAsync(options, cancellationToken);

            // RFC 3207 §4.2: whatever the old reader still holds came in the clear, and is dropped with it.
            (Input, Output) = (PipeReader.Create(_tls), PipeWriter.Create(_tls));
        }

        public void Dispose()
        {
            _tls?.Dispose();
            plain.Dispose();
        }
    }
}

using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Implementations;
using MQTTnet.Server;

namespace VdeSat.Feeder;

/// <summary>The broker's socket. MQTTnet's own listener limits neither the size of a packet nor the number of connections.</summary>
internal sealed class BrokerListener(IPEndPoint endPoint, Func<SslStreamCertificateContext>? certificate) : IMqttServerAdapter
{
    private const int MostConnections = 1024;

    private readonly TcpListener _listener = new(endPoint);
    private volatile bool _stopped;
    private int _connections;

    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    public IPEndPoint EndPoint => (IPEndPoint)_listener.LocalEndpoint;

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        _listener.Start();
        _ = Task.Run(() => AcceptAsync(options, logger));
        return Task.CompletedTask;
    }

    public Task StopAsync()
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        _stopped = true;
        _listener.Dispose();
    }

    private async Task AcceptAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        while (!_stopped)
        {
            try
            {
                _ = ServeAsync(await _listener.AcceptSocketAsync().ConfigureAwait(false), options, logger);
            }
            catch (Exception e) when (e is SocketException or InvalidOperationException)
            {
                // Stopped, or out of descriptors for the moment.
                await Task.Delay(100).ConfigureAwait(false);
            }
        }
    }

    private async Task ServeAsync(Socket socket, MqttServerOptions options, IMqttNetLogger logger)
    {
        try
        {
            if (Interlocked.Increment(ref _connections) > MostConnections || ClientHandler is not { } handler)
            {
                return;
            }

            socket.NoDelay = true;
            using Stream stream = certificate is null ? new NetworkStream(socket) : new SslStream(new NetworkStream(socket));
            if (stream is SslStream tls)
            {
                using var patience = new CancellationTokenSource(options.DefaultCommunicationTimeout);
                var identity = new SslServerAuthenticationOptions { ServerCertificateContext = certificate!() };
                await tls.AuthenticateAsServerAsync(identity, patience.Token).ConfigureAwait(false);
            }

            var channel = new LimitedChannel(new MqttTcpChannel(stream, socket.LocalEndPoint, socket.RemoteEndPoint, null));
            var formatter = new MqttPacketFormatterAdapter(new MqttBufferWriter(options.WriterBufferSize, options.WriterBufferSizeMax));
            using var adapter = new MqttChannelAdapter(channel, formatter, logger) { AllowPacketFragmentation = false };
            await handler(adapter).ConfigureAwait(false);
        }
        catch (Exception e) when (e is IOException or SocketException or AuthenticationException or OperationCanceledException)
        {
            // A peer that hangs up or cannot speak TLS concerns nobody else.
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
            socket.Dispose();
        }
    }
}

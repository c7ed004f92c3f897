using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;

namespace VdeSat.Gateway.Udp;

/// <summary>Turns each datagram from an allowed source into a message. It never answers, since a source can be forged.</summary>
internal sealed class UdpPort : IDisposable
{
    private const string Via = "udp";
    private const int QuietLogMs = 10_000;

    private readonly UdpPortConfig _config;
    private readonly Intake _intake;
    private readonly ILogger _log;
    private readonly UdpClient _socket;
    private long _nextWarningMs;

    public UdpPort(UdpPortConfig config, Intake intake, ILogger log)
    {
        (_config, _intake, _log) = (config, intake, log);
        try
        {
            _socket = new UdpClient(config.EndPoint);
        }
        catch (SocketException e)
        {
            throw new IOException($"UDP cannot listen on {config.EndPoint}: {e.Message}.", e);
        }

        // Datagrams wait here while the one before them is written to disk.
        _socket.Client.ReceiveBufferSize = 4 << 20;
        EndPoint = (IPEndPoint)_socket.Client.LocalEndPoint!;
    }

    public IPEndPoint EndPoint { get; }

    public Task RunAsync(CancellationToken stop) => Chore.RepeatAsync($"UDP port {EndPoint.Port}", ReceiveAsync, _log, stop);

    public void Dispose() => _socket.Dispose();

    private async Task<bool> ReceiveAsync(CancellationToken stop)
    {
        UdpReceiveResult datagram = await _socket.ReceiveAsync(stop);
        IPAddress source = datagram.RemoteEndPoint.Address;
        try
        {
            RefusedException.Unless(_config.Allowed.Any(network => network.Contains(source)), "its source is not allowed");
            await _intake.SubmitAsync(_config.Sending, Via, _config.To, _config.FileName, datagram.Buffer);
        }
        catch (Exception e) when (e is IOException or FormatException)
        {
            _intake.CountRefusal(Via, e);
            if (Environment.TickCount64 >= _nextWarningMs)
            {
                _nextWarningMs = Environment.TickCount64 + QuietLogMs;
                _log.LogWarning("UDP port {Port} dropped a datagram from {Source}: {Cause}", EndPoint.Port, source, e.Message);
            }
        }

        return true;
    }
}

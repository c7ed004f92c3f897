using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Ships;
using VdeSat.Nmea;

namespace VdeSat.Gateway.Ais;

/// <summary>How an AIS feed is. Its times are real, and its counts run from the gateway's start.</summary>
/// <param name="Name">Its protocol and address.</param>
/// <param name="Silent">Whether no AIS message has come for longer than its settings allow.</param>
/// <param name="LastHeardAt">When the last one came.</param>
/// <param name="Problem">Why it cannot be reached, or what else was last wrong with it.</param>
/// <param name="Lines">The lines that came.</param>
/// <param name="BadLines">Those that could not be read.</param>
/// <param name="Positions">What became of the positions in them.</param>
internal sealed record AisFeedState(
    string Name, bool Silent, Instant? LastHeardAt, string? Problem, long Lines, long BadLines, Dictionary<string, long> Positions);

/// <summary>Takes ships' positions and names from one stream of NMEA sentences. It never sends anything.</summary>
internal sealed class AisFeed : IDisposable
{
    private const int MaxDatagramBytes = 65_536;
    private const int MaxSources = 256;

    private static readonly TimeSpan ReconnectAfter = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    private readonly AisFeedConfig _config;
    private readonly PositionTracker _tracker;
    private readonly IClock _realClock;
    private readonly ILogger _log;
    private readonly Socket? _udp;
    private readonly Instant _startedAt;
    private readonly byte[] _buffer = new byte[MaxDatagramBytes];
    private readonly Dictionary<IPAddress, LineSplitter> _sources = [];
    private long _lastHeardTicks;
    private long _lines;
    private long _badLines;
    private string? _problem;

    public AisFeed(AisFeedConfig config, GatewayCore core, IClock realClock, ILogger log)
    {
        (_config, _realClock, _log, _startedAt) = (config, realClock, log, realClock.GetCurrentInstant());
        _tracker = new PositionTracker(core.Database, core.Clock, config.AddsUnknownShips);
        if (config.Udp is not null)
        {
            try
            {
                _udp = new UdpClient(config.Udp).Client;
            }
            catch (SocketException e)
            {
                throw new IOException($"The AIS feed cannot listen on {config.Udp}: {e.Message}.", e);
            }

            _udp.ReceiveBufferSize = 8 << 20;
            EndPoint = (IPEndPoint)_udp.LocalEndPoint!;
        }

        Name = EndPoint is null ? config.Name : $"udp {EndPoint}";
    }

    public string Name { get; }

    /// <summary>Where it listens, if it is a UDP feed.</summary>
    public IPEndPoint? EndPoint { get; }

    public AisFeedState State()
    {
        Instant? lastHeardAt = Interlocked.Read(ref _lastHeardTicks) is > 0 and long ticks ? Instant.FromUnixTimeTicks(ticks) : null;
        return new AisFeedState(
            Name,
            _realClock.GetCurrentInstant() - (lastHeardAt ?? _startedAt) > _config.SilentAfter,
            lastHeardAt,
            _problem,
            Interlocked.Read(ref _lines),
            Interlocked.Read(ref _badLines),
            Enum.GetValues<ReportOutcome>().ToDictionary(Names.Of, _tracker.Count));
    }

    public IEnumerable<string> Warnings()
    {
        if (State() is { Silent: true } state)
        {
            string cause = state.Problem is null ? "" : $": {state.Problem}";
            yield return $"the AIS feed {Name} has been silent since {TimeText.Format(state.LastHeardAt ?? _startedAt)}{cause}";
        }
    }

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(
        Chore.RepeatAsync($"AIS feed {Name}", _udp is null ? ReadConnectionAsync : ReadDatagramAsync, _log, stop),
        Chore.RepeatAsync($"Storing positions from {Name}", StoreAsync, _log, stop));

    public void Dispose() => _udp?.Dispose();

    private async Task<bool> StoreAsync(CancellationToken stop)
    {
        await _tracker.FlushAsync();
        return false;
    }

    private async Task<bool> ReadDatagramAsync(CancellationToken stop)
    {
        SocketReceiveFromResult datagram = await _udp!.ReceiveFromAsync(_buffer, EndPoint!, stop);
        IPAddress source = ((IPEndPoint)datagram.RemoteEndPoint).Address;
        if (!_config.Allowed.Any(network => network.Contains(source)))
        {
            _problem = $"datagrams come from {source}, which 'allow' does not name";
            return true;
        }

        if (!_sources.TryGetValue(source, out LineSplitter? lines))
        {
            if (_sources.Count == MaxSources)
            {
                _sources.Clear();
            }

            _sources[source] = lines = NewReader();
        }

        // Some senders leave out the line end, and serial adapters cut a sentence anywhere.
        lines.Write(_buffer.AsSpan(0, datagram.ReceivedBytes));
        if (_buffer.AsSpan(0, datagram.ReceivedBytes) is [.., (byte)'*', _, _])
        {
            lines.EndLine();
        }

        return true;
    }

    private async Task<bool> ReadConnectionAsync(CancellationToken stop)
    {
        string problem;
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        try
        {
            using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            patience.CancelAfter(ConnectTimeout);
            await socket.ConnectAsync(_config.Tcp!, patience.Token);
            LineSplitter lines = NewReader();
            for (int count = -1; count != 0; lines.Write(_buffer.AsSpan(0, count)))
            {
                // A connection whose far end has vanished looks just like a quiet one.
                patience.CancelAfter(_config.SilentAfter.ToTimeSpan());
                count = await socket.ReceiveAsync(_buffer, patience.Token);
            }

            lines.EndLine();
            problem = "it closed the connection";
        }
        catch (SocketException e)
        {
            problem = e.Message;
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            problem = "it does not answer";
        }

        if (problem != _problem)
        {
            _log.LogWarning("The AIS feed {Feed} will be connected again: {Cause}", Name, problem);
        }

        _problem = problem;
        await Task.Delay(ReconnectAfter, stop);
        return true;
    }

    private LineSplitter NewReader()
    {
        var reader = new AisReader();
        return new LineSplitter(line =>
        {
            long badBefore = reader.BadLines;
            if (reader.Read(line) is { } report)
            {
                _tracker.Offer(report);
                Interlocked.Exchange(ref _lastHeardTicks, _realClock.GetCurrentInstant().ToUnixTimeTicks());
                _problem = null;
            }

            Interlocked.Increment(ref _lines);
            Interlocked.Add(ref _badLines, reader.BadLines - badBefore);
        });
    }
}

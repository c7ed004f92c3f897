using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace VdeSat.Hil.FeederBench;

/// <summary>A TCP proxy on loopback that is as slow as a radio link, with a buffer that never fills. Every byte of the stream counts.</summary>
internal sealed class SlowProxy : IDisposable
{
    // Bytes leave in slices this long, so that a large read does not arrive all at once.
    private const double SliceS = 0.02;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private readonly Stopwatch _time = Stopwatch.StartNew();
    private readonly int _brokerPort;
    private readonly double _bytesPerS;
    private readonly double _delayS;

    public SlowProxy(int brokerPort, double bitsPerSecond, double delayS)
    {
        (_brokerPort, _bytesPerS, _delayS) = (brokerPort, bitsPerSecond / 8, delayS);
        _listener.Start();
        _ = AcceptAsync(_stopping.Token);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public void Dispose()
    {
        _stopping.Cancel();
        _listener.Dispose();
        _stopping.Dispose();
    }

    private static bool IsHangUp(Exception e) => e is SocketException or OperationCanceledException or ObjectDisposedException;

    private async Task AcceptAsync(CancellationToken stopping)
    {
        try
        {
            while (true)
            {
                _ = ServeAsync(await _listener.AcceptSocketAsync(stopping), stopping);
            }
        }
        catch (Exception e) when (IsHangUp(e))
        {
            // The benchmark is over.
        }
    }

    /// <summary>When either end hangs up, what is in the buffers is lost, as at the end of a contact.</summary>
    private async Task ServeAsync(Socket accepted, CancellationToken stopping)
    {
        using Socket payload = accepted;
        using var broker = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using var cut = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        try
        {
            payload.NoDelay = true;

            // TCP's own handshake takes a round trip.
            await Task.Delay(TimeSpan.FromSeconds(2 * _delayS), stopping);
            await broker.ConnectAsync(IPAddress.Loopback, _brokerPort, stopping);
            Channel<Slice> up = Channel.CreateUnbounded<Slice>(), down = Channel.CreateUnbounded<Slice>();
            await Task.WhenAny(
                FillAsync(broker, up, cut.Token), DrainAsync(up, payload, cut.Token),
                FillAsync(payload, down, cut.Token), DrainAsync(down, broker, cut.Token));
            await cut.CancelAsync();
        }
        catch (Exception e) when (IsHangUp(e))
        {
            // The broker is not there, and the payload will try again.
        }
    }

    private async Task FillAsync(Socket from, ChannelWriter<Slice> buffer, CancellationToken cut)
    {
        byte[] read = new byte[(int)Math.Clamp(_bytesPerS * SliceS, 16, 65_536)];
        double freeAtS = 0;
        while (await from.ReceiveAsync(read, cut) is > 0 and int bytes)
        {
            freeAtS = Math.Max(freeAtS, _time.Elapsed.TotalSeconds) + (bytes / _bytesPerS);
            buffer.TryWrite(new Slice(freeAtS + _delayS, read[..bytes]));
        }
    }

    private async Task DrainAsync(ChannelReader<Slice> buffer, Socket to, CancellationToken cut)
    {
        await foreach (Slice slice in buffer.ReadAllAsync(cut))
        {
            if (slice.DueS - _time.Elapsed.TotalSeconds is > 0 and double waitS)
            {
                await Task.Delay((int)Math.Ceiling(1000 * waitS), cut);
            }

            await to.SendAsync(slice.Bytes, cut);
        }
    }

    private readonly record struct Slice(double DueS, byte[] Bytes);
}

using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using VdeSat.Gateway.Ships;
using VdeSat.Nmea;

namespace VdeSat.GatewayBench;

/// <summary>Plays an AIS feed in which the ships report in turn, each sentence in a datagram of its own.</summary>
internal sealed class AisLoad(IEnumerable<ShipPosition> ships)
{
    public const int SentencesPerS = 5000;

    private const double SpeedKnots = 12;

    private readonly byte[][] _datagrams = [.. ships.Select(ship => Encoding.ASCII.GetBytes(
        AisSentences.Position(ship.Mmsi, ship.LatitudeDeg, ship.LongitudeDeg, SpeedKnots, ship.Mmsi % 360) + "\r\n"))];

    /// <summary>Sends at the full rate for as long as some work takes. Gives the work's result and the seconds that it took.</summary>
    public async Task<(T Result, double Seconds)> DuringAsync<T>(IPEndPoint gateway, Func<Task<T>> work)
    {
        Task<T> working = Task.Run(work);
        double seconds = await Task.Factory.StartNew(
            () => Send(gateway, working), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return (await working, seconds);
    }

    private double Send(IPEndPoint gateway, Task until)
    {
        using var socket = new UdpClient(gateway.AddressFamily);
        socket.Connect(gateway);
        var watch = Stopwatch.StartNew();
        double seconds = 0;
        for (long sent = 0; !until.IsCompleted; Thread.Sleep(10))
        {
            for (seconds = watch.Elapsed.TotalSeconds; sent < seconds * SentencesPerS; sent++)
            {
                socket.Send(_datagrams[sent % _datagrams.Length]);
            }
        }

        return seconds;
    }
}

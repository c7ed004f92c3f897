using System.Diagnostics;
using System.Net;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Ships;
using VdeSat.Orbits;

namespace VdeSat.GatewayBench;

/// <summary>What <see cref="GatewayBenchmark"/> measured. The memory is the whole process's, with its HTTP clients.</summary>
public sealed record GatewayFigures(
    double OneClientPerS,
    double ManyClientsPerS,
    int Queued,
    int Ships,
    int Satellites,
    double PlanS,
    double RestartS,
    double PeakMemoryMb,
    AisFigures Ais)
{
    /// <summary>The slowest of several searches over HTTP that find nothing, and so read every message.</summary>
    public double SearchS { get; init; }
}

/// <summary>Submissions from 16 clients without and with an AIS feed, in turns, and how fast that feed's reports moved ships.</summary>
public sealed record AisFigures(double QuietPerS, double WithFeedPerS, double ReportsPerS);

/// <summary>Loads a real gateway on SQLite, with its commits waiting for the disk and its scheduler running.</summary>
public sealed class GatewayBenchmark(int messages, int ships, int satellites)
{
    private const uint FirstMmsi = 257_000_000;
    private const int Senders = 20;

    private static readonly TimeSpan Sample = TimeSpan.FromSeconds(3);

    private readonly byte[] _content = new byte[1024];
    private int _submitted;

    public async Task<GatewayFigures> RunAsync(string parentFolder, Action<double> progress, CancellationToken cancel)
    {
        var folder = new DataFolder(Path.Combine(parentFolder, $"vdesat-bench-{Path.GetRandomFileName()}"));
        var anyPort = new IPEndPoint(IPAddress.Loopback, 0);
        var settings = new HostSettings(
            folder, new GatewayConfig { Http = new(anyPort), AisFeeds = [new(anyPort, null)], LogLevel = LogLevel.Error });
        new Random(1).NextBytes(_content);
        try
        {
            (double oneClient, double manyClients, AisFigures ais) = await LoadAsync(settings, progress, cancel);

            // A restart has to read the whole queue and plan it from nothing, which is the most that a plan ever has to do.
            long restarted = Stopwatch.GetTimestamp();
            await using GatewayHost host = await GatewayHost.StartAsync(settings);
            while (host.Core.LastPlanTook is not { Ticks: > 0 })
            {
                await Task.Delay(10, cancel);
                RefusedException.Unless(host.Core.Problem is null, host.Core.Problem ?? "");
            }

            (TimeSpan plan, TimeSpan restart) = (host.Core.LastPlanTook.Value, Stopwatch.GetElapsedTime(restarted));
            int queued = host.Core.Messages.CountByState()[MessageState.Queued];
            using var process = Process.GetCurrentProcess();
            return new GatewayFigures(
                Math.Round(oneClient),
                Math.Round(manyClients),
                queued,
                ships,
                satellites,
                Math.Round(plan.TotalSeconds, 3),
                Math.Round(restart.TotalSeconds, 3),
                Math.Round(process.PeakWorkingSet64 / 1e6),
                ais)
            {
                SearchS = await SearchAsync(host, cancel),
            };
        }
        finally
        {
            if (Directory.Exists(folder.Path))
            {
                Directory.Delete(folder.Path, recursive: true);
            }
        }
    }

    private static async Task<double> SearchAsync(GatewayHost host, CancellationToken cancel)
    {
        using var client = new GatewayClient(host.Url, host.AdminToken);
        double slowestS = 0;
        foreach (string text in new[] { "no such name", "Мурманск", "99999999999" })
        {
            // The first time pays for compiling the query.
            string path = $"api/v1/messages?search={Uri.EscapeDataString(text)}";
            await client.GetAsync(path, cancel);
            long started = Stopwatch.GetTimestamp();
            await client.GetAsync(path, cancel);
            slowestS = Math.Max(slowestS, Stopwatch.GetElapsedTime(started).TotalSeconds);
        }

        return Math.Round(slowestS, 3);
    }

    private async Task<(double OneClient, double ManyClients, AisFigures Ais)> LoadAsync(
        HostSettings settings, Action<double> progress, CancellationToken cancel)
    {
        await using GatewayHost host = await GatewayHost.StartAsync(settings);
        var feed = new AisLoad(await SetUpAsync(host.Core));
        using var client = new GatewayClient(host.Url, host.AdminToken);

        // The first sample is thrown away: it pays for compiling the code.
        await SubmitOverHttpAsync(client, 1, cancel);
        double oneClient = await SubmitOverHttpAsync(client, 1, cancel);
        double manyClients = await SubmitOverHttpAsync(client, 16, cancel);
        AisFigures ais = await MeasureFeedAsync(host, client, feed, cancel);
        while (_submitted < messages)
        {
            cancel.ThrowIfCancellationRequested();
            progress(_submitted / (double)messages);
            await host.Core.Messages.SubmitAllAsync([.. Enumerable.Range(0, Math.Min(200, messages - _submitted)).Select(_ => Next())]);
        }

        return (oneClient, manyClients, ais);
    }

    private async Task<AisFigures> MeasureFeedAsync(GatewayHost host, GatewayClient client, AisLoad feed, CancellationToken cancel)
    {
        const int Turns = 3;
        TimeSpan lastWrite = TimeSpan.FromSeconds(2);
        IPEndPoint port = host.AisEndPoints.Single();
        (double quiet, double fed) = (0, 0);

        // This pays for compiling the feed's code, and for the plan that the ships' first courses call for.
        (_, double seconds) = await feed.DuringAsync(port, () => SubmitOverHttpAsync(client, 1, cancel));
        for (int turn = 0; turn < Turns; turn++)
        {
            (double rate, double took) = await feed.DuringAsync(port, () => SubmitOverHttpAsync(client, 16, cancel));
            (fed, seconds) = (fed + rate, seconds + took);
            await Task.Delay(lastWrite, cancel);
            quiet += await SubmitOverHttpAsync(client, 16, cancel);
        }

        long moved = (await client.GetAsync("api/v1/connections", cancel)).GetProperty("ais")[0].GetProperty("positions")
            .GetProperty("moved").GetInt64();
        return new AisFigures(Math.Round(quiet / Turns), Math.Round(fed / Turns), Math.Round(moved / seconds));
    }

    private async Task<ShipPosition[]> SetUpAsync(GatewayCore core)
    {
        Instant now = core.Clock.GetCurrentInstant();
        var random = new Random(2);
        ShipPosition[] fleet = [.. Enumerable.Range(0, ships).Select(i => new ShipPosition
        {
            Mmsi = FirstMmsi + (uint)i,
            LatitudeDeg = double.RadiansToDegrees(Math.Asin((2 * random.NextDouble()) - 1)),
            LongitudeDeg = (360 * random.NextDouble()) - 180,
            Time = now,
        })];
        await core.Directory.SetPositionsAsync(fleet);
        for (int id = 1; id <= satellites; id++)
        {
            OrbitalElements elements =
                OrbitalElements.Circular($"Bench {id}", now, 600, 97.8, 180.0 * id / satellites, 360.0 * (id - 1) / satellites);
            await core.Satellites.SetAsync(new SatelliteSettings(id) { Elements = elements });
        }

        return fleet;
    }

    private async Task<double> SubmitOverHttpAsync(GatewayClient client, int clients, CancellationToken cancel)
    {
        (int before, long started) = (_submitted, Stopwatch.GetTimestamp());
        await Task.WhenAll(Enumerable.Range(0, clients).Select(async _ =>
        {
            while (Stopwatch.GetElapsedTime(started) < Sample)
            {
                Submission next = Next();
                await client.SubmitAsync(
                    $"api/v1/messages?to={next.Destination}&name={next.Name}", _content, Guid.NewGuid().ToString(), cancel);
            }
        }));
        return (_submitted - before) / Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    private Submission Next()
    {
        int number = Interlocked.Increment(ref _submitted);
        return new Submission
        {
            Sender = $"sender{number % Senders}",
            Destination = FirstMmsi + (uint)(number * 7919L % ships),
            Name = $"message-{number}.bin",
            Priority = number % 3,
            Content = _content,
        };
    }
}

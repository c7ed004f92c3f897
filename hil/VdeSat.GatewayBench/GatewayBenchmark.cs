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
    double PeakMemoryMb);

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
        var settings =
            new HostSettings(folder, new GatewayConfig { Http = new(new IPEndPoint(IPAddress.Loopback, 0)), LogLevel = LogLevel.Error });
        new Random(1).NextBytes(_content);
        try
        {
            (double oneClient, double manyClients) = await LoadAsync(settings, progress, cancel);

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
                Math.Round(process.PeakWorkingSet64 / 1e6));
        }
        finally
        {
            if (Directory.Exists(folder.Path))
            {
                Directory.Delete(folder.Path, recursive: true);
            }
        }
    }

    private async Task<(double OneClient, double ManyClients)> LoadAsync(
        HostSettings settings, Action<double> progress, CancellationToken cancel)
    {
        await using GatewayHost host = await GatewayHost.StartAsync(settings);
        await SetUpAsync(host.Core);
        using var client = new GatewayClient(host.Url, host.AdminToken);

        // The first sample is thrown away: it pays for compiling the code.
        await SubmitOverHttpAsync(client, 1, cancel);
        double oneClient = await SubmitOverHttpAsync(client, 1, cancel);
        double manyClients = await SubmitOverHttpAsync(client, 16, cancel);
        while (_submitted < messages)
        {
            cancel.ThrowIfCancellationRequested();
            progress(_submitted / (double)messages);
            await host.Core.Messages.SubmitAllAsync([.. Enumerable.Range(0, Math.Min(200, messages - _submitted)).Select(_ => Next())]);
        }

        return (oneClient, manyClients);
    }

    private async Task SetUpAsync(GatewayCore core)
    {
        Instant now = core.Clock.GetCurrentInstant();
        var random = new Random(2);
        await core.Directory.SetPositionsAsync([.. Enumerable.Range(0, ships).Select(i => new ShipPosition
        {
            Mmsi = FirstMmsi + (uint)i,
            LatitudeDeg = double.RadiansToDegrees(Math.Asin((2 * random.NextDouble()) - 1)),
            LongitudeDeg = (360 * random.NextDouble()) - 180,
            Time = now,
        })]);
        for (int id = 1; id <= satellites; id++)
        {
            OrbitalElements elements =
                OrbitalElements.Circular($"Bench {id}", now, 600, 97.8, 180.0 * id / satellites, 360.0 * (id - 1) / satellites);
            await core.Satellites.SetAsync(new SatelliteSettings(id) { Elements = elements });
        }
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

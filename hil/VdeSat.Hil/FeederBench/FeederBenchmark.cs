using System.Diagnostics;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using VdeSat.Hil.Rig;

namespace VdeSat.Hil.FeederBench;

/// <summary>Sends files through a slow feeder link, and watches the gateway's HTTP interface as any user could.</summary>
public sealed class FeederBenchmark(FeederBenchOptions options)
{
    public const int FileBytes = 100 * 1024;

    // The window opens within this many round trips.
    private const int OpeningRoundTrips = 5;

    // Long enough for the link's buffer to fill again.
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    private readonly Stopwatch _time = Stopwatch.StartNew();
    private readonly List<(double TimeS, int Files)> _up = [];
    private readonly List<(double TimeS, int Files)> _down = [];
    private double? _firstContactS;
    private int _kills;

    private double NowS => _time.Elapsed.TotalSeconds;

    private double FileS => FileBytes * 8 / options.BitsPerSecond;

    public async Task<FeederFigures> RunAsync(Action<double> progress, CancellationToken token)
    {
        using var stand = new FeederStand(options);
        try
        {
            await stand.StartGroundAsync(token);
            stand.FillOutbox(Enumerable.Range(0, options.FilesDown).Select(_ => RandomNumberGenerator.GetBytes(FileBytes)));
            for (int i = 0; i < options.FilesUp; i++)
            {
                await SubmitAsync(stand, FileBytes, priority: 0, token);
            }

            stand.RestartPayload();
            await CarryAsync(stand, progress, token);
            var figures = new FeederFigures(Share(_up), Share(_down), _kills);

            // Only a slow file can be overtaken, and a payload that has been killed often may have silenced itself.
            bool mayOvertake = options.FilesUp > 0 && FileS > 2 * Settling.TotalSeconds && _kills == 0;
            return mayOvertake ? await OvertakeAsync(stand, figures, token) : figures;
        }
        catch (RigStoppedException e)
        {
            throw new IOException(e.Message, e);
        }
    }

    private static async Task<JsonNode> CallAsync(FeederStand stand, HttpMethod method, string path, HttpContent? body, CancellationToken token) =>
        JsonNode.Parse(await stand.Shore.CallAsync(method, path, body, token))!;

    private static async Task<string> SubmitAsync(FeederStand stand, int bytes, int priority, CancellationToken token)
    {
        using var content = new ByteArrayContent(RandomNumberGenerator.GetBytes(bytes));
        return (string)(await CallAsync(stand, HttpMethod.Post, $"messages?to={FeederStand.Ship}&priority={priority}", content, token))["id"]!;
    }

    private async Task CarryAsync(FeederStand stand, Action<double> progress, CancellationToken token)
    {
        double? contactS = null;
        await UntilAsync(stand, async () =>
        {
            JsonNode status = await CallAsync(stand, HttpMethod.Get, "status", null, token);
            (int up, int down) = (options.FilesUp - ((int?)status["messages"]!["queued"] ?? 0), (int)status["inbox_waiting"]!);
            Note(_up, up);
            Note(_down, down);
            progress((double)(up + down) / (options.FilesUp + options.FilesDown));
            contactS = (bool)status["satellites"]![0]!["connected"]! ? contactS ?? NowS : null;
            _firstContactS ??= contactS;
            if (NowS - contactS > options.KillAfterS)
            {
                contactS = null;
                await KillAsync(stand, token);
            }

            return up == options.FilesUp && down == options.FilesDown;
        }, 4 * FileS * Math.Max(options.FilesUp, options.FilesDown), token);
    }

    private async Task KillAsync(FeederStand stand, CancellationToken token)
    {
        if (_kills++ % 2 == 0)
        {
            stand.RestartPayload();
        }
        else
        {
            await stand.RestartGatewayAsync(token);
        }
    }

    private async Task<FeederFigures> OvertakeAsync(FeederStand stand, FeederFigures figures, CancellationToken token)
    {
        string file = await SubmitAsync(stand, FileBytes, priority: 0, token);
        await SubmitAsync(stand, FileBytes, priority: 0, token);
        string urgent = "";
        async Task<double> TimeAsync(Func<Task> ask, Func<Task<bool>> isDone)
        {
            await Task.Delay(Settling, token);
            double askedS = NowS;
            await ask();
            await UntilAsync(stand, isDone, 4 * FileS, token);
            return Math.Round(NowS - askedS, 1);
        }

        return figures with
        {
            UrgentMessageS = await TimeAsync(
                async () => urgent = await SubmitAsync(stand, 300, priority: 15, token),
                async () => await stand.Shore.StateAsync(urgent, token) != "queued"),
            CancellationS = await TimeAsync(
                () => stand.Shore.CallAsync(HttpMethod.Delete, $"messages/{file}", null, token),
                async () => await stand.Shore.StateAsync(file, token) == "cancelled"),
            SilenceS = await TimeAsync(
                () => stand.Shore.CallAsync(HttpMethod.Put, "satellites/1/transmitter", JsonContent.Create(new { silent = true }), token),
                async () => (await CallAsync(stand, HttpMethod.Get, "events", null, token)).AsArray()
                    .Any(news => (int?)news!["code"] == (int)Feeder.EventCode.Silenced)),
        };
    }

    private async Task UntilAsync(FeederStand stand, Func<Task<bool>> isDone, double patienceS, CancellationToken token)
    {
        const double LeastPatienceS = 180;
        for (double untilS = NowS + LeastPatienceS + patienceS; !await isDone(); await Task.Delay(PollInterval, token))
        {
            stand.Check();
            if (NowS > untilS)
            {
                throw new IOException("The feeder link did not carry what it was given.");
            }
        }
    }

    private void Note(List<(double TimeS, int Files)> arrivals, int files)
    {
        if (files > arrivals.LastOrDefault().Files)
        {
            arrivals.Add((NowS, files));
        }
    }

    private ContentShare? Share(List<(double TimeS, int Files)> arrivals)
    {
        if (arrivals.Count == 0 || _firstContactS is not { } contactS)
        {
            return null;
        }

        double Since(double timeS, int files) => Math.Round((arrivals[^1].Files - files) * FileS / Math.Max(arrivals[^1].TimeS - timeS, 0.001), 3);
        int first = arrivals.FindIndex(arrival => arrival.TimeS > contactS + (OpeningRoundTrips * 2 * options.DelayS));
        bool hasSteady = first >= 0 && first < arrivals.Count - 1;
        return new ContentShare(Since(contactS, 0), hasSteady ? Since(arrivals[first].TimeS, arrivals[first].Files) : null);
    }
}

using System.Globalization;
using System.Text.Json;
using VdeSat.Gateway;
using Xunit.Abstractions;

namespace VdeSat.Cli.Tests.Stations;

/// <summary>
/// VDESAT_KILLS sets how often gateway, broker and payload are killed between them, VDESAT_SEED the order, timing and traffic, and
/// VDESAT_KILL_LOG names a file for all that the processes print. The ship is killed as often as each of the others, on top.
/// </summary>
public sealed class KillCampaignTests(ITestOutputHelper output)
{
    private static readonly int Kills = Setting("VDESAT_KILLS", 3);

    private readonly Random _random = new(Setting("VDESAT_SEED", 1));
    private readonly Dictionary<string, byte[]> _down = [];
    private readonly Dictionary<string, byte[]> _up = [];
    private readonly List<(string Name, byte[] Content)> _arrived = [];

    [SkippableFact]
    public async Task Whatever_was_accepted_arrives_exactly_once_through_kills_at_random_moments()
    {
        using var network = new Network();
        try
        {
            await network.StartAsync();
            List<Task<string>> submissions = await KillAsync(network);
            await CheckAsync(network, await Task.WhenAll(submissions));
        }
        finally
        {
            if (Environment.GetEnvironmentVariable("VDESAT_KILL_LOG") is { } path)
            {
                await File.WriteAllLinesAsync(path, network.Log);
            }
        }
    }

    private static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : usual;

    /// <summary>Repeats a request under its idempotency key until it is answered, as a real sender would.</summary>
    private static async Task<string> SubmitAsync(Network network, string name, byte[] content)
    {
        string? id = null;
        await network.UntilAsync($"{name} is accepted", async () =>
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, $"api/v1/messages?to={Network.Ship}&name={name}");
            request.Content = new ByteArrayContent(content);
            request.Headers.Add("Idempotency-Key", name);
            id = (await network.Client.SendAsync(request)).GetProperty("id").GetString();
            return true;
        });
        return id!;
    }

    private static async Task<List<JsonElement>> ListAsync(GatewayClient client, string path)
    {
        var all = new List<JsonElement>();
        while (await client.GetAsync($"{path}limit=200{(all.Count > 0 ? $"&before={all[^1].GetProperty("id")}" : "")}") is var page
            && page.GetArrayLength() > 0)
        {
            all.AddRange(page.EnumerateArray());
        }

        return all;
    }

    private async Task<List<Task<string>>> KillAsync(Network network)
    {
        var submissions = new List<Task<string>>();
        for (int round = 0; round * 3 < Kills; round++)
        {
            Daemon[] victims = [.. network.Daemons];
            _random.Shuffle(victims);
            string report = NewFile(_up, "up");
            File.Move(network.Folder.Write(report, _up[report]), network.Folder[$"ship/outbox/{report}"]);
            foreach (Daemon victim in victims)
            {
                // One kill in five falls on whatever is still starting. The others fall on a network at work.
                if (_random.Next(5) > 0)
                {
                    await network.UntilAsync("all are running", () => Task.FromResult(network.Daemons.All(daemon => daemon.IsReady)));
                    await network.UntilAsync("the inboxes are emptied", () => TakeAsync(network));
                }

                string name = NewFile(_down, "down");
                submissions.Add(SubmitAsync(network, name, _down[name]));

                // From 2 ms, in the middle of accepting, to 2 s, which is two minutes of transfers on the fast clock.
                await Task.Delay(TimeSpan.FromMilliseconds(2 * Math.Pow(1000, Math.Sqrt(_random.NextDouble()))));
                Assert.False(victim.HasDied, $"The {victim.Name} died by itself.\n{string.Join('\n', network.Log.TakeLast(20))}");
                Assert.DoesNotContain(submissions, submission => submission.IsFaulted);
                network.Note($"kill -9 {victim.Name}");
                victim.Dispose();
                victim.Start();
            }
        }

        return submissions;
    }

    private async Task CheckAsync(Network network, string[] accepted)
    {
        string[] open = ["queued", "on_board", "transmitting"];
        List<JsonElement> messages = [];
        await network.UntilAsync("all messages are settled", minutes: 5 + (Kills / 10.0), condition: async () =>
        {
            await TakeAsync(network);
            if (_arrived.Count < _down.Count || Directory.GetFiles(network.Folder["ship"], "up-*", SearchOption.AllDirectories).Any(IsOnItsWay))
            {
                return false;
            }

            messages = await ListAsync(network.Client, "api/v1/messages?");
            return !messages.Any(message => open.Contains(message.GetProperty("state").GetString()));
        });
        await TakeAsync(network);

        Assert.Equal(accepted.Order(), messages.Select(message => message.GetProperty("id").GetString()).Order());
        Assert.All(messages, message => Assert.Equal("delivered", message.GetProperty("state").GetString()));
        Assert.Equal(_down.Keys.Order(), _arrived.Select(file => file.Name).Order());
        Assert.All(_arrived, file => Assert.Equal(_down[file.Name], file.Content));

        List<JsonElement> inbox = await ListAsync(network.Client, "api/v1/inbox?");
        Assert.Equal(_up.Keys.Order(), inbox.Select(message => message.GetProperty("name").GetString()).Order());
        Assert.Equal(_up.Keys.Order(), Directory.GetFiles(network.Folder["ship/delivered"]).Select(Path.GetFileName).Order());
        foreach (JsonElement message in inbox)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, $"api/v1/inbox/{message.GetProperty("id")}/content");
            Assert.Equal(_up[message.GetProperty("name").GetString()!], await network.Client.BytesAsync(request));
        }

        string kills = string.Join(", ", network.Log.Where(line => line.StartsWith("kill", StringComparison.Ordinal)).CountBy(line => line));
        output.WriteLine($"{kills}: {_down.Count} files to the ship and {_up.Count} to shore each arrived once.");

        static bool IsOnItsWay(string path) => Path.GetFileName(Path.GetDirectoryName(path)) is not ("delivered" or "failed");
    }

    /// <summary>Plays the applications at both ends, which take what has come.</summary>
    private async Task<bool> TakeAsync(Network network)
    {
        foreach (string file in Directory.GetFiles(network.Folder["ship/inbox"]))
        {
            _arrived.Add((Path.GetFileName(file), await File.ReadAllBytesAsync(file)));
            File.Delete(file);
        }

        foreach (JsonElement message in (await network.Client.GetAsync("api/v1/inbox?waiting=true")).EnumerateArray())
        {
            await network.Client.SendAsync(HttpMethod.Post, $"api/v1/inbox/{message.GetProperty("id")}/take");
        }

        return true;
    }

    private string NewFile(Dictionary<string, byte[]> files, string prefix)
    {
        string name = $"{prefix}-{files.Count}.bin";
        _random.NextBytes(files[name] = new byte[_random.Next(4) == 0 ? _random.Next(10_000, 60_000) : _random.Next(1, 2000)]);
        return name;
    }
}

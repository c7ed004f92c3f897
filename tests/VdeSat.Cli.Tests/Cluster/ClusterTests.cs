using System.Diagnostics;
using System.Text;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Storage;
using VdeSat.Gateway.Tests;

namespace VdeSat.Cli.Tests.Cluster;

public sealed class ClusterTests : IDisposable
{
    private const uint Ship = 257_000_001;

    private readonly Servers _servers = new();

    public void Dispose() => _servers.Dispose();

    [SkippableFact]
    public async Task Gateways_share_postgres_and_mosquitto_and_outlive_the_death_of_any_of_them()
    {
        int brokerPort = OutsideProgram.FreePort();
        Process mosquitto = _servers.StartMosquitto(brokerPort);
        _servers.StartPostgres();
        var broker = BrokerAddress.Parse($"mqtt://127.0.0.1:{brokerPort}");
        GatewayOptions options = Options("shared");
        using var admin = GatewayCore.Open(options, SystemClock.Instance);
        FeederKey key = await admin.Satellites.SetAsync(new SatelliteSettings(1));
        await using var session = new MqttSession(MqttSessionOptions.ForPayload(new SatelliteCredentials(1, key, broker)));
        var payload = new ScriptedPayload(1, key, session, SystemClock.Instance);
        Task UntilAsync(string what, Func<bool> condition) => _servers.UntilAsync(what, () =>
        {
            payload.Step();
            try
            {
                return Task.FromResult(condition());
            }
            catch (RefusedException e) when (e.Reason == Gateway.Refusal.Unavailable)
            {
                // The connections that the database's crash broke.
                return Task.FromResult(false);
            }
        });
        int Count(MessageState state) => admin.Messages.CountByState()[state];

        // Both accept, and the one that leads serves both.
        (Process Process, GatewayClient Client)[] gateways =
            await Task.WhenAll(StartGatewayAsync("a", options, broker), StartGatewayAsync("b", options, broker));
        await SendAsync(gateways[0].Client, "first");
        string second = await SendAsync(gateways[1].Client, "second");
        Assert.Equal(second, await SendAsync(gateways[0].Client, "second"));
        await UntilAsync("both are on board", () => Count(MessageState.OnBoard) == 2);

        // The leader dies with a message just accepted, a status and a ship's report on their way.
        string leader = admin.Database.Read(db => db.Cluster.Single().Leader!);
        int dying = Array.FindIndex(gateways, gateway => leader.EndsWith($":{gateway.Process.Id}", StringComparison.Ordinal));
        GatewayClient survivor = gateways[1 - dying].Client;
        await SendAsync(gateways[dying].Client, "third");
        payload.Say(payload.OnBoard[0], MessageStep.Delivered);
        payload.Hear(Ship, [1, 2, 3], session: 1);
        payload.Step();
        gateways[dying].Process.Kill();
        await SendAsync(survivor, "fourth");
        await UntilAsync("the other has taken over", () => (Count(MessageState.Delivered), Count(MessageState.OnBoard)) == (1, 3));

        // Then the broker and the database crash.
        mosquitto.Kill();
        await mosquitto.WaitForExitAsync();
        payload.OnBoard.ToList().ForEach(submit => payload.Say(submit, MessageStep.Delivered));
        _servers.ControlPostgres("restart");
        _servers.StartMosquitto(brokerPort);
        await UntilAsync("all are delivered", () => Count(MessageState.Delivered) == 4);

        Assert.Equal("delivered", (await survivor.GetAsync($"api/v1/messages/{second}")).GetProperty("state").GetString());
        Assert.Equal(["first", "second", "third", "fourth"], payload.Commands.Where(c => c.Submit is not null).Select(c => Text(c.Submit)));
        Assert.Single(admin.Inbox.List());
        Array.ForEach(gateways, gateway => gateway.Client.Dispose());
    }

    [SkippableFact]
    public async Task A_deposed_leader_writes_nothing_more_and_a_backup_moves_between_the_databases()
    {
        _servers.StartPostgres();
        GatewayOptions options = Options("fenced") with { PollInterval = Duration.Zero, TakeoverAfter = Duration.FromMilliseconds(200) };
        using var stalled = GatewayCore.Open(options, SystemClock.Instance);
        using var successor = GatewayCore.Open(options, SystemClock.Instance);
        await stalled.Satellites.SetAsync(new SatelliteSettings(1));
        stalled.Step();
        await _servers.UntilAsync("the lead is taken", () =>
        {
            successor.Step();
            return Task.FromResult(successor.IsLeader);
        });

        long id = (await stalled.Messages.SubmitAsync(new Submission { Sender = "alice", Destination = Ship, Content = [7] })).Id;
        stalled.Step();
        Assert.Equal((false, null), (stalled.IsLeader, stalled.Messages.Get(id)!.Reason));
        successor.Step();
        Assert.NotNull(stalled.Messages.Get(id)!.Reason);

        var sqlite = new GatewayOptions { DataDirectory = _servers.Folder["sqlite"] };
        Backup.Create(options, _servers.Folder["from-postgres"]);
        Backup.Restore(sqlite, _servers.Folder["from-postgres"], replace: false);
        Backup.Create(sqlite, _servers.Folder["from-sqlite"]);
        Assert.Contains(
            "not empty", Assert.Throws<IOException>(() => Backup.Restore(options, _servers.Folder["from-sqlite"], replace: false)).Message);
        Assert.Equal(1, Backup.Restore(Options("restored"), _servers.Folder["from-sqlite"], replace: false));

        using var restored = GatewayCore.Open(Options("restored"), SystemClock.Instance);
        Assert.Equal([7], restored.Messages.Content(id));
        Assert.Equal(stalled.Satellites.Key(1)!.ToHex(), restored.Satellites.Key(1)!.ToHex());
        await restored.Boards.StageAsync(new BulletinBoard { Satellite = 1 }, "olga");
        Assert.Equal(2, restored.Boards.List(1).Count);
    }

    private static string Text(Submit submit) =>
        Datagram.TryRead(submit.Data.Span, out Datagram? datagram) ? Encoding.UTF8.GetString(datagram.Content) : "";

    private static Task<string> SendAsync(GatewayClient client, string text) =>
        client.SubmitAsync($"api/v1/messages?to={Ship}", Encoding.UTF8.GetBytes(text), text, CancellationToken.None);

    private GatewayOptions Options(string database) =>
        new() { DataDirectory = _servers.Folder["admin"], ConnectionString = _servers.ConnectionString(database) };

    private async Task<(Process, GatewayClient)> StartGatewayAsync(string name, GatewayOptions options, BrokerAddress broker)
    {
        string folder = _servers.Folder[name];
        Process process = _servers.Start(Vdesat.StartInfo(
            "gateway", "--data", folder, "--http", "127.0.0.1:0",
            "--database", options.ConnectionString!, "--broker", $"mqtt://127.0.0.1:{broker.Port}"));
        string url = Path.Combine(folder, "gateway.url");
        await _servers.UntilAsync(
            $"gateway {name} listens", () => Task.FromResult(File.Exists(url) && File.ReadAllText(url).EndsWith('\n')));
        string token = await File.ReadAllTextAsync(Path.Combine(folder, "admin.token"));
        return (process, new GatewayClient(new Uri(await File.ReadAllTextAsync(url)), token.Trim()));
    }
}

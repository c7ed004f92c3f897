using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;
using Google.Protobuf;
using NodaTime;
using VdeSat.CommandLine;
using VdeSat.Feeder;

namespace VdeSat.Cli.Tests.Stations;

public sealed class StationCommandTests
{
    [Theory]
    [InlineData("payload --credentials nowhere.json", "The gateway issues one")]
    [InlineData("payload --credentials nowhere.json --radio driver=none --clock-rate 2 --clock-origin 2026-01-01", "runs in real time")]
    [InlineData("ship --mmsi 1234", "nine digits")]
    [InlineData("ship --mmsi 257000001 --radio uhd", "is not loopback")]
    public async Task Bad_flags_get_their_cause_and_create_nothing(string arguments, string cause)
    {
        using var folder = new TempFolder();

        Outcome outcome = await Vdesat.RunAsync([.. arguments.Split(' '), "--data", folder["data"]]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["data"]));
    }

    [SkippableFact]
    public async Task A_payload_that_cannot_write_acknowledges_nothing_and_recovers_by_itself()
    {
        string prlimit = Needs.Program("prlimit");
        using var folder = new TempFolder();
        var key = FeederKey.Generate();
        await using EmbeddedBroker broker = await EmbeddedBroker.StartAsync(new BrokerOptions(_ => key));
        await using MqttSession session = await MqttSession.ConnectAsync(broker.GatewayLogin);
        var ground = new GroundFeeder(session, SystemClock.Instance, Duration.FromSeconds(2));
        ground.AddSatellite(1, key);
        new SatelliteCredentials(1, key, broker.Address).Save(folder["sat1.json"]);
        string radio = $"loopback:{OutsideProgram.FreePort(ProtocolType.Udp)}";
        ProcessStartInfo command = Vdesat.StartInfo(
            "payload", "--credentials", folder["sat1.json"], "--data", folder["sat1"], "--radio", radio);

        // A limit on file size stands in for a full disk. Unless its signal is ignored, it kills instead of failing the write.
        var shell = new ProcessStartInfo("sh", ["-c", "trap '' XFSZ; exec \"$@\"", "sh", command.FileName, .. command.ArgumentList]);
        var log = new ConcurrentQueue<string>();
        using var payload = new Daemon("payload", shell, "in contact", log);
        var reports = new List<Report>();
        async Task UntilAsync(Func<bool> condition)
        {
            for (long deadline = Environment.TickCount64 + 180_000; !condition(); await Task.Delay(20))
            {
                Assert.True(Environment.TickCount64 < deadline && !payload.HasDied, string.Join('\n', log));
                reports.AddRange(ground.Receive().Select(received => received.Report));
                ground.Acknowledge();
                ground.Flush();
            }
        }

        async Task LimitAsync(string bytes)
        {
            using var limiter = Process.Start(prlimit, ["--pid", $"{payload.Id}", $"--fsize={bytes}:"]);
            await limiter.WaitForExitAsync();
            Assert.Equal(0, limiter.ExitCode);
        }

        payload.Start();
        await UntilAsync(() => payload.IsReady);
        await LimitAsync("20000");
        var large = new Submit { MessageId = 1, Destination = Network.Ship, Data = ByteString.CopyFrom(new byte[50_000]) };
        ground.Send(1, new Command { Id = 1, Submit = large });
        await UntilAsync(() => log.Any(line => line.Contains("event 102", StringComparison.Ordinal)) && !ground.IsInContact(1));
        Assert.Equal(1, ground.Unanswered(1));

        await LimitAsync("unlimited");
        await UntilAsync(() => ground.Unanswered(1) == 0);
        payload.Dispose();
        payload.Start();

        await UntilAsync(() => reports.Any(report => report.Event is { Code: EventCode.Started, Argument: 1 }));
        Assert.Contains(reports, report => report.Event?.Code == EventCode.StoreRecovered);
    }
}

using System.Runtime.InteropServices;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Sim.Channel;
using VdeSat.Sim.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Running;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Tests;

public class RunTests
{
    private const string BothWays = "traffic:\n  - {to: 257000001, size: 30kB}\n  - {from: 257000001, size: 5kB}\n";

    [Theory]
    [InlineData("link")]
    [InlineData("waveform")]
    public async Task A_ship_below_the_horizon_receives_nothing(string fidelity)
    {
        RunResult run = await Study.RunAsync(
            """
              - {mmsi: 257000002, lat: -40, lon: 20}
            traffic:
              - {to: 257000002, text: hello}
              - {from: 257000002, text: hello}
              - {to: all, text: hello}
            """,
            $"fidelity={fidelity}", "duration=3min");
        Assert.All(run.All.Messages.Take(2), message =>
        {
            Assert.Equal((false, 0, null), (message.Succeeded, message.Receivers.Count, message.LatencyS));
            Assert.Contains("horizon", message.Reason);
        });
        Assert.Equal([257_000_001u], run.All.Messages[2].Receivers);
    }

    [Theory]
    [InlineData("link")]
    [InlineData("waveform")]
    public async Task The_same_seed_gives_the_same_summary_and_report(string fidelity)
    {
        async Task<string> Results(int seed)
        {
            using var folder = new TempFolder();
            RunResult run = await Study.RunAsync(
                "  - {mmsi: 257000002, lat: 73, lon: 30}\n" + BothWays, $"seed={seed}", $"fidelity={fidelity}", "duration=2min");
            ResultFiles.Write(run, folder.Path);
            return File.ReadAllText(folder["summary.json"]) + RunReport.Build(run);
        }

        string first = await Results(1);
        Assert.Equal(first, await Results(1));
        Assert.NotEqual(first, await Results(2));
    }

    [Fact]
    public async Task A_fleet_that_is_left_behind_and_played_on_threads_fares_as_it_does_slot_by_slot()
    {
        const string Second = """
              - walker: {satellites: 1, planes: 1, inclination_deg: 97.4, altitude_km: 520, node_deg: 15, anomaly_deg: 84}
            ships:
            """;
        using var study = new Study(
            """
              - {count: 500, area: {south: 68, north: 76, west: 10, east: 40}}
            channel: {ais_interval: 6s, scintillation: 0.5}
            traffic:
              - {to: all, size: 300}
              - {to: random, size: 1kB, count: 20}
              - {to: random, size: 5, kind: short, count: 10}
              - {from: random, to: random, size: 1kB, count: 30}
            faults: [{kind: burst_loss, fraction: 0.3, at: 122s, duration: 61s}]
            """,
            Study.Opening.Replace("ships:", Second, StringComparison.Ordinal));
        Scenario scenario = study.Load("duration=6min", "satellites.1.duplex=full", "satellites.1.pairs=[A, C]");
        RunResult quick = await Study.RunAsync(scenario);
        RunResult slow = await Study.RunAsync(scenario, new RunOptions { SlotBySlot = true });
        Assert.True(quick.All.Succeeded > 20);
        Assert.Equal(slow.Air.Bursts.Select(burst => (burst.Number, burst.WasHeard)), quick.Air.Bursts.Select(b => (b.Number, b.WasHeard)));
        Assert.Equal(RunReport.Build(slow).ToString(), RunReport.Build(quick).ToString());
    }

    [Fact]
    public async Task The_rac_load_counts_the_answer_to_a_short_message_but_not_the_dsch()
    {
        RunResult run = await Study.RunAsync(
            "traffic: [{to: 257000001, text: call, kind: short}, {to: 257000001, size: 1kB}]", "duration=4min");
        Assert.Equal(2, run.All.Succeeded);
        Assert.Equal(run.Space.Ships[0].Terminal.RacMessages, run.Air.RacSent);
        Assert.Equal(
            [SlotFunction.Dsch, SlotFunction.Rac],
            run.Air.Bursts.Where(burst => burst.Transmission.Payload[0] == (int)MessageType.DownlinkAck)
                .Select(AirLog.FunctionOf).Distinct().Order());
    }

    [Fact]
    public async Task A_recording_has_exactly_the_samples_asked_for_up_to_the_end_of_the_run()
    {
        async Task<byte[]> Record(double fromS, double lengthS)
        {
            using var study = new Study("");
            RecordingSpec recording = new(257_000_001, Duration.FromSeconds(fromS), Duration.FromSeconds(lengthS));
            await Study.RunAsync(study.Load("duration=61s"), new RunOptions { Folder = study.Folder.Path, Recordings = [recording] });
            return File.ReadAllBytes(study.Folder["ship-257000001.sigmf-data"]);
        }

        // 67,200 samples a second, of 8 bytes. The board starts at 60 s.
        byte[] whole = await Record(59.5, 1.5);
        byte[] part = await Record(60.01, 0.25);
        Assert.Equal((100_800 * 8, 16_800 * 8), (whole.Length, part.Length));
        Assert.Equal(
            MemoryMarshal.Cast<byte, float>(whole.AsSpan(34_272 * 8, part.Length)).ToArray(),
            MemoryMarshal.Cast<byte, float>(part).ToArray(), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void A_recording_needs_a_station_and_a_length()
    {
        using var study = new Study("");
        Assert.Contains("go with --record", Assert.Throws<InputException>(() => RecordingSpec.Parse([], null, "5s", study.Load())).Message);
        Assert.Contains("longer than 0s", Assert.Throws<InputException>(() => RecordingSpec.Parse(["1"], null, "0s", study.Load())).Message);
    }

    [Fact]
    public async Task Lost_fragments_are_sent_again_and_everything_arrives_once()
    {
        RunResult run = await Study.RunAsync(BothWays + "faults: [{kind: burst_loss, fraction: 0.2}]");
        Assert.All(run.All.Messages, message => Assert.Equal((MessageState.Delivered, 1), (message.State, message.Receivers.Count)));
        Assert.True(run.Air.Retransmissions > 0);
    }

    [Fact]
    public async Task Ships_reach_each_other_and_short_messages_go_both_ways()
    {
        RunResult run = await Study.RunAsync("""
              - {mmsi: 257000002, lat: 73, lon: 30}
            traffic:
              - {from: 257000001, to: 257000002, size: 3kB}
              - {to: 257000001, text: call the office, kind: short}
              - {from: 257000002, text: "y", kind: short}
            """);
        Assert.All(run.All.Messages, message => Assert.Equal((MessageState.Delivered, 1), (message.State, message.Receivers.Count)));
    }

    [Theory]
    [InlineData("feeder_outage")]
    [InlineData("time_lock_lost")]
    [InlineData("transmitter_off")]
    [InlineData("ship_off")]
    public async Task Nothing_is_delivered_during_a_fault_and_all_of_it_afterwards(string kind)
    {
        RunResult run = await Study.RunAsync(BothWays + $"faults: [{{kind: {kind}, duration: 5min}}]");
        Assert.All(run.All.Messages, message => Assert.InRange(message.LatencyS!.Value, 300, 780));
    }

    [Fact]
    public async Task A_payload_that_restarts_in_mid_transfer_still_delivers_once()
    {
        RunResult run = await Study.RunAsync(BothWays + "faults: [{kind: payload_restart, at: 95s}]");
        Assert.Equal(2, run.All.Succeeded);
    }

    [Fact]
    public async Task A_report_waits_on_board_for_the_ground_station()
    {
        // From Svalbard the satellite rises above 5° some minutes after it has heard the ship.
        const string Rest = "traffic: [{from: 257000001, size: 1kB}]\nground_stations: [{lat: 81, lon: -60, min_elevation_deg: 5}]";
        Tracked early = (await Study.RunAsync(Rest, "duration=4min")).All.Messages[0];
        Assert.Equal((MessageState.OnBoard, "on board, waiting for a feeder contact"), (early.State, early.Reason));
        Assert.InRange((await Study.RunAsync(Rest)).All.Messages[0].LatencyS!.Value, 240, 600);
    }

    [Fact]
    public async Task Nameless_elements_a_start_off_the_minute_and_an_empty_file_all_work()
    {
        using var study = new Study("traffic: [{to: 257000001, file: empty.bin}, {from: 257000001, file: empty.bin}]");
        File.WriteAllLines(study.Folder["norsat-2.tle"], File.ReadAllLines(study.Folder["norsat-2.tle"])[1..]);
        study.Folder.Write("empty.bin", "");
        RunResult run = await Study.RunAsync(
            study.Load("start=2026-08-22T00:33:17.5Z", "satellites.antenna=isoflux", "channel.ais_interval=10s"),
            new RunOptions { Folder = study.Folder.Path });
        Assert.Equal(2, run.All.Succeeded);
        Assert.Empty(File.ReadAllBytes(study.Folder["ships/257000001/empty.bin"]));
        Assert.Empty(File.ReadAllBytes(study.Folder["shore/257000001/empty.bin"]));
    }

    [Fact]
    public async Task A_file_keeps_its_name_unless_the_file_system_already_has_it()
    {
        using var study = new Study(
            "traffic: [{to: 257000001, text: a, name: A.txt}, {to: 257000001, text: b, name: a.txt, count: 2, until: 1s}]");
        bool ignoresCase = File.Exists(study.Folder["S.YAML"]);
        await Study.RunAsync(study.Load("duration=5min"), new RunOptions { Folder = study.Folder.Path });
        string[] names = [.. Directory.GetFiles(study.Folder["ships/257000001"]).Select(path => Path.GetFileName(path).ToLowerInvariant())];
        Assert.Equal(ignoresCase ? ["a (2).txt", "a (3).txt", "a.txt"] : ["a (2).txt", "a.txt", "a.txt"], names.Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task A_call_that_the_satellite_does_not_hear_is_given_as_the_reason()
    {
        RunResult run = await Study.RunAsync(
            "traffic: [{from: 257000001, size: 1kB}, {from: 257000001, size: 1, kind: short}]",
            "channel.satellite_noise_dbm_hz=-110", "duration=4min");
        Assert.Equal([(MessageState.Queued, Shortfall.Unanswered, 2)], run.All.Shortfalls);
    }

    [Fact]
    public async Task With_overlapping_satellites_the_two_fidelities_agree_within_a_tenth()
    {
        async Task<RunResult> Run(string fidelity) => await Study.RunAsync(
            ScenarioReader.Load(Study.Example("overlapping-satellites.yaml"), $"fidelity={fidelity}", "duration=4min"));
        (RunResult waveform, RunResult link) = (await Run("waveform"), await Run("link"));
        Assert.Equal(6, waveform.All.Succeeded);
        Assert.InRange(link.GoodputBitPerS / waveform.GoodputBitPerS, 0.9, 1.1);
        Assert.InRange(link.All.MeanLatencyS!.Value / waveform.All.MeanLatencyS!.Value, 0.9, 1.1);
    }

    [Fact]
    public async Task A_loud_shore_transmitter_keeps_the_satellite_from_hearing()
    {
        const string Rest = "traffic: [{from: 257000001, size: 1kB}]\ninterference: [{lat: 71, lon: 25, eirp_dbw: 45}]";
        Assert.Equal(0, (await Study.RunAsync(Rest)).All.Succeeded);
        Assert.Equal(1, (await Study.RunAsync(Rest, "interference.channel=1224")).All.Succeeded);
    }

    [Fact]
    public async Task A_new_board_takes_over_in_mid_pass_and_the_transfers_finish()
    {
        RunResult run = await Study.RunAsync(ScenarioReader.Load(Study.Example("board-change.yaml"), "fidelity=link"));
        int[] VersionsWhere(Func<AirBurst, bool> when) =>
            [.. run.Air.Bursts.Where(b => b.Transmission.Payload[0] == (int)MessageType.BoardNetwork && when(b))
                .Select(b => (int)b.Transmission.Payload[5]).Distinct()];
        Assert.DoesNotContain(2, VersionsWhere(burst => burst.StartS < 200));
        Assert.Equal([2], VersionsWhere(burst => burst.StartS > 299));
        Assert.Equal(2, run.All.Succeeded);
        Assert.True(run.All.Messages[0].FinishedAt > run.Scenario.Start + Duration.FromMinutes(5));
    }

    [Fact]
    public void A_setting_may_be_a_list()
    {
        using var study = new Study("faults: [{kind: ship_off}]");
        Scenario scenario = study.Load("satellites.pairs=[A, C]", "faults=[]");
        Assert.Equal((0b101, 0), (scenario.Satellites[0].Pairs, scenario.Faults.Count));
        Assert.Equal(["A", "[A,C]"], Overrides.Split("A, [A,C],"));
    }

    [Fact]
    public async Task A_sweep_shows_full_duplex_carrying_more_than_half()
    {
        using var folder = new TempFolder();
        List<SweepPoint> points = await new Sweep(Study.Example("duplex.yaml"), [], "satellites.duplex", ["half", "full"], 2)
            .RunAsync(folder.Path, new RunOptions(), default);
        Assert.Equal([("half", 1), ("half", 2), ("full", 1), ("full", 2)], points.Select(point => (point.Value, (int)point.Seed)));
        Assert.True(points[2..].Min(point => point.GoodputBitS) > points[..2].Max(point => point.GoodputBitS));
        Assert.Equal(5, File.ReadAllLines(folder["sweep.csv"]).Length);
        Assert.Contains("<svg", File.ReadAllText(folder["report.html"]));
    }

    [Fact]
    public async Task Names_stay_text_in_the_report_and_the_csv()
    {
        using var folder = new TempFolder();
        RunResult run = await Study.RunAsync(
            "traffic: [{to: 257000001, text: x, name: '=<script>.txt'}]", "name=<script>", "ships.name=<script>", "duration=3min");
        ResultFiles.Write(run, folder.Path);
        Assert.DoesNotContain("<script", RunReport.Build(run).ToString());
        Assert.Contains(",'=<script>.txt,", File.ReadAllText(folder["messages.csv"]));
    }
}

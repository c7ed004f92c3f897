using System.Text.Json;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public class SimTests
{
    private const string Example = "sim/examples/arctic-pass.yaml";

    [Fact]
    public async Task The_main_job_delivers_every_file_byte_for_byte()
    {
        using var folder = new TempFolder();
        Outcome outcome = await Vdesat.RunAsync("sim", Example, "--out", folder.Path);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        Assert.Contains("3 of 3 messages", outcome.Output);

        string[] received =
        [
            "ships/257000001/gale-warning.txt", "ships/257000001/ice-chart.png", "ships/257000002/gale-warning.txt",
            "ships/257000003/gale-warning.txt", "shore/257000002/noon-report.txt",
        ];
        Assert.All(received, file => Assert.Equal(
            File.ReadAllBytes(Path.Combine(Needs.Root, "sim", "examples", Path.GetFileName(file))), File.ReadAllBytes(folder[file])));

        JsonElement summary = JsonElement.Parse(File.ReadAllText(folder["summary.json"]));
        Assert.Equal(
            [("delivered", 100_000), ("sent", 309), ("delivered", 20_000)],
            summary.GetProperty("messages")
                .EnumerateArray().Select(m => (m.GetProperty("state").GetString(), m.GetProperty("bytes").GetInt32())));
        Assert.True(summary.GetProperty("air").GetProperty("retransmissions").GetInt32() > 0);
        Assert.DoesNotMatch("(src|href)=\"(https?:)?//", File.ReadAllText(folder["report.html"]));
    }

    [Fact]
    public async Task A_bad_scenario_gets_one_line_and_exit_code_2()
    {
        using var folder = new TempFolder();
        string path = folder.Write("bad.yaml", "start: 2026-08-22T00:34:00Z\nduration: soon\n");
        Outcome outcome = await Vdesat.RunAsync("sim", path, "--out", folder["out"]);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.StartsWith($"error: {path}:2: duration: 'soon' is not a duration", outcome.Error);
        Assert.Single(outcome.Error.Trim().Split('\n'));
    }

    [Fact]
    public async Task A_recording_decodes_with_the_delay_and_doppler_of_the_pass()
    {
        using var folder = new TempFolder();
        Outcome run = await Vdesat.RunAsync(
            "sim", Example, "--out", folder.Path, "--set", "duration=70s", "--record", "257000001", "--record-from", "58s", "--record-for",
            "4s");
        Assert.True(run.ExitCode == 0, run.Error);

        Outcome decoded = await Vdesat.RunAsync("decode", folder["ship-257000001.sigmf-meta"], "--link", "32", "--json");
        JsonElement board = JsonElement.Parse(decoded.Lines[0]);
        Assert.StartsWith("0101", board.GetProperty("payload_hex").GetString());

        // Just after it rises the satellite is 2,450 km away, which is 8.2 ms, less the 2 ms by which it is early, plus the ramp.
        Assert.InRange(board.GetProperty("time_s").GetDouble(), 2.0060, 2.0072);

        // Skyfield gives 3,728 Hz at the rise, and the two oscillators may add 650 Hz.
        Assert.InRange(board.GetProperty("frequency_offset_hz").GetDouble(), 3050, 4400);
    }
}

using System.Text.Json;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public sealed class HilTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Measure_passes_our_own_burst_and_fails_it_once_the_clock_is_wrong()
    {
        string capture = _folder["burst.sigmf-meta"];
        await Vdesat.RunAsync("encode", "--link", "22", "--payload", "01", "--rate", "250000", "--out", capture);
        Outcome good = await Vdesat.RunAsync("hil", "measure", capture, "--link", "22", "--report", _folder["report.html"]);
        Outcome fast = await Vdesat.RunAsync("hil", "measure", capture, "--link", "22", "--rate", "250003", "--json");

        Assert.Equal((0, 1), (good.ExitCode, fast.ExitCode));
        Assert.Contains("<svg", File.ReadAllText(_folder["report.html"]));
        JsonElement failed =
            Assert.Single(fast.Lines.Select(line => JsonElement.Parse(line)), line => line.GetProperty("verdict").GetString() == "fail");
        Assert.Equal("symbol_clock", failed.GetProperty("measurement").GetString());
        Assert.Equal(12, failed.GetProperty("value").GetDouble(), 0.5);
    }

    [Fact]
    public async Task A_rig_whose_radio_is_missing_ends_with_one_line_that_says_what_to_install()
    {
        File.Copy(Path.Combine(Needs.Root, "hil", "examples", "norsat-2.tle"), _folder["norsat-2.tle"]);
        string rig = _folder.Write("rig.yaml", """
            payload: {radio: driver=no_such_radio}
            ship: {radio: driver=no_such_radio}
            pass: {elements: norsat-2.tle, lat: 72, lon: 20}
            plan: [board]
            """);
        Outcome outcome = await Vdesat.RunAsync("hil", "run", rig, "--out", _folder["out"]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches("^error: .*apt install.*\n$", outcome.Error);
    }

    public void Dispose() => _folder.Dispose();
}

using System.Text.Json.Nodes;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public class OrbitCommandTests
{
    private const string Elements = "sim/examples/norsat-2.tle";

    [Fact]
    public async Task Passes_prints_a_line_of_JSON_for_each_pass()
    {
        Outcome outcome = await Vdesat.RunAsync(
            "passes", "--elements", Elements, "--lat", "72", "--lon", "20", "--start", "2026-08-22T00:00:00Z", "--hours", "3", "--json");

        Assert.Equal((0, "", 2), (outcome.ExitCode, outcome.Error, outcome.Lines.Length));
        JsonNode first = JsonNode.Parse(outcome.Lines[0])!;
        Assert.StartsWith("2026-08-22T00:34:42.", (string?)first["aos"], StringComparison.Ordinal);
        Assert.StartsWith("2026-08-22T00:45:50.", (string?)first["los"], StringComparison.Ordinal);
        Assert.Equal(34.91, (double)first["max_elevation_deg"]!, 0.05);
        Assert.Equal(3728.4, (double)first["aos_doppler_hz"]!, 5.0);
    }

    [Fact]
    public async Task Passes_warns_of_stale_elements()
    {
        Outcome outcome = await Vdesat.RunAsync("passes", "--elements", Elements, "--lat", "-33.9", "--lon", "-70.7", "--start", "2026-10-01");

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("2026-10-01T", outcome.Output, StringComparison.Ordinal);
        Assert.Contains("stale", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Passes_names_the_line_of_a_bad_checksum()
    {
        using var folder = new TempFolder();
        string path = folder.Write("bad.tle", File.ReadAllText(Path.Combine(Needs.Root, Elements)).Replace("97.4090", "97.4091"));

        Outcome outcome = await Vdesat.RunAsync("passes", "--elements", path, "--lat", "72", "--lon", "20");

        Assert.Equal(2, outcome.ExitCode);
        Assert.StartsWith($"error: {path}:3: bad checksum", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Budget_prints_the_standards_figures_and_plots_them()
    {
        using var folder = new TempFolder();

        Outcome outcome = await Vdesat.RunAsync("budget", "--json", "--report", folder["budget.html"]);

        Assert.Equal((0, 10), (outcome.ExitCode, outcome.Lines.Length));
        JsonNode at30 = JsonNode.Parse(outcome.Lines[3])!;
        Assert.Equal(0, (double)at30["pfd_margin_db"]!, 0.2);
        Assert.Equal(49.4, (double)at30["downlink_cn0_i0_dbhz"]!, 0.2);
        Assert.Equal(78.2, (double)at30["uplink_cn0_dbhz"]!, 0.2);
        Assert.Contains("<svg", File.ReadAllText(folder["budget.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Budget_fails_a_power_that_breaks_the_mask()
    {
        Outcome outcome = await Vdesat.RunAsync("budget", "--power", "-8.2");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("broken by 2.0 dB at 30°", outcome.Error, StringComparison.Ordinal);
    }
}

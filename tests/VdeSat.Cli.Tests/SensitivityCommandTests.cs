using System.Text.Json;
using VdeSat.CommandLine;
using VdeSat.Tests.Support;

namespace VdeSat.Cli.Tests;

public class SensitivityCommandTests
{
    [Fact]
    public async Task It_holds_a_link_to_its_target_and_draws_the_curve()
    {
        using var folder = new TempFolder();

        Outcome outcome = await Vdesat.RunAsync(
            "bench", "sensitivity", "--link", "5", "--case", "AWGN,noise", "--duration", "2s", "--bursts", "20", "--out", folder.Path, "--json");

        Assert.Equal(0, outcome.ExitCode);
        JsonElement[] lines = [.. outcome.Lines.Select(line => JsonSerializer.Deserialize<JsonElement>(line))];
        Assert.Equal(["awgn", "noise"], lines.Select(line => line.GetProperty("case").GetString()));
        Assert.Equal(46.6, lines[0].GetProperty("cn0_dbhz").GetDouble());
        Assert.Equal(20, lines[0].GetProperty("sent").GetInt32());
        Assert.True(File.Exists(folder["sensitivity-terrestrial.svg"]));
    }

    [Theory]
    [InlineData("--link", "8")]
    [InlineData("--case", "rain")]
    [InlineData("--bursts", "0")]
    [InlineData("--duration", "soon")]
    [InlineData("--duration", "0s")]
    public async Task Bad_input_names_its_flag(string flag, string value)
    {
        Outcome outcome = await Vdesat.RunAsync("bench", "sensitivity", flag, value);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(flag, outcome.Error, StringComparison.Ordinal);
    }
}

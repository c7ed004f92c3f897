using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public sealed class ArgumentTests
{
    [Theory]
    [InlineData("bench curves --out", "--out")]
    [InlineData("bench sensitivity --out", "--out")]
    [InlineData("hil run", "RIG.yaml")]
    [InlineData("sim new", "file")]
    [InlineData("decode pass.wav --key a.pem --key", "--key")]
    public async Task An_empty_path_is_refused_by_name(string command, string name)
    {
        Outcome outcome = await Vdesat.RunAsync([.. command.Split(' '), ""]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.StartsWith($"error: {name} is empty.", outcome.Error, StringComparison.Ordinal);
        Assert.DoesNotContain('\n', outcome.Error.TrimEnd());
    }

    [Fact]
    public async Task An_empty_payload_is_all_zeros()
    {
        Outcome empty = await Vdesat.RunAsync("encode", "--link", "20", "--payload", "", "--stage", "coded");
        Outcome zero = await Vdesat.RunAsync("encode", "--link", "20", "--payload", "00", "--stage", "coded");

        Assert.Equal((0, zero.Output), (empty.ExitCode, empty.Output));
    }

    [Theory]
    [InlineData("decode pass.wav")]
    [InlineData("hil measure capture.wav")]
    [InlineData("bench sensitivity")]
    public async Task An_unknown_link_is_answered_with_the_valid_ones(string command)
    {
        Outcome outcome = await Vdesat.RunAsync([.. command.Split(' '), "--link", "32", "--link", "21, 30"]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches("^error: --link: .30. is not one of 1, 2, .*, 33, 34", outcome.Error);
    }
}

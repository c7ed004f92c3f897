using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

public class SbbTests
{
    [Fact]
    public async Task A_new_board_is_signed_and_verifies_until_it_is_changed()
    {
        using var folder = new TempFolder();
        (string yaml, string key, string signed) = (folder["board.yaml"], folder["key.pem"], folder["board.sbb"]);
        Assert.Equal(0, (await Vdesat.RunAsync("sbb", "new", yaml, "--satellite", "9")).ExitCode);
        Assert.Equal(0, (await Vdesat.RunAsync("sbb", "keygen", key)).ExitCode);
        Assert.Equal(2, (await Vdesat.RunAsync("sbb", "keygen", key)).ExitCode);
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(key) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        Assert.Equal(0, (await Vdesat.RunAsync("sbb", "sign", yaml, "--key", key, "--out", signed)).ExitCode);
        Assert.Contains("OK: satellite 9, version 1", (await Vdesat.RunAsync("sbb", "check", signed, "--key", folder["key.pub.pem"])).Output);

        byte[] bytes = File.ReadAllBytes(signed);
        bytes[2]++;
        Outcome changed = await Vdesat.RunAsync("sbb", "check", folder.Write("changed.sbb", bytes), "--key", folder["key.pub.pem"]);
        Assert.Equal(1, changed.ExitCode);
        Assert.Contains("or has changed", changed.Output);
        Assert.Equal(
            """{"setting":"network","before":"0","after":"1"}""",
            Assert.Single((await Vdesat.RunAsync("sbb", "diff", signed, folder["changed.sbb"], "--json")).Lines));
    }

    [Fact]
    public async Task Check_lists_every_problem_and_show_refuses_to_draw_them()
    {
        using var folder = new TempFolder();
        string yaml = folder.Write(
            "board.yaml", "satellite: 1\npairs:\n  A:\n    uplink: 1227\n    subframe: [asc 90, dc 90, rac 90, rac 15]\n");
        Outcome check = await Vdesat.RunAsync("sbb", "check", yaml);
        Assert.Equal((1, 3), (check.ExitCode, check.Lines.Length));
        Outcome show = await Vdesat.RunAsync("sbb", "show", yaml);
        Assert.Equal((2, $"error: {check.Lines[0]}"), (show.ExitCode, show.Error.Trim()));
    }
}

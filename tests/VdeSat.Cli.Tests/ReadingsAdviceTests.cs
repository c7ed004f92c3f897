namespace VdeSat.Cli.Tests;

public sealed class ReadingsAdviceTests
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(8, false)]
    public async Task Other_readings_are_advised_only_when_a_good_share_of_a_links_strong_bursts_fail(int good, bool isAdvised)
    {
        using var folder = new TempFolder();
        string[] encode = ["encode", "--link", "23", "--payload", "c0ffee", "--rate", "268800", "--out"];
        await Vdesat.RunAsync([.. encode, folder["good.sigmf-meta"]]);
        await Vdesat.RunAsync([.. encode, folder["all.sigmf-meta"], "--readings", folder.Write("other.yaml", "psk8_map: 000 001 011 010 110 111 101 100")]);
        for (int burst = 0; burst < good; burst++)
        {
            File.AppendAllBytes(folder["all.sigmf-data"], File.ReadAllBytes(folder["good.sigmf-data"]));
        }

        Outcome outcome = await Vdesat.RunAsync("decode", folder["all.sigmf-meta"], "--link", "23");

        Assert.Contains($"{good} burst(s)", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(isAdvised, outcome.Error.Contains("try: --readings any", StringComparison.Ordinal));
    }
}

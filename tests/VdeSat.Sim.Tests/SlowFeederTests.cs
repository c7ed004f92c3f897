using VdeSat.Files;
using VdeSat.Sim.Results;

namespace VdeSat.Sim.Tests;

public class SlowFeederTests
{
    private const string Traffic = "traffic:\n  - {to: 257000001, size: 30kB, at: 2min}\n";

    [Fact]
    public async Task A_slow_feeder_link_delays_a_file_by_its_time_on_that_link_and_the_run_repeats()
    {
        const double UploadS = 30 * 1024 * 8 / 2400.0;
        using Study quick = With("delay: 0s"), slow = With("rate: 2.4kbit/s, delay: 0.7s");
        RunResult[] runs = [await Study.RunAsync(quick.Load()), await Study.RunAsync(slow.Load()), await Study.RunAsync(slow.Load())];
        double[] latenciesS = [.. runs.Select(run => run.All.Messages[0].LatencyS!.Value)];

        Assert.InRange(latenciesS[0], 0, UploadS);

        // The time on the air comes on top, and starts only with a subframe.
        Assert.InRange(latenciesS[1] - latenciesS[0], UploadS, 2 * UploadS);
        Assert.Equal(latenciesS[1], latenciesS[2]);
    }

    [Theory]
    [InlineData("9600", 9600)]
    [InlineData("'9,600'", 9600)]
    [InlineData("14.4kbit/s", 14_400)]
    [InlineData("'14,4 kbps'", 14_400)]
    [InlineData("10 Mbit/s", 10e6)]
    public void A_rate_is_read_as_people_write_it(string rate, double bitsPerSecond)
    {
        using Study study = With($"rate: {rate}");
        Assert.Equal(bitsPerSecond, study.Load().Satellites[0].FeederLink!.BitsPerSecond, 3);
    }

    [Theory]
    [InlineData("rate: 14kB/s", "not a rate")]
    [InlineData("rate: 14.4", "outside")]
    [InlineData("delay: 1min", "0 to 4 s")]
    public void A_bad_link_is_refused_with_the_cause(string link, string cause)
    {
        using Study study = With(link);
        Assert.Contains(cause, Assert.Throws<InputException>(() => study.Load()).Message, StringComparison.Ordinal);
    }

    private static Study With(string link) => new(
        Traffic,
        Study.Opening.Replace("13min", "7min", StringComparison.Ordinal).Replace(".tle}", $".tle, feeder: {{{link}}}}}", StringComparison.Ordinal));
}

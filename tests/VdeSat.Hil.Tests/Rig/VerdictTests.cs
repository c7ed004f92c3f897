using System.Xml.Linq;
using VdeSat.Hil.Rig;
using VdeSat.Radio.Driver;

namespace VdeSat.Hil.Tests.Rig;

public class VerdictTests
{
    private static readonly RigLimits Limits = new(LateBursts: 0, SlotTimingUs: 50, MemoryGrowthMb: 10);

    [Fact]
    public void A_late_burst_fails_the_run_unless_an_injected_fault_caused_it()
    {
        var station = new StationLog("payload", "");
        station.History.AddRange([(10, default), (20, new RadioHealth { LateBursts = 1 }), (30, new RadioHealth { LateBursts = 1 })]);

        Assert.Equal(Outcome.Failed, RunChecks.RealTime([station], [], Limits).Outcome);
        Assert.Equal(Outcome.Failed, RunChecks.RealTime([station], [(25, 35)], Limits).Outcome);
        Assert.Equal(Outcome.Passed, RunChecks.RealTime([station], [(15, 25)], Limits).Outcome);
    }

    [Theory]
    [InlineData(-49, true)]
    [InlineData(-51, false)]
    public void The_worst_burst_decides_the_slot_timing(double lateUs, bool passes)
    {
        var burst = new HeardBurst(0, 32, 1, false, 45, 0, 0);
        Assert.Equal(passes, RunChecks.SlotTiming([burst], [burst, burst with { LateUs = lateUs }], Limits).Outcome == Outcome.Passed);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(2, false)]
    public void Memory_may_settle_but_not_keep_growing(double mbPerMinute, bool passes)
    {
        List<(long, double)> readings =
            [.. Enumerable.Range(0, 13).Select(minute => (minute * 2250L, (40.0 * Math.Min(minute, 2)) + (minute * mbPerMinute)))];
        Assert.Equal(passes, RunChecks.Memory([("ship", readings)], Limits).Outcome == Outcome.Passed);
    }

    [Fact]
    public void Junit_counts_the_outcomes_and_keeps_text_as_text()
    {
        TestResult[] results = [TestResult.Of(true, "fine"), TestResult.Of(false, "<bad>\u0001"), new(Outcome.Skipped, "later")];
        XElement suite = XDocument.Parse(JUnitFile.Build("A & B", results).ToString()).Root!.Element("testsuite")!;

        Assert.Equal(["A & B", "3", "1", "1"], new[] { "name", "tests", "failures", "skipped" }.Select(name => suite.Attribute(name)!.Value));
        Assert.Equal("<bad> ", suite.Descendants("failure").Single().Attribute("message")!.Value);
    }
}

using VdeSat.Feeder;

namespace VdeSat.Flight.Host.Tests;

public sealed class FailedCheckTests
{
    [Fact]
    public void A_failed_check_reaches_the_ground_as_a_fault_and_throws_in_a_test()
    {
        using var bench = new Bench();
        var events = bench.Part<CoreEvents>();
        var failure = new FlightEvent { Code = EventCode.CheckFailed, Value = (int)Invariant.HalfDuplex };

        Assert.Throws<InvalidOperationException>(() => events.Report(failure));
        bench.Run(1);

        PayloadEvent news = Assert.Single(bench.Reports, report => report.Event?.Code == Feeder.EventCode.CheckFailed).Event;
        Assert.Equal((Severity.Fault, 7L, "the flight core failed check 7 (HalfDuplex)"), (news.Severity, news.Argument, news.Text));
    }
}

namespace VdeSat.Flight.Host.Tests;

public sealed class WrongClockTests
{
    [Theory]
    [InlineData(-1)]
    [InlineData(100)]
    public void A_start_with_the_clock_wrong_does_not_cost_the_payload_its_board(int errorDays)
    {
        using var bench = new Bench();

        bench.Restart(() => bench.Clock.AdvanceDays(errorDays));
        bench.Restart(() => bench.Clock.AdvanceDays(-errorDays));

        Assert.NotEqual(0, bench.BurstsInAMinute());
    }
}

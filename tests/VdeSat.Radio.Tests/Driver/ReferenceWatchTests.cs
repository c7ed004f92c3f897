using VdeSat.Radio.Driver;

namespace VdeSat.Radio.Tests.Driver;

/// <summary>A kernel that adds 0.5 ms a second to <c>maxerror</c>, and a time service that sets it back at each correction.</summary>
public class ReferenceWatchTests
{
    private readonly ReferenceWatch _watch = new();
    private long _second;

    [Theory]
    [InlineData(1, true, 210)]
    [InlineData(16, false, 210)]
    [InlineData(1024, true, 4400)]
    public void A_reference_is_lost_soon_after_its_corrections_stop_and_found_when_they_resume(int pollS, bool flagged, int withinS)
    {
        for (int poll = 0; poll < 10; poll++)
        {
            Assert.All(Run(pollS, flagged), state => Assert.Equal(TimeReference.Followed, state));
        }

        Assert.Equal(TimeReference.Lost, Run(withinS, flagged)[^1]);
        Assert.Equal(TimeReference.Followed, Run(1, flagged)[^1]);
    }

    [Fact]
    public void A_service_that_doubles_its_interval_keeps_its_reference() =>
        Assert.DoesNotContain(TimeReference.Lost, Enumerable.Range(5, 7).SelectMany(power => Run(1 << power, flagged: true)));

    [Fact]
    public void A_reference_that_was_lost_before_the_start_is_lost()
    {
        _watch.Add(new TimeStatus(true, 0) { MaxErrorS = 5 }, 0);

        Assert.Equal(TimeReference.Lost, _watch.State);
    }

    [Fact]
    public void A_kernel_that_was_never_told_anything_gives_no_evidence()
    {
        _watch.Add(new TimeStatus(false, 0) { MaxErrorS = 16 }, 0);

        Assert.Equal(TimeReference.NoEvidence, _watch.State);
    }

    /// <summary>A correction, and the seconds that follow it.</summary>
    private List<TimeReference> Run(int seconds, bool flagged)
    {
        var states = new List<TimeReference>();
        for (int since = 0; since < seconds; since++)
        {
            _watch.Add(new TimeStatus(flagged, 0) { MaxErrorS = 0.001 + (since * 500e-6) }, _second++ * UtcClock.Second);
            states.Add(_watch.State);
        }

        return states;
    }
}

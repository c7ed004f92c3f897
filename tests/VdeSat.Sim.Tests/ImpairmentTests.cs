using VdeSat.Files;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Tests;

public class ImpairmentTests
{
    [Theory]
    [InlineData("{kind: spur, level_db: 40}, {kind: impulses}", 4)]
    [InlineData("{kind: radar, level_db: 45, at: satellites}, {kind: agc}, {kind: phase_noise}", 4)]
    [InlineData("{kind: phase_noise, level_db: -50, at: satellites}", 4)]
    [InlineData("{kind: voice, level_db: 80, offset_hz: 22000, at: ships}, {kind: voice, level_db: 80}, {kind: voice, level_db: 80, offset_hz: -9000}, "
        + "{kind: voice, level_db: 80, offset_hz: 0}", 0)]
    public void A_ship_hears_through_what_its_receiver_can_clean(string impairments, int heard)
    {
        using var study = new Study($"channel: {{impairments: [{impairments}]}}");
        var bench = new AirBench(study.Load("start=2026-08-22T00:36:00Z"), Fidelity.Waveform);

        Assert.Equal(heard, Enumerable.Range(0, 4).Sum(_ => bench.Send(32, bench.Satellites, bench.Ships[0]).Count));
    }

    [Fact]
    public void Link_fidelity_says_that_it_leaves_them_out()
    {
        using var study = new Study("channel: {impairments: [{kind: spur}]}");

        Assert.Contains(study.Load().Warnings, warning => warning.Contains("channel.impairments", StringComparison.Ordinal));
    }

    [Fact]
    public void A_level_that_means_nothing_for_its_kind_is_refused()
    {
        using var study = new Study("channel: {impairments: [{kind: sea, level_db: 6}]}");

        Assert.Contains("level_db", Assert.Throws<InputException>(() => study.Load()).Message, StringComparison.Ordinal);
    }
}

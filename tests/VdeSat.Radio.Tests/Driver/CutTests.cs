using VdeSat.Codec;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests.Driver;

public class CutTests
{
    // A burst of 2.4 s starts at 0 s, and another 2.4 s later. The device is given samples up to 8.5 slots, or 0.23 s, ahead.
    [Theory]
    [InlineData(-0.3, 0, 0)]
    [InlineData(0.5, 0.5, 0.73)]
    [InlineData(2.21, 2.3, 2.42)]
    public void A_cut_drops_what_is_prepared_and_ends_the_burst_on_the_air(double cutAtS, double leastOnAirS, double mostOnAirS)
    {
        var time = new FakeTime(-10);
        var radio = new FakeRadio(() => time.NowS);
        var link = new LinkId(25);
        Slot first = FakeTime.SlotAt(0);
        var station = new FakeStation(slot => slot == first || slot == first + 90
            ? new Transmission(slot, Tuner.DownlinkHz, link, new byte[Waveform.For(link).PayloadBytes])
            : null);
        bool isCut = false;
        var driver = new SteppedDriver(station, time, radio, options: new DriverOptions { Role = StationRole.Satellite, IsCut = () => isCut });

        driver.RunUntil(cutAtS);
        isCut = true;
        driver.RunUntil(6);

        Assert.InRange(radio.Sent.Sum(sent => sent.Samples.Count) / radio.RateHz, leastOnAirS, mostOnAirS);
        Assert.Equal(2, driver.State.Health.BurstsSent + driver.State.Health.UnsentBursts);
        Assert.Equal((0, 0), (driver.State.Health.LateBursts, driver.State.Health.Underflows));
    }
}

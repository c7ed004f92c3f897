using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Dsp;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests.Driver;

public class TransmitTimingTests
{
    private static readonly Slot Midnight = FakeTime.SlotAt(0);

    [Fact]
    public void A_satellites_bursts_leave_2_ms_early_within_50_us_all_day()
    {
        var time = new FakeTime(-20);
        var radio = new FakeRadio(() => time.NowS);
        new SteppedDriver(Every(20 * Slot.PerFrame), time, radio).RunUntil(86_401, tickS: 0.07);

        Assert.Equal(73, radio.Sent.Count);
        Assert.All(radio.Sent.Index(), sent => Assert.InRange(sent.Item.StartS - ((sent.Index * 1200) - 0.002), -50e-6, 50e-6));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void An_announced_leap_second_moves_the_next_frame_and_costs_no_burst(int leap)
    {
        var time = new FakeTime(-21.9) { Leap = leap };
        var radio = new FakeRadio(() => time.NowS);
        var driver = new SteppedDriver(Every(75), time, radio);
        driver.RunUntil(70.5 + leap);

        double[] expected = [.. Enumerable.Range(-10, 46).Select(n => (2.0 * n) + (n >= 0 ? leap : 0) - 0.002)];
        Assert.Equal(expected, radio.Sent.Select(sent => sent.StartS), (a, b) => Math.Abs(a - b) < 50e-6);
        Assert.Equal((0, 0), (driver.State.Health.LateBursts, driver.State.Health.UnsentBursts));
    }

    [Fact]
    public void An_unannounced_leap_second_does_not_shift_later_frames()
    {
        var time = new FakeTime(-20) { Leap = 1, Announces = false };
        var radio = new FakeRadio(() => time.NowS);
        new SteppedDriver(Every(75), time, radio).RunUntil(62);

        Assert.Equal(61 - 0.002, radio.Sent[^1].StartS, 50e-6);
    }

    [Fact]
    public void A_pulse_per_second_removes_the_delay_of_reading_the_clock()
    {
        var time = new FakeTime(-5);
        var radio = new FakeRadio(() => time.NowS) { IsDisciplined = true, Ppm = 0, LeastLagS = 0.003 };
        new SteppedDriver(Every(Slot.PerFrame), time, radio).RunUntil(1);

        Assert.Equal(-0.002, Assert.Single(radio.Sent).StartS, 6e-6);
    }

    [Fact]
    public void Nothing_is_sent_while_the_host_has_lost_its_time_reference()
    {
        var time = new FakeTime(-3.9);
        var radio = new FakeRadio(() => time.NowS);
        var driver = new SteppedDriver(Every(75), time, radio);
        driver.RunUntil(1);
        time.Synchronised = false;
        driver.RunUntil(5);
        time.Synchronised = true;
        driver.RunUntil(7);

        Assert.Equal([-2, 0, 6], radio.Sent.Select(sent => Math.Round(sent.StartS)));
        Assert.Equal(2, driver.State.Health.UnsentBursts);
    }

    [Fact]
    public void A_burst_whose_time_has_passed_is_counted_and_not_sent()
    {
        var time = new FakeTime(-1.9);
        var radio = new FakeRadio(() => time.NowS);
        var driver = new SteppedDriver(Every(75), time, radio);
        driver.RunUntil(-0.5);
        time.NowS = 0.1;
        driver.RunUntil(1);

        Assert.Empty(radio.Sent);
        Assert.Equal(1, driver.State.Health.LateBursts);
    }

    [Fact]
    public void A_ships_burst_starts_on_the_epoch_beside_the_centre_with_its_shift_and_power()
    {
        const double CarrierHz = 161_912_500;
        var burst = new Transmission(Midnight, CarrierHz, new LinkId(22), new byte[386]) { ShiftHz = 1500, PowerDb = -6 };
        var time = new FakeTime(-10);
        var radio = new FakeRadio(() => time.NowS) { Ppm = 0 };
        var options = new DriverOptions { Role = StationRole.Ship };
        new SteppedDriver(new FakeStation(slot => slot == Midnight ? burst : null), time, radio, options: options).RunUntil(1);

        (double startS, List<Iq> sent) = Assert.Single(radio.Sent);
        Assert.Equal(0, startS, 50e-6);
        Assert.InRange(radio.CentreHz - CarrierHz, 30_000, 60_000);
        Assert.Equal(TransmitPath.Amplitude / 2, Math.Sqrt(sent.Average(sample => sample.Power)), 0.005);

        // Ten hertz of error would halve the match with the ideal burst.
        Iq[] ideal = new Transmitter().Modulate(burst.Link, burst.Payload).ToSamples(radio.RateHz);
        Mixer.Shift(ideal, radio.RateHz, CarrierHz + 1500 - radio.CentreHz);
        Iq[] got = [.. sent.SkipWhile(sample => sample == default).Take(ideal.Length - 4)];
        float match = IqVector.Correlate(got, ideal.AsSpan(0, got.Length)).Power / (IqVector.Energy(got) * IqVector.Energy(ideal));
        Assert.InRange(match, 0.85, 1.01);
    }

    private static FakeStation Every(int slots) =>
        new(slot => (slot - Midnight) % slots == 0 ? new Transmission(slot, Tuner.DownlinkHz, LinkId.DownlinkSignalling, new byte[35]) : null);
}

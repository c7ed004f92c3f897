using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests.Driver;

public class ReceivePathTests
{
    private static readonly LinkId Uplink = new(21);

    [Theory]
    [InlineData(true, new[] { 20 })]
    [InlineData(false, new[] { 5, 20 })]
    public void Windows_are_decoded_on_time_except_while_a_half_duplex_station_transmits(bool halfDuplex, int[] heard)
    {
        var time = new FakeTime(-4);
        var (transmitter, receiver) = (new FakeRadio(() => time.NowS), new FakeRadio(() => time.NowS));
        var station =
            new FakeStation(slot => slot == FakeTime.SlotAt(0) ? new Transmission(slot, Tuner.DownlinkHz, new LinkId(32), new byte[35]) : null);
        foreach (int slot in new[] { 5, 20 })
        {
            station.Windows.Add(new ReceiveWindow(FakeTime.SlotAt(slot), Tuner.UplinkHz, Uplink));
            receiver.Air.Add((new Transmitter().Modulate(Uplink, [(byte)slot]), (slot * Slot.Seconds) + 0.007, Tuner.UplinkHz + 2000));
        }

        new SteppedDriver(
            station, time, transmitter, receiver, new DriverOptions { Role = StationRole.Satellite, HalfDuplex = halfDuplex }).RunUntil(1);

        Assert.Equal(heard, station.Heard.Select(burst => (int)burst.Payload[0]));
        Assert.All(station.Heard, burst => Assert.Equal(0.007, burst.DelayS, 20e-6));
        Assert.All(station.Heard, burst => Assert.Equal(2000, burst.FrequencyOffsetHz, 20.0));
    }

    [Fact]
    public void The_ring_gives_back_what_was_written_and_silence_for_the_rest()
    {
        const int Capacity = 100;
        var random = new Random(1);
        var ring = new SampleRing(Capacity);
        var written = new HashSet<long>();
        for (int round = 0; round < 2000; round++)
        {
            long first = ring.End + (random.Next(4) == 0 ? random.Next(150) : 0);
            long[] counts = [.. Enumerable.Range(0, random.Next(1, 60)).Select(n => first + n)];
            ring.Write([.. counts.Select(n => new Iq(n, 1))], first);
            written.UnionWith(counts);

            long from = ring.End - random.Next(-10, 150);
            var read = new Iq[random.Next(120)];
            ring.Read(from, read);
            Assert.Equal(
                read.Select((_, i) => written.Contains(from + i) && from + i >= ring.End - Capacity ? new Iq(from + i, 1) : default), read);
        }
    }

    [Fact]
    public void The_tuner_leaves_a_band_only_after_a_frame_without_use()
    {
        var radio = new FakeRadio(() => 0);
        var tuner = new Tuner(radio, Tuner.DownlinkHz, FakeTime.SlotAt(0));

        Assert.True(tuner.Use(Tuner.DownlinkHz, 50_000, FakeTime.SlotAt(100)));
        Assert.False(tuner.Use(Tuner.UplinkHz, 50_000, FakeTime.SlotAt(200)));
        Assert.False(tuner.MayMove(FakeTime.SlotAt(2350)));
        Assert.True(tuner.MayMove(FakeTime.SlotAt(2351)));
    }
}

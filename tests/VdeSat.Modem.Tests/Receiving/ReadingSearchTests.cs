using VdeSat.Codec;
using VdeSat.Modem.Channel;
using VdeSat.Modem.Receiving;

namespace VdeSat.Modem.Tests.Receiving;

public sealed class ReadingSearchTests
{
    // The reflected binary code, from 22.5°.
    private static readonly Readings Foreign = new()
    {
        Padding = PaddingOrder.BeforeTail,
        Psk8 = new Psk8Map([0, 1, 3, 2, 6, 7, 5, 4], isOffset: true),
    };

    [Fact]
    public void There_are_96_Gray_maps_on_each_grid()
    {
        Assert.Equal(192, GrayMaps.All.Distinct().Count());
        Assert.Contains(default, GrayMaps.All);
        Assert.Contains(Foreign.Psk8, GrayMaps.All);
    }

    [Theory]
    [InlineData(19, 1.5, 10)]
    [InlineData(22, 1, 10)]
    [InlineData(23, 1, 10)]
    [InlineData(26, 1, 1)]
    public void Other_readings_are_found_just_over_the_threshold(int link, double overDb, int count)
    {
        List<ReceivedBurst> bursts = Receive(link, overDb, Enumerable.Repeat(Foreign, count), Searching);

        Assert.Equal(count, bursts.Count);
        Assert.Equal([PaddingOrder.BeforeTail], bursts.Select(burst => burst.Padding).OfType<PaddingOrder>().Distinct());
        Assert.All(bursts, burst => Assert.Equal(link == 23 ? Foreign.Psk8 : null, burst.Psk8Map));
    }

    [Theory]
    [InlineData(19, 1.5, 10)]
    [InlineData(23, 1, 10)]
    [InlineData(27, 1, 1)]
    public void Readings_that_are_given_need_no_search(int link, double overDb, int count) =>
        Assert.Equal(count, Receive(link, overDb, Enumerable.Repeat(Foreign, count), options => options with { Readings = Foreign }).Count);

    [Fact]
    public void Nothing_else_is_tried_unless_asked() => Assert.Empty(Receive(23, 10, [Foreign], options => options));

    [Fact]
    public void Two_makers_in_turn_are_each_reported_as_they_send()
    {
        Readings[] sent = [Foreign, default, Foreign];

        List<ReceivedBurst> bursts = Receive(23, 6, sent, Searching);

        Assert.Equal(sent, bursts.Select(burst => new Readings { Padding = burst.Padding!.Value, Psk8 = burst.Psk8Map!.Value }));
    }

    private static ReceiverOptions Searching(ReceiverOptions options) => options with { FindsReadings = true };

    /// <summary>Sends a burst under each of some readings, and gives those that come back.</summary>
    private static List<ReceivedBurst> Receive(
        int link, double overDb, IEnumerable<Readings> sent, Func<ReceiverOptions, ReceiverOptions> change)
    {
        Waveform waveform = Waveform.For(new LinkId(link));
        var receiver = new BurstReceiver(change(new ReceiverOptions { Links = [waveform.Link] }));
        double periodS = waveform.DurationS + 0.01;
        var air = new TestAir(receiver.SampleRateHz, (sent.Count() * periodS) + 0.01);
        byte[] payload = new byte[waveform.PayloadBytes];
        var random = new Random(link);
        foreach ((int index, Readings readings) in sent.Index())
        {
            random.NextBytes(payload);
            var placement = new BurstPlacement(receiver.SampleRateHz, 0.005 + (index * periodS))
            {
                Gain = 1 / Math.Sqrt(GaussianNoise.PowerFor(waveform.ThresholdCn0DbHz + overDb, receiver.SampleRateHz)),
                FrequencyHz = random.Next(-500, 500),
            };
            new Transmitter { Readings = readings }.Modulate(waveform.Link, payload).AddTo(air.Samples, placement);
        }

        return air.Through(receiver);
    }
}

using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Modem.Tests.Receiving;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests.Stations;

public class SlotReceiverTests
{
    [Theory]
    [InlineData(32)]
    [InlineData(34)]
    [InlineData(20)]
    [InlineData(21)]
    [InlineData(4)]
    public void It_takes_a_burst_at_either_end_of_the_range_of_delays_and_none_beyond(int link)
    {
        var receiver = new SlotReceiver();
        var window = new ReceiveWindow(default, 161_912_500, new LinkId(link));
        SampleSpan span = SlotReceiver.SpanFor(window.Link);
        foreach (double delayS in new[] { -0.0022, 0.0104, 0.0135 })
        {
            var air = new TestAir(span.SampleRateHz, span.EndS - span.StartS);
            byte[] payload = air.Send(link, delayS - span.StartS, Waveform.For(window.Link).ThresholdCn0DbHz + 4, 4600, -60);
            var receptions = new List<Reception>();

            receiver.Receive(window, air.Samples, receptions);

            Assert.Equal(delayS < 0.011 ? 1 : 0, receptions.Count);
            Assert.All(receptions, reception =>
            {
                Assert.Equal(payload, reception.Payload);
                Assert.Equal(window, reception.Window);
                Assert.Equal(delayS, reception.DelayS, 1e-5);
                Assert.Equal(4600, reception.FrequencyOffsetHz, 3.0);
            });
        }
    }

    [Fact]
    public void Colliding_bursts_come_in_order_of_arrival_each_with_its_own_level_and_the_same_every_time()
    {
        var window = new ReceiveWindow(default, 157_312_500, LinkId.UplinkSignalling);
        SampleSpan span = SlotReceiver.SpanFor(window.Link);
        var air = new TestAir(span.SampleRateHz, span.EndS - span.StartS);
        byte[][] sent = [air.Send(20, 0.005, 40, 3000), air.Send(20, 0.007, 62, -500), air.Send(20, 0.009, 58, -3500)];
        var receiver = new SlotReceiver();
        List<Reception> first = [], second = [];

        receiver.Receive(window, air.Samples, first);
        receiver.Receive(window, air.Samples, second);

        Assert.Equal(sent, first.Select(reception => reception.Payload));
        Assert.Equal([40, 62, 58], first.Select(reception => reception.EsN0Db + 33.2), (a, b) => Math.Abs(a - b) < 1);
        Assert.Equal(first.Select(reception => (reception.EsN0Db, reception.DelayS)),
            second.Select(reception => (reception.EsN0Db, reception.DelayS)));
    }
}

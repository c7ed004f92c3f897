using VdeSat.Codec;

namespace VdeSat.Modem.Tests.Receiving;

public class BurstReceiverTests
{
    private const int RateHz = 67_200;

    public static TheoryData<int> Links => [.. Enumerable.Range(0, Waveform.Count).Select(index => Waveform.At(index).Link.Value)];

    [Theory]
    [MemberData(nameof(Links))]
    public void A_lone_noiseless_burst_that_fills_the_stream_is_reported_once(int link)
    {
        BurstReceiver receiver = TestAir.Receiver(link);
        receiver.Failed += failure => Assert.Fail($"{failure}");
        Burst sent = new Transmitter().Modulate(new LinkId(link), [1, 2, 3]);

        ReceivedBurst burst = Assert.Single([.. receiver.Process(sent.ToSamples(receiver.SampleRateHz)), .. receiver.Flush()]);

        Assert.Equal([1, 2, 3, 0], burst.Payload[..4]);
        Assert.Equal(sent.FirstChipS, burst.TimeS, 1e-6);
        Assert.Equal(0, burst.FrequencyOffsetHz, 0.1);
    }

    [Theory]
    [InlineData(32, 38)]
    [InlineData(32, 80)]
    [InlineData(34, 48)]
    [InlineData(20, 60)]
    [InlineData(24, 75)]
    public void It_measures_time_carrier_drift_and_level(int link, double cn0DbHz)
    {
        Waveform waveform = Waveform.For(new LinkId(link));
        var air = new TestAir(RateHz, 0.6);
        air.Send(link, 0.10001, cn0DbHz, -4321, 55, stretch: 45e-6, GoldCode.Ss1);

        ReceivedBurst burst =
            Assert.Single(air.Through(new BurstReceiver(new ReceiverOptions { Links = [waveform.Link], KeptSymbols = 100 })));

        Assert.Equal(0.10001 + (14.5 / 33_600), burst.TimeS, 2e-6);
        Assert.Equal(-4321, burst.FrequencyOffsetHz, 0.5);
        Assert.Equal(55, burst.DriftHzPerS, 8.0);
        Assert.Equal(cn0DbHz - (10 * Math.Log10(waveform.SymbolRateHz)), burst.EsN0Db, 0.6);
        Assert.Equal(link == 32 ? GoldCode.Ss1 : GoldCode.Ss0, burst.Gold);
        Assert.Equal(100, burst.Symbols.Count);
        Assert.InRange(burst.Symbols.Average(symbol => symbol.Power), 0.8, 2);
    }

    [Theory]
    [InlineData(997, 1e-9f)]
    [InlineData(int.MaxValue, 3e4f)]
    public void Mixed_links_come_out_in_order_whatever_the_blocks_and_the_scale(int blockSamples, float scale)
    {
        var air = new TestAir(RateHz, 3.75);
        byte[][] sent =
        [
            air.Send(27, 0.002, 54, 900, -50), air.Send(21, 2.405, 90, -3000), air.Send(22, 2.428, 52, 2000), air.Send(32, 2.52, 36, 4000),
            air.Send(34, 2.92, 48, 800), air.Send(33, 3.32, 45, 780),
        ];
        Modem.Dsp.IqVector.Scale(air.Samples, new Iq(scale, 0), default);
        air.Samples[5000] = new Iq(float.NaN, float.PositiveInfinity);
        BurstReceiver receiver = TestAir.Receiver(20, 21, 22, 23, 24, 25, 26, 27, 32, 33, 34);
        receiver.Failed += failure => Assert.Fail($"{failure}");

        List<ReceivedBurst> bursts = air.Through(receiver, blockSamples);

        Assert.Equal([27, 21, 22, 32, 34, 33], bursts.Select(burst => burst.Link.Value));
        Assert.Equal(sent, bursts.Select(burst => burst.Payload));
    }

    [Fact]
    public void A_weak_burst_is_found_under_a_strong_one_that_starts_later()
    {
        var air = new TestAir(RateHz, 0.9);
        byte[] weak = air.Send(32, 0.1, 36, 1000);
        byte[] strong = air.Send(32, 0.35, 66, -2000, gold: GoldCode.Ss1);

        Assert.Equal([weak, strong], air.Through(TestAir.Receiver(32)).Select(burst => burst.Payload));
    }

    [Fact]
    public void Two_satellites_may_send_the_same_payload_but_an_echo_is_no_burst()
    {
        var air = new TestAir(RateHz, 0.5);
        byte[] payload = air.Send(32, 0.010, 62, 1000);
        air.Send(32, 0.0105, 42, 1000, payload: payload);
        air.Send(32, 0.015, 50, -700, payload: payload);

        Assert.Equal([1000, -700], air.Through(TestAir.Receiver(32)).Select(burst => Math.Round(burst.FrequencyOffsetHz / 10) * 10));
    }

    [Theory]
    [InlineData(32)]
    [InlineData(34)]
    [InlineData(20)]
    [InlineData(11)]
    public void A_wider_search_serves_a_dongle_that_is_100_ppm_out(int link)
    {
        var receiver = new BurstReceiver(new ReceiverOptions { Links = [new LinkId(link)], MaxOffsetHz = 20_000 });
        var air = new TestAir(receiver.SampleRateHz, 0.45);
        byte[] payload = air.Send(link, 0.02, Waveform.For(new LinkId(link)).ThresholdCn0DbHz + 4, -17_000, stretch: 100e-6);

        Assert.Equal(payload, Assert.Single(air.Through(receiver)).Payload);
    }

    [Fact]
    public void A_pulse_over_the_first_syncword_costs_only_the_symbols_under_it()
    {
        var air = new TestAir(RateHz, 0.45);
        byte[] payload = air.Send(33, 0.01, 44.7, 2500);
        new Modem.Channel.GaussianNoise(9).AddTo(air.Samples.AsSpan(500, 1792), 1000);

        Assert.Equal(payload, Assert.Single(air.Through(TestAir.Receiver(33))).Payload);
    }

    [Fact]
    public void A_burst_under_pulses_at_100_Hz_is_measured_between_them()
    {
        var air = new TestAir(RateHz, 0.45);
        air.Send(33, 0.012, 53, 2500);
        for (int n = 0; n < air.Samples.Length; n += RateHz / 100)
        {
            air.Samples[n] += new Iq(200, 0);
        }

        Assert.Equal(53 - (10 * Math.Log10(33_600)), Assert.Single(air.Through(TestAir.Receiver(33))).EsN0Db, 1.0);
    }

    [Fact]
    public void Two_ships_that_start_together_a_symbol_rate_apart_are_both_heard()
    {
        var air = new TestAir(RateHz, 0.15);
        byte[][] sent = [air.Send(20, 0.01, 70, -700), air.Send(20, 0.01, 70, 1200)];

        Assert.Equal(sent, air.Through(TestAir.Receiver(20)).OrderBy(burst => burst.FrequencyOffsetHz).Select(burst => burst.Payload));
    }

    [Fact]
    public void Each_of_22_colliding_bursts_is_measured_against_the_noise_alone()
    {
        var air = new TestAir(RateHz, 0.15);
        var random = new Random(3);
        var sent = new List<(byte[] Payload, double Cn0DbHz)>();
        for (int i = 0; i < 22; i++)
        {
            double cn0DbHz = 65 + (13 * random.NextDouble());
            sent.Add((air.Send(20, 0.005 + (0.008 * random.NextDouble()), cn0DbHz, random.Next(-4700, 4700)), cn0DbHz));
        }

        List<ReceivedBurst> bursts = air.Through(TestAir.Receiver(20));

        Assert.All(sent, truth => Assert.Equal(
            truth.Cn0DbHz - (10 * Math.Log10(2100)), bursts.Single(burst => burst.Payload.SequenceEqual(truth.Payload)).EsN0Db, 0.7));
    }

    [Fact]
    public void A_burst_too_weak_to_decode_is_reported_as_failed_once()
    {
        var air = new TestAir(RateHz, 0.2);
        air.Send(24, 0.05, 52, -1500);
        var failures = new List<FailedBurst>();
        BurstReceiver receiver = TestAir.Receiver(21, 22, 23, 24);
        receiver.Failed += failures.Add;

        Assert.Empty(air.Through(receiver));

        FailedBurst failure = Assert.Single(failures);
        Assert.Equal(24, failure.Link.Value);
        Assert.Equal(0.0504, failure.TimeS, 1e-4);
        Assert.Equal(-1500, failure.FrequencyOffsetHz, 100.0);
    }

    [Fact]
    public void Silence_and_a_bare_carrier_yield_nothing()
    {
        var air = new TestAir(RateHz, 1, noisy: false);
        air.Samples.AsSpan(RateHz / 2).Fill(new Iq(1, 0));

        Assert.Empty(air.Through(TestAir.Receiver(20, 21, 26, 32, 33)));
        Assert.Empty(TestAir.Receiver(32).Flush());
    }

    [Fact]
    public void Misuse_is_refused()
    {
        Assert.Throws<ArgumentException>(() => TestAir.Receiver());
        Assert.Throws<ArgumentException>(() => TestAir.Receiver(32, 28));
        Assert.Throws<ArgumentException>(() => TestAir.Receiver(8));
        Assert.Throws<ArgumentException>(() => new BurstReceiver(new ReceiverOptions { Links = [new LinkId(32)], MaxOffsetHz = double.NaN }));
        BurstReceiver ended = TestAir.Receiver(21);
        ended.Flush();
        Assert.Throws<InvalidOperationException>(() => ended.Process([]));
    }
}

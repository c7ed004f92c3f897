using VdeSat.Codec;

namespace VdeSat.Modem.Tests;

public class ChanneliserTests
{
    private const double OutputRateHz = 134_400;

    [Theory]
    [InlineData(42_000, 0)]
    [InlineData(48_000, 1000)]
    [InlineData(134_400, -20_000)]
    [InlineData(268_800, 25_000)]
    [InlineData(1_000_003.7, -312_500)]
    [InlineData(10_000_000, 4_700_000)]
    public void Tones_come_out_at_unit_gain_with_no_delay(double rateHz, double offsetHz)
    {
        double[] tonesHz = [-17_000, 333, 12_345];
        Iq[] input = Tones(rateHz, 0.03, [.. tonesHz.Select(hz => hz + offsetHz)]);

        Iq[] output = Run(new Channeliser(rateHz, OutputRateHz, offsetHz, 52_000, removeDc: false), input);

        Assert.Equal(Math.Ceiling((input.Length * OutputRateHz / rateHz) - 1e-6), output.Length);
        Assert.InRange(ErrorDb(output, Tones(OutputRateHz, 0.03, tonesHz)), -200, -70);
    }

    [Theory]
    [InlineData(96_000)]
    [InlineData(250_000)]
    [InlineData(2_400_000)]
    public void Everything_outside_the_channel_is_held_down(double rateHz)
    {
        for (double hz = 32_600; hz < rateHz / 2; hz *= 1.13)
        {
            Iq[] output = Run(new Channeliser(rateHz, OutputRateHz, 0, 52_000, removeDc: false), Tones(rateHz, 0.008, [hz]));

            Assert.InRange(ErrorDb(output, new Iq[output.Length]), -200, -76);
        }
    }

    [Fact]
    public void The_output_does_not_depend_on_how_the_input_is_cut_or_on_an_earlier_stream()
    {
        Iq[] input = Tones(1_800_000, 0.02, [101_000, 95_000]);
        var whole = new Channeliser(1_800_000, OutputRateHz, 100_000, 52_000, removeDc: false);
        Iq[] expected = [.. whole.Process(input), .. whole.Flush()];

        whole.Reset();
        Iq[] output = Run(whole, input, longestBlock: 40);

        Assert.Equal(expected.Length, output.Length);
        Assert.InRange(ErrorDb(output, expected), -200, -90);
    }

    [Fact]
    public void A_spike_40_dB_above_the_signal_goes_and_so_do_NaNs()
    {
        Iq[] clean = Noise(48_000);
        Iq[] dirty = [.. clean.Select(sample => sample + new Iq(60, -80))];
        (dirty[5000], dirty[9000], dirty[30_000]) = (new Iq(float.NaN, 0), new Iq(1, float.NegativeInfinity), new Iq(3e38f, 3e38f));
        var channeliser = new Channeliser(96_000, OutputRateHz, 0, 52_000);

        Iq[] output = channeliser.Process(dirty).ToArray();

        Assert.Equal(3, channeliser.BadSamples);
        Assert.InRange(ErrorDb(output, new Channeliser(96_000, OutputRateHz, 0, 52_000).Process(clean).ToArray()), -200, -33);
    }

    [Fact]
    public void A_strong_burst_leaves_no_error_in_the_spike_to_drown_its_neighbours()
    {
        Iq[] clean = [.. Noise(48_000).Select((sample, n) => sample * (n % 12_000 < 6000 ? 1 : 1000))];
        Iq[] dirty = [.. clean.Select(sample => sample + new Iq(18, -24))];

        Iq[] output = new Channeliser(96_000, OutputRateHz, 0, 52_000).Process(dirty).ToArray();

        Assert.InRange(ErrorDb(output, new Channeliser(96_000, OutputRateHz, 0, 52_000).Process(clean).ToArray()), -200, -30);
    }

    [Fact]
    public void A_blanked_slot_stays_silent_beside_a_spike()
    {
        Iq[] samples = [.. Noise(24_000).Select(sample => sample + new Iq(1, 1))];
        samples.AsSpan(10_000, 2560).Clear();

        new SampleCleaner(96_000, removeDc: true).Clean(samples);

        Assert.InRange(samples[..10_000].Average(sample => sample.Power), 0.99, 1.01);
        Assert.InRange(samples[10_000..12_560].Average(sample => sample.Power), 0, 1e-6);
    }

    [Fact]
    public void A_spike_that_wanders_is_followed()
    {
        Iq[] clean = Noise(96_000);
        Iq[] dirty = [.. clean.Select((sample, n) => sample + (Iq.FromPhase(0.3 * n / 96_000) * 20))];

        Iq[] output = new Channeliser(96_000, OutputRateHz, 0, 52_000).Process(dirty).ToArray();

        Assert.InRange(ErrorDb(output, new Channeliser(96_000, OutputRateHz, 0, 52_000).Process(clean).ToArray()), -200, -22);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(27)]
    [InlineData(34)]
    public void A_burst_on_centre_is_untouched_when_there_is_no_spike(int link)
    {
        Iq[] burst = new Transmitter().Modulate(new LinkId(link), [1, 2, 3]).ToSamples(96_000);

        Assert.Equal(
            new Channeliser(96_000, OutputRateHz, 0, 52_000, removeDc: false).Process(burst).ToArray(),
            new Channeliser(96_000, OutputRateHz, 0, 52_000).Process(burst).ToArray());
    }

    private static Iq[] Noise(int count)
    {
        var random = new Random(2);
        return [.. Enumerable.Range(0, count).Select(_ => Iq.FromPhase(random.NextDouble() * Math.Tau))];
    }

    private static Iq[] Tones(double rateHz, double seconds, double[] tonesHz) =>
    [
        .. Enumerable.Range(0, (int)Math.Round(rateHz * seconds))
            .Select(n => tonesHz.Aggregate(default(Iq), (sum, hz) => sum + Iq.FromPhase(Math.Tau * hz * n / rateHz))),
    ];

    private static Iq[] Run(Channeliser channeliser, Iq[] input, int longestBlock = 5000)
    {
        var random = new Random(1);
        var output = new List<Iq>();
        for (int at = 0, count; at < input.Length; at += count)
        {
            count = Math.Min(random.Next(longestBlock), input.Length - at);
            output.AddRange(channeliser.Process(input.AsSpan(at, count)));
        }

        return [.. output, .. channeliser.Flush()];
    }

    // The ends, where the filter runs over the edge of the input, are left out.
    private static double ErrorDb(Iq[] actual, Iq[] expected) =>
        10 * Math.Log10(1e-19 + actual.Zip(expected).Skip(300).SkipLast(300).Average(pair => (double)(pair.First - pair.Second).Power));
}

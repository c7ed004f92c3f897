using VdeSat.Codec;
using VdeSat.Modem.Cleaning;
using VdeSat.Modem.Receiving;
using VdeSat.Modem.Tests.Receiving;

namespace VdeSat.Modem.Tests.Cleaning;

/// <summary>The interferers here are written out in a line or two each, and share nothing with the benchmark's models.</summary>
public class CleaningTests
{
    private const int RateHz = 96_000;

    private static readonly Dictionary<string, Func<double, Random, Iq>> Interferers = new()
    {
        ["spur"] = (t, _) => Iq.FromPhase((Math.Tau * -7300 * t) + (60 * Math.Sin(Math.Tau * 5 * t))) * 40,
        ["comb"] = (t, _) => Enumerable.Range(-4, 9).Aggregate(
            default(Iq), (sum, k) => sum + (Iq.FromPhase((k * k * k) + (Math.Tau * (500 + (4130 * k) + (70 * k * k)) * t)) * 2)),
        ["voice"] = (t, _) =>
            Iq.FromPhase((Math.Tau * 1500 * t) + (3 * Math.Sin(Math.Tau * 710 * t)) + (1.1 * Math.Sin(Math.Tau * 1930 * t))) * 13,
        ["impulses"] = (t, random) => (int)((t * RateHz) + 0.5) % 96 < 2 ? Iq.FromPhase(Math.Tau * random.NextDouble()) * 100 : default,
        ["chirps"] = (t, _) => t % 0.016 < 0.0016 ? Iq.FromPhase(Math.PI * 4e7 * Math.Pow((t % 0.016) - 0.0008, 2)) * 32 : default,
    };

    [Theory]
    [InlineData("spur", InterferenceKind.Spur)]
    [InlineData("comb", InterferenceKind.Spur)]
    [InlineData("voice", InterferenceKind.Carrier)]
    [InlineData("impulses", InterferenceKind.Impulses)]
    [InlineData("chirps", InterferenceKind.Pulses)]
    public void Bursts_3_dB_over_threshold_come_through_and_the_interferer_is_named(string name, InterferenceKind kind)
    {
        var air = new TestAir(RateHz, 1.3);
        int[] links = [20, 21, 32, 34];
        double[] startsS = [0.02, 0.2, 0.3, 0.8];
        byte[][] sent = [.. links.Select((link, i) => air.Send(link, startsS[i], Threshold(link) + 3, frequencyHz: 2000 * (i - 1.5)))];
        Add(air, name);

        BurstReceiver receiver = TestAir.Receiver(links);

        Assert.Equal(sent, Through(air, receiver).Select(burst => burst.Payload));
        Assert.Equal([kind], receiver.Interference.Select(finding => finding.Kind).Distinct());
    }

    [Fact]
    public void A_spur_and_impulses_together_are_both_measured()
    {
        var air = new TestAir(RateHz, 1);
        byte[] sent = air.Send(32, 0.3, Threshold(32) + 1.5);
        Add(air, "spur");
        Add(air, "impulses");

        BurstReceiver receiver = TestAir.Receiver(32);

        Assert.Equal(sent, Assert.Single(Through(air, receiver)).Payload);
        Assert.Collection(
            receiver.Interference,
            spur => Assert.Matches(@"^a spur at -7\.3 kHz, 3[678] dB above the channel's noise, all the time$", $"{spur}"),
            impulses => Assert.InRange(impulses.PerSecond, 950, 1050));
    }

    [Fact]
    public void A_spur_that_a_muted_receiver_cuts_off_does_no_harm()
    {
        var air = new TestAir(RateHz, 0.3);
        byte[] sent = air.Send(21, 0.1005, Threshold(21) + 3);
        Add(air, "spur");
        air.Samples.AsSpan(7000..9600).Clear();
        air.Samples.AsSpan(11_500..14_000).Clear();

        Assert.Equal(sent, Assert.Single(Through(air, TestAir.Receiver(21))).Payload);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Strong_bursts_of_every_link_are_left_exactly_as_they_came(bool noisy)
    {
        foreach (Waveform waveform in Enumerable.Range(0, Waveform.Count).Select(Waveform.At))
        {
            BurstReceiver receiver = TestAir.Receiver(waveform.Link.Value);
            var air = new TestAir(receiver.SampleRateHz, 0.5, noisy);
            air.Send(waveform.Link.Value, 0.0513, 100, frequencyHz: SearchBand.DefaultOffsetHz(waveform));

            AssertUntouched(air, receiver, waveform);
        }
    }

    [Fact]
    public void A_collision_is_left_exactly_as_it_came()
    {
        BurstReceiver receiver = TestAir.Receiver(20);
        var air = new TestAir(receiver.SampleRateHz, 0.3);
        var random = new Random(1);
        for (int ship = 0; ship < 5; ship++)
        {
            air.Send(20, 0.05 + (0.008 * random.NextDouble()), 65 + (13 * random.NextDouble()), random.Next(-4000, 4000));
        }

        AssertUntouched(air, receiver, Waveform.For(LinkId.UplinkSignalling));
    }

    [Theory]
    [InlineData(1e-12f)]
    [InlineData(1e9f)]
    public void Any_scale_will_do_and_a_spur_with_no_noise_gives_no_burst(float scale)
    {
        var air = new TestAir(67_200, 0.5, noisy: false);
        for (int n = 0; n < air.Samples.Length; n++)
        {
            air.Samples[n] = Iq.FromPhase(Math.Tau * 3100 * n / 67_200) * scale;
        }

        BurstReceiver receiver = TestAir.Receiver(20, 21, 32);

        Assert.Empty(air.Through(receiver));
        Assert.Equal(3100, receiver.Interference[0].OffsetHz, 20.0);
    }

    private static double Threshold(int link) => Waveform.For(new LinkId(link)).ThresholdCn0DbHz;

    private static void AssertUntouched(TestAir air, BurstReceiver receiver, Waveform waveform)
    {
        var buffer = new SampleBuffer { Cleaner = new(new CleaningBand(receiver.SampleRateHz, waveform.ChipRateHz, receiver.PassbandHz)) };
        var after = new Iq[air.Samples.Length];
        buffer.Append(air.Samples);
        buffer.Clean(0, buffer.End);
        buffer.Read(0, after);
        Assert.True(after.AsSpan().SequenceEqual(air.Samples), $"Link {waveform.Link} was changed.");
    }

    private static void Add(TestAir air, string name)
    {
        var random = new Random(1);
        for (int n = 0; n < air.Samples.Length; n++)
        {
            air.Samples[n] += Interferers[name]((double)n / RateHz, random);
        }
    }

    private static List<ReceivedBurst> Through(TestAir air, BurstReceiver receiver)
    {
        var channeliser = new Channeliser(RateHz, receiver.SampleRateHz, 0, 2 * receiver.PassbandHz);
        return [.. receiver.Process(channeliser.Process(air.Samples)), .. receiver.Flush()];
    }
}

using System.Numerics;
using FftFlat;
using VdeSat.Codec;

namespace VdeSat.Modem.Tests.Transmit;

public class TransmitterTests
{
    [Theory]
    [InlineData(1, 19_200)]
    [InlineData(19, 250_000)]
    [InlineData(24, 48_000)]
    [InlineData(32, 100_001.7)]
    public void A_matched_filter_gives_back_the_chips_through_delay_doppler_and_stretch(int link, double rateHz)
    {
        Burst burst = RandomBurst(link);
        Waveform w = burst.Waveform;
        var place = new BurstPlacement(rateHz, 0.0051234) { FrequencyHz = -2345, DriftHzPerS = 60, PhaseRad = 1, Gain = 3, Stretch = 4e-5 };
        var samples = new Iq[(int)((burst.DurationS + 0.012) * rateHz)];
        burst.AddTo(samples, place);
        double samplesPerChip = rateHz * (1 + place.Stretch) / w.ChipRateHz;
        foreach (int chip in Enumerable.Range(0, 40).SelectMany(n => new[] { n, n * w.Chips / 40, w.Chips - 1 - n }))
        {
            double centre = (place.StartS * rateHz) + ((w.RampChips + 0.5 + chip) * samplesPerChip);
            Iq sum = default;
            for (int n = (int)(centre - (24 * samplesPerChip)); n < centre + (24 * samplesPerChip); n++)
            {
                double t = (n / rateHz) - place.StartS;
                Iq carrier = Iq.FromPhase(-1 - (Math.Tau * ((-2345 * t) + (30 * t * t))));
                sum += samples[n] * carrier * (float)(RootRaisedCosine.At((n - centre) / samplesPerChip, w.RollOff) / samplesPerChip / 3);
            }

            // The tightest limit in Annex 2 §1.2.9 is 0.04.
            Assert.InRange(Math.Sqrt((sum - burst.Chips[chip]).Power), 0, 0.02);
        }
    }

    [Fact]
    public void The_pulse_has_the_root_raised_cosine_spectrum()
    {
        double Response(double f) => Enumerable.Range(-800, 1601).Sum(n => RootRaisedCosine.At(n / 4.0, 0.25) * Math.Cos(Math.Tau * f * n / 4) / 4);
        Assert.Equal(1, Response(0.3), 0.002);
        Assert.Equal(Math.Sqrt(0.5), Response(0.5), 0.002);
        Assert.Equal(0, Response(0.7), 0.002);
    }

    // Annex 2 Table 13 and Annex 3 Table 16: power in 300 Hz against the mean, −25 dBc at the channel's edge and a floor further out.
    [Theory]
    [InlineData(3, 16_000, -60)]
    [InlineData(11, 25_000, -70)]
    [InlineData(19, 62_500, -70)]
    [InlineData(20, 37_500, -70)]
    [InlineData(21, 37_500, -70)]
    [InlineData(32, 37_500, -70)]
    public void The_spectrum_is_inside_the_mask_ramps_and_all(int link, double floorHz, double floorDbc)
    {
        Burst burst = RandomBurst(link);
        double rateHz = 3.7 * burst.Waveform.BandwidthHz;
        Iq[] samples = burst.ToSamples(rateHz);
        var spectrum = new Complex[BitOperations.RoundUpToPowerOf2((uint)samples.Length)];
        samples.Select(sample => new Complex(sample.I, sample.Q)).ToArray().CopyTo(spectrum, 0);
        new FastFourierTransform(spectrum.Length).Forward(spectrum);
        double[] power = [.. spectrum.Select(bin => bin.Magnitude * bin.Magnitude)];
        (double total, double binHz, double edgeHz) = (power.Sum(), rateHz / power.Length, burst.Waveform.BandwidthHz / 2.0);
        foreach (int[] band in Enumerable.Range(0, power.Length).Chunk((int)Math.Ceiling(300 / binHz)))
        {
            double offsetHz = Math.Min(band.Average(), power.Length - band.Average()) * binHz;
            double limitDbc = offsetHz < edgeHz ? 0 : -25 + ((floorDbc + 25) * Math.Min(1, (offsetHz - edgeHz) / (floorHz - edgeHz)));
            Assert.InRange(10 * Math.Log10(band.Sum(bin => power[bin]) / total), -300, limitDbc - 2);
        }

        Assert.Equal(1, samples.Average(sample => sample.Power), 0.05);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(21)]
    public void Blocks_join_up_and_nothing_lies_outside_the_ramps(int link)
    {
        const double RateHz = 200_000;
        Burst burst = RandomBurst(link);
        var place = new BurstPlacement(RateHz, 100.4 / RateHz) { FrequencyHz = 4000, DriftHzPerS = -60 };
        var whole = new Iq[(int)(burst.DurationS * RateHz) + 200];
        var pieces = new Iq[whole.Length];
        burst.AddTo(whole, place);
        for (int n = 0; n < pieces.Length; n += 77)
        {
            burst.AddTo(pieces.AsSpan(n, Math.Min(77, pieces.Length - n)), place with { StartS = place.StartS - (n / RateHz) });
        }

        Assert.InRange(whole.Zip(pieces, (a, b) => (a - b).Power).Max(), 0, 1e-7);
        Assert.All(whole[..101].Concat(whole[^98..]), sample => Assert.Equal(0, sample.Power));
        Assert.InRange(whole[102].Power, 0, 1e-5);
        Assert.InRange(whole[100 + (int)(417e-6 * RateHz)].Power, 0.7, 1.5);
    }

    private static Burst RandomBurst(int link)
    {
        byte[] payload = new byte[Waveform.For(new LinkId(link)).PayloadBytes];
        new Random(link).NextBytes(payload);
        return new Transmitter().Modulate(new LinkId(link), payload);
    }
}

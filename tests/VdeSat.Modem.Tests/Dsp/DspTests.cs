using System.Numerics;
using VdeSat.Modem.Channel;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Tests.Dsp;

/// <summary>The vectorised kernels against their plain definitions.</summary>
public class DspTests
{
    [Theory]
    [InlineData(256)]
    [InlineData(512)]
    [InlineData(1024)]
    [InlineData(16384)]
    public void The_fft_agrees_with_a_library_and_its_inverse_undoes_it(int size)
    {
        Iq[] input = Noise(size);
        Complex[] expected = [.. input.Select(sample => new Complex(sample.I, sample.Q))];
        new FftFlat.FastFourierTransform(size).Forward(expected);
        var fft = new Fft(size);

        fft.Load(input);
        fft.Forward();
        Assert.All(expected, (value, i) => Assert.InRange((value - new Complex(fft.Re[i], fft.Im[i])).Magnitude, 0, 1e-5 * Math.Sqrt(size)));

        fft.Inverse();
        AssertClose(input, [.. input.Select((_, i) => new Iq(fft.Re[i], fft.Im[i]) * (1f / size))], 1e-5);
    }

    [Theory]
    [InlineData(7, 4700, 0)]
    [InlineData(20_001, -3100.5, 60)]
    public void The_mixer_follows_a_drifting_carrier(int count, double frequencyHz, double driftHzPerS)
    {
        Iq[] samples = Noise(count);
        double PhaseAt(double timeS) => 1 + (Math.Tau * timeS * (frequencyHz + (driftHzPerS * timeS / 2)));
        Iq[] expected = [.. samples.Select((sample, n) => sample * Iq.FromPhase(PhaseAt(n / 67_200.0)))];

        Mixer.Shift(samples, 67_200, frequencyHz, driftHzPerS, phaseRad: 1);

        AssertClose(expected, samples, 0.005);
    }

    [Theory]
    [InlineData(2, 1.00005)]
    [InlineData(4, 0.99995)]
    public void The_matched_filter_recovers_chips_between_samples(int samplesPerChip, double stretch)
    {
        Iq[] chips = Noise(301);
        double step = samplesPerChip * stretch;
        var samples = new Iq[330 * samplesPerChip];
        for (int n = 0; n < samples.Length; n++)
        {
            for (int chip = 0; chip < chips.Length; chip++)
            {
                samples[n] += chips[chip] * (float)RootRaisedCosine.At(((n - 40.37) / step) - chip, 0.25);
            }
        }

        var output = new Iq[chips.Length];
        MatchedFilter.For(samplesPerChip, 0.25).Apply(samples, 40.37, step, output);

        AssertClose(chips, output, 0.05);
    }

    [Fact]
    public void Complex_arithmetic_holds_at_every_length()
    {
        for (int length = 0; length < 40; length++)
        {
            Iq[] a = Noise(length), b = Noise(length + 1);
            Iq[] products = [.. a.Select((sample, i) => sample * b[i].Conjugate())];
            AssertClose([products.Aggregate(default(Iq), (sum, product) => sum + product)], [IqVector.Correlate(a, b)], 1e-4);

            IqVector.MultiplyConjugate(a, b);
            AssertClose(products, a, 1e-5);

            IqVector.Scale(a, new Iq(1, 2), new Iq(0.1f, -0.2f));
            AssertClose([.. products.Select((sample, i) => sample * new Iq(1 + (0.1f * i), 2 - (0.2f * i)))], a, 1e-4);
        }
    }

    private static Iq[] Noise(int count)
    {
        var samples = new Iq[count];
        new GaussianNoise(count).AddTo(samples, 1);
        return samples;
    }

    private static void AssertClose(Iq[] expected, Iq[] actual, double tolerance) =>
        Assert.InRange(expected.Zip(actual, (a, b) => Math.Sqrt((a - b).Power)).DefaultIfEmpty().Max(), 0, tolerance);
}

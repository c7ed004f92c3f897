using VdeSat.Modem.Channel;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Tests.Channel;

public class ChannelTests
{
    [Fact]
    public void Noise_is_white_and_gaussian_at_the_power_asked_for()
    {
        var samples = new Iq[400_000];
        new GaussianNoise(1).AddTo(samples, 4);

        Assert.InRange(samples.Average(sample => sample.Power), 3.97, 4.03);
        Assert.InRange(samples.Average(sample => sample.I * sample.Q), -0.02, 0.02);
        Assert.InRange(samples.Count(sample => sample.Power > 4 * 7) / (samples.Length * Math.Exp(-7)), 0.8, 1.2);
        Assert.All(
            [1, 2, 128, 256], lag => Assert.InRange(IqVector.Correlate(samples.AsSpan(lag), samples).Power / 16 / samples.Length, 0, 8));
    }

    [Fact]
    public void Noise_depends_on_its_seed_and_not_on_the_size_of_the_blocks()
    {
        Iq[] whole = new Iq[1000], pieces = new Iq[1000], other = new Iq[1000];
        new GaussianNoise(5).AddTo(whole, 1);
        new GaussianNoise(6).AddTo(other, 1);
        var noise = new GaussianNoise(5);
        noise.AddTo(pieces.AsSpan(0, 333), 1);
        noise.AddTo(pieces.AsSpan(333), 1);

        Assert.Equal(whole, pieces);
        Assert.Empty(whole.Intersect(other));
    }

    [Fact]
    public void Fading_has_unit_power_its_rice_factor_and_clarkes_correlation()
    {
        var fading = new RiceFading(3);
        Iq[] gains = new Iq[200_000];
        Array.Fill(gains, new Iq(1, 0));
        fading.Apply(gains, 0, 1000);
        Iq[] scatter = [.. gains.Select(gain => gain - new Iq(MathF.Sqrt(10f / 11), 0))];

        Assert.InRange(gains.Average(gain => gain.Power), 0.98, 1.02);
        Assert.InRange(scatter.Average(gain => gain.Power) * 11, 0.9, 1.1);
        Assert.InRange((gains[12_346] - fading.GainAt(12.346)).Power, 0, 1e-6);

        // J0(2π · 3 Hz · t) first passes zero at 128 ms.
        Assert.InRange(IqVector.Correlate(scatter.AsSpan(128), scatter).I / IqVector.Energy(scatter), -0.15, 0.15);
    }
}

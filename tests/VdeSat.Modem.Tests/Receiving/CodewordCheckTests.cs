using VdeSat.Codec;
using VdeSat.Modem.Channel;
using VdeSat.Modem.Dsp;
using VdeSat.Modem.Receiving;

namespace VdeSat.Modem.Tests.Receiving;

public class CodewordCheckTests
{
    private static readonly Waveform Link20 = Waveform.For(LinkId.UplinkSignalling);

    [Fact]
    public void The_decoders_best_guess_at_noise_never_passes()
    {
        var decoder = new BurstDecoder(Link20);
        byte[] payload = new byte[Link20.PayloadBytes];
        for (int seed = 0; seed < 500; seed++)
        {
            float[] llrs = Noise(seed);
            decoder.TryDecode(llrs, payload);
            Assert.False(CodewordCheck.Passes(Link20, payload, llrs));
        }

        Assert.False(CodewordCheck.Passes(Link20, payload, new float[Link20.ChannelBits]));
    }

    [Fact]
    public void The_true_payload_passes_at_threshold()
    {
        byte[] payload = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
        byte[] bits = new byte[Link20.ChannelBits];
        var encoder = new BurstEncoder(Link20);
        encoder.Encode(payload);
        encoder.CopyBits(BurstStage.Channel, bits);
        float amplitude = (float)Math.Sqrt(4 * Estimates.FromDb(Link20.ThresholdEsN0Db));
        for (int seed = 0; seed < 500; seed++)
        {
            Assert.True(
                CodewordCheck.Passes(Link20, payload, [.. Noise(seed).Select((noise, i) => noise + (amplitude * ((2 * bits[i]) - 1)))]));
        }
    }

    /// <summary>Soft values of variance 4, as a burst near threshold has.</summary>
    private static float[] Noise(int seed)
    {
        var pairs = new Iq[Link20.ChannelBits / 2];
        new GaussianNoise(seed).AddTo(pairs, 8);
        return IqVector.Floats(pairs.AsSpan()).ToArray();
    }
}

using VdeSat.Codec;

namespace VdeSat.Modem.Tests.Turbo;

public class BurstDecoderTests
{
    public static TheoryData<int> Links => [.. Enumerable.Range(0, Waveform.Count).Select(i => Waveform.At(i).Link.Value)];

    [Theory]
    [MemberData(nameof(Links))]
    public void Every_link_decodes_at_every_vector_width(int link)
    {
        var burst = new NoisyBits(link, seed: link);
        float[] llrs = burst.At(burst.Waveform.Turbo is null ? 9.5 : 4);
        foreach (int lanes in new[] { 8, 16, 32 })
        {
            var decoder = new BurstDecoder(burst.Waveform, lanes);
            Assert.True(burst.IsDecodedBy(decoder, llrs));
            Assert.InRange(decoder.Iterations, 0, 5);
        }
    }

    // Each level is where the reference loses a good share of bursts. Ours gets the same noise and 0.2 dB more signal, and must
    // lose fewer. VDESAT_TRIALS multiplies the number of bursts.
    [Theory]
    [InlineData(20, -5.4, 400)]
    [InlineData(32, -5.8, 150)]
    [InlineData(4, 1.0, 40)]
    [InlineData(33, -4.75, 12)]
    [InlineData(34, -4.75, 6)]
    public void Fixed_point_costs_under_a_fifth_of_a_decibel(int link, double bitEsN0Db, int trials)
    {
        trials *= int.TryParse(Environment.GetEnvironmentVariable("VDESAT_TRIALS"), out int factor) ? factor : 1;
        var waveform = Waveform.For(new LinkId(link));
        var (ours, reference) = (new BurstDecoder(waveform), new LogMapReference(waveform));
        (int lost, int lostByReference) = (0, 0);
        for (int seed = 0; seed < trials; seed++)
        {
            var burst = new NoisyBits(link, seed);
            lost += burst.IsDecodedBy(ours, burst.At(bitEsN0Db + 0.2), maxIterations: 12) ? 0 : 1;
            lostByReference += reference.Decodes(burst.At(bitEsN0Db), burst.Payload, iterations: 12) ? 0 : 1;
        }

        Assert.InRange(lostByReference, 1, trials - 1);
        Assert.True(lost < lostByReference, $"Lost {lost} of {trials}, and the reference {lostByReference}.");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(24)]
    [InlineData(32)]
    public void Nothing_passes_for_silence_or_noise(int link)
    {
        var burst = new NoisyBits(link, 1);
        var decoder = new BurstDecoder(burst.Waveform);
        foreach (float value in new[] { 0, float.NaN })
        {
            Assert.False(decoder.TryDecode([.. burst.Bits.Select(_ => value)], new byte[burst.Payload.Length]));
        }

        Assert.False(decoder.TryDecode([.. burst.Noise.Select(noise => 2 * noise)], new byte[burst.Payload.Length]));
    }

    [Theory]
    [InlineData(1e4f)]
    [InlineData(float.PositiveInfinity)]
    public void Huge_values_and_erasures_do_not_overflow(float size)
    {
        foreach (int link in new[] { 20, 32, 34 })
        {
            var burst = new NoisyBits(link, 2);
            float[] llrs = [.. burst.Bits.Select((bit, i) => i % 11 == 0 ? float.NaN : (bit == 1) == (i % 97 != 0) ? size : -size)];
            Assert.Equal(burst.Payload, new BurstDecoder(burst.Waveform).DecodeFixed(llrs, 8));
        }
    }

    [Theory]
    [InlineData(26)]
    [InlineData(32)]
    [InlineData(22)]
    public void Posteriors_correct_parity_bits_as_well(int link)
    {
        var burst = new NoisyBits(link, 3);
        var decoder = new BurstDecoder(burst.Waveform);
        float[] llrs = burst.At(burst.Waveform.ThresholdEsN0Db + 1 - (10 * Math.Log10(burst.Waveform.BitsPerSymbol)));
        Assert.True(Wrong(llrs) > llrs.Length / 30);
        decoder.TryDecode(llrs, new byte[burst.Payload.Length]);
        decoder.GetPosteriors(llrs);
        Assert.Equal(0, Wrong(llrs));

        int Wrong(float[] values) => values.Zip(burst.Bits).Count(pair => pair.First > 0 != (pair.Second == 1));
    }

    [Fact]
    public void An_uncoded_burst_survives_errors_in_its_weakest_bits()
    {
        var burst = new NoisyBits(2, 4);
        float[] llrs = burst.At(14);
        llrs[0] = -0.2f * Math.Sign(llrs[0]);
        llrs[700] = -0.5f * Math.Sign(llrs[700]);
        Assert.True(burst.IsDecodedBy(new BurstDecoder(burst.Waveform), llrs));
    }

    /// <summary>A random payload's channel bits, each sent by itself through white noise.</summary>
    private sealed class NoisyBits
    {
        public NoisyBits(int link, int seed)
        {
            var random = new Random(seed);
            Waveform = Waveform.For(new LinkId(link));
            Payload = new byte[Waveform.PayloadBytes];
            random.NextBytes(Payload);
            var encoder = new BurstEncoder(Waveform);
            encoder.Encode(Payload);
            Bits = new byte[Waveform.ChannelBits];
            encoder.CopyBits(BurstStage.Channel, Bits);
            Noise = [.. Bits.Select(_ => MathF.Sqrt(-2 * MathF.Log(1 - random.NextSingle())) * MathF.Cos(MathF.Tau * random.NextSingle()))];
        }

        public Waveform Waveform { get; }

        public byte[] Payload { get; }

        public byte[] Bits { get; }

        public float[] Noise { get; }

        public float[] At(double bitEsN0Db)
        {
            float mean = (float)(4 * Math.Pow(10, bitEsN0Db / 10));
            return [.. Bits.Select((bit, i) => (mean * ((2 * bit) - 1)) + (MathF.Sqrt(2 * mean) * Noise[i]))];
        }

        public bool IsDecodedBy(BurstDecoder decoder, float[] llrs, int maxIterations = BurstDecoder.DefaultIterations)
        {
            byte[] decoded = new byte[Payload.Length];
            return decoder.TryDecode(llrs, decoded, maxIterations) && decoded.SequenceEqual(Payload);
        }
    }
}

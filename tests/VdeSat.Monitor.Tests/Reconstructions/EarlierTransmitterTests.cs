using System.Security.Cryptography;
using System.Text;
using VdeSat.Earlier;
using VdeSat.Modem;

namespace VdeSat.Monitor.Tests.Reconstructions;

public sealed class EarlierTransmitterTests
{
    public static TheoryData<string> Names => [.. EarlierWaveform.All.Select(waveform => waveform.Name)];

    // The hashes come from a separate model in Python, which took its CRC from zlib.
    [Theory]
    [InlineData("m0-01", 8960, "102868fe048e2323", "e811ece877b1f91b", "94b1f43338aad742")]
    [InlineData("m0-02", 81920, "38fcc1295b6d04b4", "f9a73b4905955833", "700d809e13dec955")]
    [InlineData("m0-03", 122896, "c3f69c05abedd138", "eafa358833db192b", "005aad31333cedf2")]
    [InlineData("m0-41", 432, "43f078a7907a265b", "3ee050e31769b84c", "155f9bf222085c62")]
    [InlineData("m0-42", 432, "43f078a7907a265b", "3ee050e31769b84c", "9888d84a3b18b6d3")]
    [InlineData("m0-43", 341, "d2275bf3ff6cb6a6", "2e6e8526b9a26ca0", "6e8d45cc95629d26")]
    [InlineData("m0-44", 683, "4f540bde67973ef5", "56b1b22114afc475", "b32f73aba642a713")]
    [InlineData("m0-45", 93260, "38feb376ac65bb01", "5c5e15c6e81ba136", "e86ee00875afdc56")]
    [InlineData("sf0", 4220, "cca0a815301d231b", "ce20a0348caa5c84", "a94d684de737e36a")]
    [InlineData("sf1", 33656, "e1e77c31c092518f", "985aeb891ed52db8", "23fc085e695b5fff")]
    public void Each_stage_matches_an_independent_model(string name, int codedBits, string coded, string channel, string chips)
    {
        EarlierWaveform waveform = EarlierWaveform.Find(name)!;
        byte[] payload = [.. Enumerable.Range(0, waveform.PayloadBytes).Select(n => (byte)(((7 * n) + 3) % 251))];
        byte[] bits = FrameEncoder.CodedBits(waveform, payload);
        Assert.Equal((codedBits, coded), (bits.Length, Hash(bits)));
        Assert.Equal(channel, Hash(FrameEncoder.ChannelBits(waveform, payload)));
        Assert.Equal(chips, Hash(new EarlierBurst(waveform, payload).Chips.Select(chip => $"{Tenths(chip.I)},{Tenths(chip.Q)};")));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_burst_has_unit_power_and_fits_its_slots_and_its_channel(string name)
    {
        const int RateHz = 192_000;
        const int Points = 4096;
        EarlierWaveform waveform = EarlierWaveform.Find(name)!;
        double guardS = waveform.Edition == Edition.IalaDraft ? 0.0089 : 0;
        Assert.InRange(waveform.SlotsS - waveform.DurationS - guardS, 0, 60.0 / 2250);

        // Bits are not scrambled, so only random ones use both rings of 16-APSK evenly.
        byte[] payload = new byte[waveform.PayloadBytes];
        new Random(1).NextBytes(payload);

        var samples = new Iq[(int)(waveform.DurationS * RateHz)];
        new EarlierBurst(waveform, payload).AddTo(samples, new BurstPlacement(RateHz, 0) { FrequencyHz = 4000 });
        Assert.InRange(samples.Average(sample => sample.Power), 0.8, 1.1);

        // The opening holds the ramp, the preamble and the change to data.
        var spectrum = new System.Numerics.Complex[2 * Points];
        for (int n = 0; n < Math.Min(samples.Length, spectrum.Length); n++)
        {
            double taper = n < Points ? 1 : Math.Pow(Math.Cos(Math.PI / 2 * (n - Points) / Points), 2);
            spectrum[n] = new(samples[n].I * taper, samples[n].Q * taper);
        }

        new FftFlat.FastFourierTransform(spectrum.Length).Forward(spectrum);
        double[] powers = [.. spectrum.Select(bin => bin.Magnitude * bin.Magnitude)];
        int edge = 25_000 * spectrum.Length / RateHz;

        // The draft's Table 7 allows −18 dBc beside the channel at the worst Doppler.
        Assert.InRange(10 * Math.Log10(powers[edge..^edge].Sum() / powers.Sum()), double.MinValue, -18);
    }

    private static int Tenths(float value) => (int)Math.Round(10 * value);

    private static string Hash<T>(IEnumerable<T> items) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(string.Concat(items))))[..16];
}

using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace VdeSat.Codec.Tests.Physical;

public class BurstEncoderTests
{
    public static TheoryData<int> Links => [.. Enumerable.Range(0, Waveform.Count).Select(i => Waveform.At(i).Link.Value)];

    [Theory]
    [MemberData(nameof(Links))]
    public void Every_stage_matches_the_reference_burst(int link)
    {
        JsonElement vector = Vectors.Read("bursts.json").EnumerateArray().Single(row => row.Number("link_id") == link);
        Check(vector, [.. Enumerable.Range(0, Waveform.For(new LinkId(link)).PayloadBytes).Select(i => (byte)((73 * i) + link))]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Every_stage_matches_the_standards_worked_example(int index)
    {
        JsonElement vector = Vectors.Read("worked-examples.json")[index];
        Check(vector, Convert.FromHexString(vector.Text("payload_hex")!));
    }

    [Fact]
    public void A_short_payload_is_filled_with_zeros_whatever_came_before()
    {
        var used = new BurstEncoder(Waveform.For(new LinkId(26)));
        used.Encode([.. Enumerable.Repeat((byte)0xFF, 4770)]);
        used.ReadChips(new byte[100]);
        Assert.Throws<ArgumentException>(() => used.Waveform = Waveform.For(new LinkId(27)));
        used.Waveform = Waveform.For(new LinkId(34));
        used.Encode([9, 1, 2, 9], 1, 2, GoldCode.Ss0);
        var fresh = new BurstEncoder(used.Waveform);
        fresh.Encode([1, 2, .. new byte[1034]]);
        Assert.Equal(Chips(fresh), Chips(used));
    }

    [Fact]
    public void A_long_payload_is_refused() =>
        Assert.Throws<ArgumentException>(() => new BurstEncoder(Waveform.For(LinkId.UplinkSignalling)).Encode(new byte[11]));

    [Theory]
    [InlineData(GoldCode.Ss0, "SS0")]
    [InlineData(GoldCode.Ss1, "SS1")]
    public void Chips_are_symbols_times_the_gold_sequence(GoldCode gold, string name)
    {
        byte[] sequence = Convert.FromHexString(Vectors.Read("waveforms.json").GetProperty("gold").Text(name)!);
        var encoder = new BurstEncoder(Waveform.For(LinkId.DownlinkSignalling));
        encoder.Encode([1, 2, 3], gold);
        byte[] symbols = new byte[encoder.Waveform.Symbols];
        encoder.CopySymbols(symbols);
        Assert.Equal(
            Enumerable.Range(0, 8 * symbols.Length)
            .Select(i => Constellation.I(symbols[i / 8]) * (1 - (2 * PackedBits.Get(sequence, i % 2047)))),
            Chips(encoder).Select(point => Constellation.I(point)));
    }

    [Fact]
    public void Encoding_allocates_nothing()
    {
        var encoder = new BurstEncoder(Waveform.For(LinkId.DownlinkSignalling));
        byte[] buffer = new byte[35];
        long allocated = 0;
        for (int pass = 0; pass < 2; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            encoder.Encode(buffer);
            while (encoder.ReadChips(buffer) > 0)
            {
            }

            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    private static void Check(JsonElement vector, byte[] payload)
    {
        var waveform = Waveform.For(new LinkId(vector.Number("link_id")));
        Assert.Equal(Convert.ToInt32(vector.Text("crc"), 16), Crc.Of(waveform.CrcBits, payload, payload.Length));
        var encoder = new BurstEncoder(waveform);
        encoder.Encode(payload);
        foreach (BurstStage stage in Enum.GetValues<BurstStage>())
        {
            byte[] bits = new byte[waveform.ChannelBits];
            string text = string.Concat(bits.Take(encoder.CopyBits(stage, bits)));
            JsonElement expected = vector.GetProperty(stage.ToString().ToLowerInvariant());
            bool whole = expected.ValueKind == JsonValueKind.String;
            Assert.Equal(whole ? expected.GetString() : expected.Text("sha256"), whole ? text : Hash(text));
        }

        IEnumerable<string> lines = Chips(encoder)
            .Select(point => $"{(int)Math.Round(100 * Constellation.I(point))} {(int)Math.Round(100 * Constellation.Q(point))}\n");
        Assert.Equal(vector.GetProperty("chips").Text("sha256"), Hash(string.Concat(lines)));
    }

    private static List<byte> Chips(BurstEncoder encoder)
    {
        var chips = new List<byte>();
        byte[] buffer = new byte[101];
        for (int count; (count = encoder.ReadChips(buffer)) > 0;)
        {
            chips.AddRange(buffer.AsSpan(0, count));
        }

        return chips;
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(text)));
}

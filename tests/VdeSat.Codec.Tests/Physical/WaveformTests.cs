using System.Text.Json;

namespace VdeSat.Codec.Tests.Physical;

public class WaveformTests
{
    [Fact]
    public void The_table_holds_the_standards_parameters()
    {
        JsonProperty[] links = [.. Vectors.Read("waveforms.json").GetProperty("links").EnumerateObject()];
        Assert.Equal(links.Select(link => link.Name), Enumerable.Range(0, Waveform.Count).Select(i => Waveform.At(i).Link.ToString()));
        for (int i = 0; i < links.Length; i++)
        {
            JsonElement row = links[i].Value;
            Waveform w = Waveform.At(i);
            Assert.Same(w, Waveform.For(w.Link));
            Assert.Equal(row.Text("name"), w.Name);
            Assert.Equal(
                [
                    row.Number("bandwidth_khz") * 1000, row.Number("symbol_rate"), row.Number("spreading_factor"), row.Number("slots"),
                    row.Number("ramp_chips"), row.Number("crc_bits"), row.Number("payload_bytes"), row.Number("stuffing_bits"),
                ],
                new[]
                {
                    w.BandwidthHz, w.SymbolRateHz, w.SpreadingFactor, w.Slots, w.RampChips, w.CrcBits, w.PayloadBytes,
                        w.ChannelBits - w.CodedBits,
                });
            Assert.Equal(row.GetProperty("roll_off").GetDouble(), w.RollOff);
            Assert.Equal(row.GetProperty("threshold_cn0_dbhz").GetDouble(), w.ThresholdCn0DbHz);
            Assert.Equal(w.ThresholdCn0DbHz - (10 * Math.Log10(w.SymbolRateHz)), w.ThresholdEsN0Db, 0.006);
            Assert.InRange(w.DurationS, 0, w.Slots * Slot.Seconds);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    [InlineData(63)]
    public void A_link_without_a_waveform_is_refused(int link)
    {
        Assert.Null(Waveform.Find(new LinkId(link)));
        Assert.Throws<ArgumentException>(() => Waveform.For(new LinkId(link)));
    }

    // Annex 2 Tables 9 to 11.
    [Theory]
    [InlineData(20, 12, 201)]
    [InlineData(23, 71, 2277)]
    [InlineData(26, 2940, 76458)]
    [InlineData(32, 180, 1269)]
    [InlineData(34, 480, 12480)]
    public void Pilots_and_data_come_to_the_standards_totals(int link, int pilots, int data)
    {
        var waveform = Waveform.For(new LinkId(link));
        ILookup<SymbolRole, int> roles = Enumerable.Range(0, waveform.Symbols).ToLookup(waveform.Layout.Role);
        Assert.Equal((pilots, data, data), (roles[SymbolRole.Pilot].Count(), roles[SymbolRole.Data].Count(), waveform.Layout.DataSymbols));
    }

    // Annex 2 Table 3.
    [Theory]
    [InlineData(0, 0b11000010111000101000111001001111)]
    [InlineData(37, 0b01010111000001001001011100101001)]
    [InlineData(63, 0b00111101000111010111000110110000)]
    public void Link_id_codewords_are_the_standards(int link, long word) => Assert.Equal(word, BurstLayout.LinkIdCodeword(new LinkId(link)));

    [Fact]
    public void The_checks_give_their_catalogued_values()
    {
        byte[] digits = "x123456789"u8.ToArray();
        Assert.Equal(0x0376E6E7, Crc.Crc32(digits, 1, 9));
        Assert.Equal(0x0376E6E7, Crc.Update32(Crc.Crc32(digits, 1, 4), digits, 5, 5));
        Assert.Equal(0xFEE8, Crc.Crc16(digits, 1, 9));
    }

    [Theory]
    [InlineData(double.NaN, 0)]
    [InlineData(-30, 0)]
    [InlineData(-4.5, 22)]
    [InlineData(0.13, 41)]
    [InlineData(53.7, 255)]
    [InlineData(double.PositiveInfinity, 255)]
    public void Cqi_counts_quarter_decibels_from_minus_ten(double sinrDb, int cqi)
    {
        Assert.Equal(cqi, Cqi.FromSinrDb(sinrDb));
        Assert.Equal(cqi, Cqi.FromSinrDb(Cqi.ToSinrDb(cqi)));
    }
}

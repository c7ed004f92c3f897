using System.Text;
using NodaTime;

namespace VdeSat.Files.Tests;

public class ValueTests
{
    [Theory]
    [InlineData("2026-08-22T00:34:00Z")]
    [InlineData("2026-08-22t00:34:00z")]
    [InlineData("2026-08-22 00:34")]
    [InlineData("2026-08-22 00:34:00 UTC")]
    [InlineData("2026-08-22T02:34:00+02:00")]
    [InlineData("2026-08-22 02:34:00 +0200")]
    [InlineData("2026-08-22T00:34:00.000000000Z")]
    [InlineData("20260822T003400Z")]
    [InlineData("2026/8/22 0:34")]
    [InlineData("22.08.2026 00:34")]
    [InlineData("22/08/2026 00:34")]
    [InlineData("8/22/2026 12:34 AM")]
    [InlineData("22 Aug 2026 00:34")]
    [InlineData("Sat, 22 Aug 2026 00:34:00 GMT")]
    public void Every_spelling_of_a_time_reads_alike(string text) =>
        Assert.Equal(Instant.FromUtc(2026, 8, 22, 0, 34), TimeText.ParseInstant(text));

    [Theory]
    [InlineData("01/02/2026", "day or month first")]
    [InlineData("2026-02-30", "not a time")]
    [InlineData("soon", "not a time")]
    public void A_doubtful_time_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormatException>(() => TimeText.ParseInstant(text)).Message);

    [Theory]
    [InlineData("13min", 780)]
    [InlineData("13 Minutes", 780)]
    [InlineData("1h30m", 5400)]
    [InlineData("1.5 h", 5400)]
    [InlineData("PT13M", 780)]
    [InlineData("P1DT1H", 90_000)]
    [InlineData("00:13:00", 780)]
    public void Durations_read(string text, double seconds) => Assert.Equal(seconds, TimeText.ParseDuration(text).TotalSeconds);

    [Theory]
    [InlineData("13")]
    [InlineData("-1h")]
    [InlineData("3 fortnights")]
    [InlineData("99999999999999999999d")]
    public void A_duration_needs_a_unit_and_a_sane_size(string text) => Assert.Throws<FormatException>(() => TimeText.ParseDuration(text));

    [Theory]
    [InlineData("-72.5")]
    [InlineData("−72,5")]
    [InlineData("-72,500")]
    [InlineData("72.5 S")]
    [InlineData("72°30'S")]
    [InlineData("S 72 30 0")]
    public void Latitudes_read(string text) => Assert.Equal(-72.5, Quantity.ParseLatitude(text), 9);

    [Fact]
    public void Doubtful_numbers_are_refused()
    {
        Assert.Throws<FormatException>(() => Quantity.ParseLatitude("72 E"));
        Assert.Throws<FormatException>(() => Quantity.ParseLatitude("91"));
        Assert.Throws<FormatException>(() => Quantity.ParseNumber("1,234"));
        Assert.Throws<FormatException>(() => Quantity.ParseNumber("NaN"));
        Assert.Throws<FormatException>(() => Quantity.ParseInteger("2.57E+08", 0, long.MaxValue));
        Assert.Throws<FormatException>(() => Quantity.ParseInteger("1.5", 0, 9));
    }

    [Fact]
    public void Grouped_numbers_and_sizes_read()
    {
        Assert.Equal(257_000_001, Quantity.ParseInteger("257 000 001", 0, long.MaxValue));
        Assert.Equal(257_000_001, Quantity.ParseInteger("257,000,001.0", 0, long.MaxValue));
        Assert.Equal(257_000_001, Quantity.ParseInteger("257.000.001", 0, long.MaxValue));
        Assert.Equal(72.5, Quantity.ParseLatitude("７２．５"));
        Assert.Equal(102_400, Quantity.ParseBytes("100 kB", 0, long.MaxValue));
        Assert.Equal(-10, Quantity.ParseLongitude("350"));
    }

    [Fact]
    public void Every_unicode_form_reads_alike()
    {
        Encoding[] forms = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];
        Assert.All(forms, form =>
        {
            Assert.Equal("Tromsø\nb\n", UserText.Decode([.. form.Preamble, .. form.GetBytes("Tromsø\r\nb\r")], "f"));
            Assert.Equal("Tromsø\n", UserText.Decode(form.GetBytes("Tromsø\n"), "f"));
        });
    }

    [Fact]
    public void A_code_page_is_never_guessed_silently()
    {
        byte[] bytes = Encoding.Latin1.GetBytes("a\nTromsø");
        Assert.StartsWith("f:2:", Assert.Throws<InputException>(() => UserText.Decode(bytes, "f")).Message);
        List<string> warnings = [];
        Assert.Equal("a\nTromsø", UserText.Decode(bytes, "f", warnings.Add));
        Assert.Single(warnings);
    }
}

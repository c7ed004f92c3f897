using System.Text;
using NodaTime;

namespace VdeSat.Orbits.Tests;

public class ElementsTests
{
    private const string One = "1 42828U 17042D   26234.21091054  .00009416  00000+0  40212-3 0  9998";
    private const string Two = "2 42828  97.4090  46.6806 0009594 170.9022 189.2390 15.23056450497781";
    private const string Keys =
        "OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR";
    private const string Values = "NORSAT 2,42828,2026-08-22T05:03:42.670656,15.2305645,.0009594,97.409,46.6806,170.9022,189.239,.40212E-3";

    private static readonly (string Key, string Value)[] Fields = [.. Keys.Split(',').Zip(Values.Split(','))];

    public static TheoryData<string> Spellings =>
    [
        $"{One}\n{Two}",
        $"NORSAT 2        \r\n{One}\r\n{Two}\r\n\r\n",
        $"0 NORSAT 2\r{One}\r{Two}",
        $"# saved today\n\n  NORSAT 2\n  {One}  \n\n  {Two}\t\n",
        $"{One[..68]}\n{Two[..68]}",
        $"{One[..61]}\n{Two[..63]}",
        $"{One}\n{Two}     0.0   1440.0   120.0",
        string.Join(' ', $"{One}\n{Two}".Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        $"{One}\n{Two}".Replace(' ', '\u00A0'),
        $"{Keys}\n{Values}",
        $"Elements\n\n{Keys.ToLowerInvariant().Replace(',', ';')}\n{Values.Replace(',', ';').Replace('.', ',')}\n;;;\n",
        $"{Keys}\n\"{Values.Replace(",", "\",\"").Replace("2026-08-22T", "2026-234T")}\"",
        $"{Keys}\n{Values.Replace("T05:03:42.670656", " 07:03:42.670656+02:00")}",
        $"```csv\n{Keys}\n{Values.Replace("2026-08-22T", "22/8/2026 ")}\n```",
        $"{Keys}\n{Values.Replace("2026-08-22T05:03:42.670656", "22 Aug 2026 5:03:42.670656000 UTC")}",
        $"// saved today\n[{{{string.Join(',', Fields.Select(pair => $"\"{pair.Key}\":\"{pair.Value}\""))}}}]",
        $"<ndm><omm><body><segment>{string.Concat(Fields.Select(pair => $"<{pair.Key}>{pair.Value}</{pair.Key}>"))}</segment></body></omm></ndm>",
        $"CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\n{string.Join('\n', Fields.Select(pair => $"{pair.Key} = {pair.Value}"))} [1/ER]",
    ];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Every_spelling_gives_the_same_elements(string text) => AssertNorSat2(OrbitalElements.Parse(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void Every_encoding_reads(string name, bool mark)
    {
        using var folder = new TempFolder();
        Encoding encoding = Encoding.GetEncoding(name);

        var elements = OrbitalElements.Load(
            folder.Write("a.tle", [.. mark ? encoding.Preamble : [], .. encoding.GetBytes($"BLÅSAT\n{One}\n{Two}")]));

        AssertNorSat2(elements);
        Assert.Equal("BLÅSAT", elements.Name);
    }

    [SkippableTheory]
    [InlineData("csv", 10.84869164)]
    [InlineData("xml", 10.84869164)]
    [InlineData("json", 10.85873516)]
    public void Published_OMM_samples_read(string extension, double meanMotion)
    {
        var elements = OrbitalElements.Load(Needs.Reference($"orbits/sample_omm.{extension}"));

        Assert.Equal(("VANGUARD 1", 5, meanMotion), (elements.Name, elements.CatalogueNumber, elements.MeanMotionRevPerDay));
    }

    [Theory]
    [InlineData("norsat-2", 42828)]
    [InlineData("042828", 42828)]
    [InlineData("iss", 25544)]
    [InlineData("T0042", 270042)]
    [InlineData("270042", 270042)]
    [InlineData("NORSAT 20", 5)]
    public void A_catalogue_is_searched_by_name_or_number_past_a_bad_entry(string query, int number)
    {
        ElementCatalogue catalogue = Catalogue();

        Assert.Equal(number, catalogue.Find(query).CatalogueNumber);
        Assert.Single(catalogue.Problems);
    }

    [Theory]
    [InlineData(null, "all.tle: holds several satellites: NORSAT 2 (42828), ")]
    [InlineData("norsat", "several satellites match 'norsat'")]
    [InlineData("hubble", "no satellite is named or numbered 'hubble'")]
    [InlineData("broken", "all.tle:14: bad checksum in TLE line 1")]
    public void A_search_that_fails_says_why(string? query, string cause) =>
        Assert.Contains(cause, Assert.Throws<OrbitException>(() => Catalogue().Find(query)).Message, StringComparison.Ordinal);

    [Fact]
    public void Of_several_epochs_the_nearest_or_else_the_newest_is_taken()
    {
        var catalogue = ElementCatalogue.Parse($"{One}\n{Two}\n{One[..68].Replace("26234", "26200")}\n{Two}");

        Assert.Equal(234, catalogue.Find().Epoch.InUtc().DayOfYear);
        Assert.Equal(200, catalogue.Find(near: Instant.FromUtc(2026, 7, 25, 0, 0)).Epoch.InUtc().DayOfYear);
    }

    [Theory]
    [InlineData($"X\n{One}\n2 42828  97.4091  46.6806 0009594 170.9022 189.2390 15.23056450497781", "elements:3: bad checksum in TLE line 2")]
    [InlineData($"X\n{One}\n2 42828  97.4090  46.6806 0009594 70.9022 189.2390 15.23056450497781",
        "elements:3: TLE line 2 is out of its columns")]
    [InlineData($"X\n{One}\n2 42828  97.4090  46.6806 0009594 170.9022 189.2390 15.23", "elements:3: TLE line 2 is cut short")]
    [InlineData($"X\n{One}\n2 42829  97.4090  46.6806 0009594 170.9022 189.2390 15.23056450", "elements:3: TLE line 2 is of satellite 42829")]
    [InlineData($"X\n{One}", "elements:2: TLE line 1 is not followed by line 2")]
    [InlineData($"{Keys}\n\nX,1,yesterday", "elements:3: EPOCH is 'yesterday'")]
    [InlineData($"{Keys}\nX,1,3/8/2026 05:03:42", "could be day or month first")]
    [InlineData($"{Keys}\nX,1,2026-08-22T05:03:42,15,2,0,0,0,0,0", "elements:2: the eccentricity 2")]
    [InlineData($"{Keys},MEAN_ELEMENT_THEORY\n{Values},SGP4-XP", "MEAN_ELEMENT_THEORY is 'SGP4-XP'")]
    [InlineData("[\n{\"EPOCH\": \"2026-08-22T05:03:42\"}]", "elements:2: the OMM has no MEAN_MOTION")]
    [InlineData("[\n{\"EPOCH\" 1}]", "elements:2: not valid JSON")]
    [InlineData("<ndm>\n</omm>", "elements:2: not valid XML")]
    [InlineData("No GP data found", "no orbital elements found")]
    public void Bad_elements_are_refused_with_line_and_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<OrbitException>(() => OrbitalElements.Parse(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void Damaged_text_reads_or_is_refused()
    {
        var random = new Random(1);
        string[] texts = [.. Spellings];
        for (int trial = 0; trial < 3000; trial++)
        {
            string text = texts[random.Next(texts.Length)];
            text = text.Remove(random.Next(text.Length - 3), random.Next(3));
            text = text.Insert(random.Next(text.Length), $"{"09 -.,\"\n<{e٣"[random.Next(12)]}");
            Exception? failure = Record.Exception(() => new Orbit(OrbitalElements.Parse(text)));

            Assert.True(failure is null or OrbitException, $"{text}\n{failure}");
        }
    }

    [Fact]
    public void Elements_are_stored_as_text_without_loss()
    {
        var elements = OrbitalElements.Circular("W \"1\"", Instant.FromUnixTimeTicks(17_000_000_001_234_567), 600.1, 97.7, 360.0 / 7, 1 / 3.0);

        Assert.Equal(elements, OrbitalElements.Parse(elements.ToOmmJson()));
        Assert.Equal(600.1, elements.AltitudeKm, 1e-6);
    }

    [Theory]
    [InlineData(13, false)]
    [InlineData(15, true)]
    [InlineData(-15, true)]
    public void Elements_go_stale_after_two_weeks(int days, bool stale)
    {
        var elements = OrbitalElements.Parse($"{One}\n{Two}");

        Assert.Equal(stale, elements.StalenessWarning(elements.Epoch + Duration.FromDays(days)) is not null);
    }

    private static ElementCatalogue Catalogue()
    {
        static string Set(string name, string number) => $"{name}\n{One[..68]}\n{Two[..68]}\n".Replace("42828", number);
        return ElementCatalogue.Parse(
            Set("NORSAT 2", "42828") + Set("NORSAT 20", "    5") + Set("ISS (ZARYA)", "25544") + Set("SWISSCUBE", "T0042")
                + $"BROKEN\n{One}\n{Two}".Replace("42828", "11111"),
            "all.tle");
    }

    private static void AssertNorSat2(OrbitalElements elements)
    {
        Assert.Equal(Instant.FromUtc(2026, 8, 22, 5, 3, 42) + Duration.FromTicks(6_706_560), elements.Epoch);
        Assert.Equal(
            (42828, 15.2305645, 97.409, 46.6806, 170.9022, 189.239),
            (elements.CatalogueNumber, elements.MeanMotionRevPerDay, elements.InclinationDeg, elements.AscendingNodeDeg,
                elements.ArgumentOfPerigeeDeg, elements.MeanAnomalyDeg));
        Assert.Equal(0.0009594, elements.Eccentricity, 1e-15);
        Assert.Equal(0.00040212, elements.BStar, 1e-15);
    }
}

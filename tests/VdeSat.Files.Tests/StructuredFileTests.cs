using VdeSat.Reports;

namespace VdeSat.Files.Tests;

public class StructuredFileTests
{
    private static readonly CsvColumn[] Columns = [new("mmsi", true), new("lat", true, "latitude"), new("name", false)];

    [Theory]
    [InlineData("a: 1\nsedd: 2\n", "f:2: unknown key 'sedd'; did you mean 'seed'?")]
    [InlineData("a: 1\nA: 2\n", "f:2: A: the key is given twice")]
    [InlineData("\n\na: x\n", "f:3: a: 'x' is not a whole number")]
    [InlineData("seed: 1\n", "f:1: 'a' is missing")]
    [InlineData("a: [1, 2]\n", "f:1: a: expected a single value")]
    [InlineData("a: 1\n---\na: 2\n", "f:2: a second YAML document")]
    [InlineData("a: 1\nseed: 'x\n", "this is not valid YAML")]
    public void A_yaml_error_names_line_and_cause(string text, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(() => YamlFile.Parse(text, "f").AsMap("a", "seed").Required("a").AsInteger()).Message);

    [Fact]
    public void Anchors_merge_and_keys_ignore_case()
    {
        YamlMap root = YamlFile.Parse("one: &o {x: 1, max-size: 2}\nTwo:\u00A0{<<: *o, x: 3}\n", "f").AsMap("one", "two");
        YamlMap two = root.Required("two").AsMap("x", "max_size");
        Assert.Equal((3, 2), (two.Required("x").AsInteger(), two.Required("max_size").AsInteger()));
    }

    [Fact]
    public void Deep_nesting_and_alias_bombs_are_refused()
    {
        Assert.Contains("nested", Assert.Throws<InputException>(() => YamlFile.Parse(new string('[', 100) + new string(']', 100), "f")).Message);
        string bomb = "a0: &a0 [x, x]\n" + string.Concat(Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        Assert.Contains("values", Assert.Throws<InputException>(() => YamlFile.Parse(bomb, "f")).Message);
    }

    [Fact]
    public void Mangled_files_give_a_result_or_an_input_error()
    {
        const string Clean = "a: &x {b: [1, 2], c: \"t\"}\nd:\n  - *x\n  - e: |\n      text\nmmsi,lat\n";
        const string Marks = "[]{}:,-&*!|>'\"#%@ \n\t?";
        var random = new Random(1);
        Assert.All(Enumerable.Range(0, 3000), _ =>
        {
            string text = string.Concat(Clean.Select(c => random.Next(15) == 0 ? Marks[random.Next(Marks.Length)] : c));
            Assert.True(Record.Exception(() => YamlFile.Parse(text, "f")) is null or InputException, text);
            Assert.True(Record.Exception(() => CsvFile.Parse("mmsi,lat\n" + text, "f", Columns).Count()) is null or InputException, text);
        });
    }

    [Theory]
    [InlineData("mmsi,lat,name\n257000001,72.5,\"Ona, II\"\n")]
    [InlineData("sep=;\nOur fleet;;\n\nName;MMSI;Latitude (deg);Owner\nOna, II;=\"257000001\";72,5;x\n;;;\n")]
    [InlineData("MMSI\t LAT \tname\n'257000001\t72.5 N\tOna, II")]
    public void Spreadsheet_csv_reads_like_clean_csv(string text)
    {
        CsvRow row = Assert.Single(CsvFile.Parse(text, "f", Columns));
        Assert.Equal(
            (257_000_001, 72.5, "Ona, II"), (row.Required("mmsi").AsInteger(), row.Required("lat").AsLatitude(), row["name"]?.AsText()));
    }

    [Theory]
    [InlineData("mmsi,lon\n1,2\n", "f:1: no column is headed 'lat'")]
    [InlineData("mmsi,lat\n\n1,72,5\n", "f:3: the row has more cells")]
    [InlineData("mmsi,lat\n1,2\n2,north\n", "f:3: lat: 'north' is not a number")]
    public void A_csv_error_names_line_and_cause(string text, string message) => Assert.StartsWith(
        message, Assert.Throws<InputException>(() => CsvFile.Parse(text, "f", Columns).Sum(row => row.Required("lat").AsLatitude())).Message);

    [Fact]
    public void Written_text_is_never_a_formula()
    {
        var text = new StringWriter();
        CsvFile.Write(text, ["a", "b"], [["=1+1", -2.5]]);
        Assert.Equal("a,b\r\n'=1+1,-2.5\r\n", text.ToString());
    }

    [Fact]
    public void Text_in_a_report_is_never_markup()
    {
        const string Text = "<script>x</script>";
        var chart = new Chart(Text, Text);
        chart.Line(Text, [(0, 0), (1, 1)]);
        string page = new HtmlReport(Text, Text).Section(Text, Text).Table([Text], [[Text]]).Figures((Text, Text)).Plot(chart, Text).ToString();
        Assert.DoesNotContain("<script", page);
        Assert.Contains("&lt;script&gt;", page);
    }
}

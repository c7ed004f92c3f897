using System.Text.Json.Nodes;
using CsCheck;
using VdeSat.Codec;
using VdeSat.CommandLine;
using VdeSat.Files;

namespace VdeSat.Cli.Tests;

public sealed class ReadingsTests : IDisposable
{
    private const string Physical = "padding: before_tail\npsk8_map: [000, 001, 011, 010, 110, 111, 101, 100]\npsk8_rotation_deg: 22.5\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_example_is_the_defaults_as_decode_would_save_them()
    {
        string example = File.ReadAllText(Path.Combine(Needs.Root, "docs/readings.yaml")).ReplaceLineEndings("\n");

        Assert.Equal(ReadingsFile.Format(default, example[2..example.IndexOf('\n')]), example);
        Assert.Equal(default, ReadingsFile.Parse(example, "example"));
        Assert.Equal(default, ReadingsFile.Parse("", "empty"));
    }

    [Fact]
    public void Any_readings_come_back_from_their_file()
    {
        Gen<MaskReading> masks = Gen.Select(
            Gen.Enum<MaskOrder>(), Gen.Enum<MaskSense>(), (order, sense) => new MaskReading { Order = order, Sense = sense });
        Gen<Psk8Map> maps = Gen.Shuffle(Enumerable.Range(0, 8).ToArray()).Select(Gen.Bool, (labels, offset) => new Psk8Map(labels, offset));
        Gen.Select(Gen.Enum<PaddingOrder>(), maps, Gen.Enum<SignatureCoverage>(), Gen.Enum<NotificationLayout>(), masks, masks).Sample(
            (padding, map, coverage, layout, up, down) =>
            {
                var readings = new Readings
                {
                    Padding = padding,
                    Psk8 = map,
                    BoardSignature = coverage,
                    Notification = layout,
                    UplinkMask = up,
                    DownlinkMask = down,
                };
                Assert.Equal(readings, ReadingsFile.Parse(ReadingsFile.Format(readings, "A test."), "file"));
            },
            seed: "0000000000001",
            threads: 1);
    }

    [Theory]
    [InlineData("90", "111 101 001 000 100 110 010 011", false)]
    [InlineData("-22.5", "000 100 110 010 011 111 101 001", true)]
    public void A_rotation_turns_the_map_anticlockwise(string degrees, string labels, bool isOffset)
    {
        Psk8Map map = ReadingsFile.Parse($"psk8_rotation_deg: {degrees}", "file").Psk8;

        Assert.Equal((labels, isOffset), (map.ToString(), map.IsOffset));
    }

    [Theory]
    [InlineData("pading: before_tail", "file:1: unknown key 'pading'; did you mean 'padding'?")]
    [InlineData("\npadding: first", "file:2: padding: 'first' is not known; expected one of: after_tail, before_tail")]
    [InlineData("qam_map: x\nversion: 2", "file:2: version: format version 2 needs a later release; this one reads up to 1")]
    [InlineData("psk8_map: [0, 1, 2]", "file:1: psk8_map: '0' is not three bits, such as 011")]
    [InlineData("psk8_map: 000 001", "file:1: psk8_map: 8-PSK has eight points, and this lists 2")]
    [InlineData("psk8_map: 000 001 011 010 110 111 101 001", "file:1: psk8_map: 001 is listed more than once")]
    [InlineData("psk8_rotation_deg: 30", "file:1: psk8_rotation_deg: '30' is not a multiple of 22.5 degrees")]
    [InlineData("uplink_ack_mask: msb_first", "file:1: uplink_ack_mask: expected 'key: value' pairs, but found 'msb_first'")]
    public void A_fault_is_named_with_its_line(string text, string message) =>
        Assert.StartsWith(message, Assert.Throws<InputException>(() => ReadingsFile.Parse(text, "file")).Message, StringComparison.Ordinal);

    [Fact]
    public async Task Decode_finds_the_readings_of_a_burst_and_saves_them_for_the_other_commands()
    {
        string given = _folder.Write("given.yaml", Physical);
        (string burst, string saved) = (_folder["burst.sigmf-meta"], _folder["saved.yaml"]);
        await Vdesat.RunAsync("encode", "--link", "23", "--payload", "c0ffee", "--rate", "268800", "--out", burst, "--readings", given);

        Outcome plain = await Vdesat.RunAsync("decode", burst, "--link", "23");
        Outcome found = await Vdesat.RunAsync("decode", burst, "--link", "23", "--json", "--readings", "any", "--save-readings", saved);
        Outcome measured = await Vdesat.RunAsync("hil", "measure", burst, "--link", "23", "--readings", saved);

        Assert.Contains("try: --readings any", plain.Error, StringComparison.Ordinal);
        Assert.Equal(
            """{"padding":"before_tail","psk8_map":"000 001 011 010 110 111 101 100","psk8_rotation_deg":22.5}""",
            JsonNode.Parse(found.Output)!["readings"]!.ToJsonString());
        Assert.Equal(ReadingsFile.Load(given), ReadingsFile.Load(saved));
        Assert.Equal(ExitCode.Done, measured.ExitCode);
    }

    [Fact]
    public async Task A_board_signed_under_a_reading_checks_under_that_one_only()
    {
        string readings = _folder.Write("readings.yaml", "board_signature: fields");
        (string board, string key, string signed) = (_folder.Write("board.yaml", "satellite: 1"), _folder["key.pem"], _folder["board.sbb"]);
        await Vdesat.RunAsync("sbb", "keygen", key);
        await Vdesat.RunAsync("sbb", "sign", board, "--key", key, "--out", signed, "--readings", readings);

        Assert.Equal(ExitCode.Done, (await Vdesat.RunAsync("sbb", "check", signed, "--key", key, "--readings", readings)).ExitCode);
        Assert.Equal(ExitCode.CheckFailed, (await Vdesat.RunAsync("sbb", "check", signed, "--key", key)).ExitCode);
    }

    [Theory]
    [InlineData("ship --mmsi 257000001")]
    [InlineData("payload --credentials nowhere.json")]
    [InlineData("gateway --http 127.0.0.1:0")]
    public async Task A_station_refuses_a_bad_file_before_it_creates_anything(string station)
    {
        string readings = _folder.Write("readings.yaml", "padding: first");

        Outcome outcome = await Vdesat.RunAsync([.. station.Split(' '), "--data", _folder["data"], "--readings", readings]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("readings.yaml:1: padding:", outcome.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_folder["data"]));
    }
}

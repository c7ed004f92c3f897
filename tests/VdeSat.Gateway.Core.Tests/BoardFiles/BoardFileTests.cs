using System.Text;
using System.Xml.Linq;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.BoardFiles;

namespace VdeSat.Gateway.Tests.BoardFiles;

public class BoardFileTests
{
    // Files of format 1 must read like this for ever.
    private const string FormatOne = """
        format: 1
        satellite: 7
        version: 258
        start: 2000-01-02T00:00:00Z
        validity: 2h
        network: 3
        roaming_network: 4
        backup_channel: 2226
        max_uplink: 20kB
        capabilities: 16
        pairs:
          A:
            downlink: {channel: 2226, khz: 50}
            uplink: {channel: 1226, khz: 50}
            once: bbsc 90
            subframe: [asc 90, dc 225, dc 225, dsch 15, rac 165]
          B: unused
          C: default
        """;

    [Fact]
    public void A_format_one_file_gives_the_bytes_of_tables_63_and_64()
    {
        byte[] bytes = BoardFile.Parse(FormatOne, "b.yaml").Usable().Bytes;
        Assert.Equal("01" + "070304" + "0102" + "00015180" + "0078" + "10" + "08B2" + "0014" + "00" + "00BF", Convert.ToHexString(bytes, 0, 20));
        Assert.Equal("02" + "08B204CA11" + "66FF1B000000" + "014423555555", Convert.ToHexString(bytes, 20, 18));
        Assert.Equal([720, 0, 720, 0, 0, 0], Enumerable.Range(0, 6).Select(pair => BulletinBoard.FromBytes(bytes).Pair(pair).SubframeSlots()));
    }

    [Fact]
    public void Other_encodings_cases_and_spellings_read_alike()
    {
        string text = FormatOne.Replace("[asc 90, dc 225, dc 225,", "[{asc: 90}, data 225, dc: 225,")
            .Replace("2000-01-02T00:00:00Z", "2 Jan 2000 01:00 +01:00")
            .Replace("{channel: 1226, khz: 50}", "1226").ToUpperInvariant().ReplaceLineEndings("\r\n");
        Assert.Equal(
            BoardFile.Parse(FormatOne, "b.yaml").Board.Bytes,
            BoardFile.FromBytes([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)], "b.yaml").Board.Bytes);
    }

    [Theory]
    [InlineData("format: 1", "format: 2\nnovelty: 1", "b.yaml:1: format: format version 2 needs a later release")]
    [InlineData("rac 165", "rac 179", "b.yaml:16: subframe: 'rac 179' cannot be signalled")]
    [InlineData("rac 165", "rack 165", "did you mean 'rac'?")]
    [InlineData("rac 165", "dc 15, dc 15, dc 15, dc 15, dc 15, dc 15, dc 15, dc 15", "there are 12 logical channels")]
    [InlineData("2h", "46d", "b.yaml:5: validity:")]
    [InlineData("20kB", "20", "b.yaml:9: max_uplink:")]
    [InlineData("1226, khz: 50", "1226, khz: 25", "b.yaml:14: khz:")]
    [InlineData("C: default", "G: default", "b.yaml:18: unknown key 'G'")]
    public void What_a_board_cannot_hold_is_refused_with_its_line(string from, string to, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => BoardFile.Parse(FormatOne.Replace(from, to), "b.yaml")).Message);

    [Theory]
    [InlineData("rac 165", "rac 150", "b.yaml:16: pair A: the slot map does not fill the frame",
        "leave 45 of them over. Make the subframe 720 slots (15 more)")]
    [InlineData("dc 225, dsch", "dc 75, dc 75, dc 75, dsch", "b.yaml:16: pair A:",
        "4 DCs need 20, and the subframe has 15. Make the DSCH 30 slots")]
    [InlineData("channel: 1226", "channel: 1227", "b.yaml:14: pair A:", "uplink channel 1227 does not exist")]
    [InlineData("2226, khz: 50", "2226, khz: 150", "b.yaml:13: pair A:", "use one of 1225, 2225")]
    [InlineData("rac 165", "empty 165", "b.yaml:16: pair A:", "guard slot")]
    [InlineData("bbsc 90", "empty 90", "b.yaml:11:", "ships would never hear this board")]
    public void A_problem_is_put_in_an_operators_words(string from, string to, string place, string words)
    {
        string problem = Assert.Single(BoardFile.Parse(FormatOne.Replace(from, to), "b.yaml").Problems());
        Assert.StartsWith(place, problem);
        Assert.Contains(words, problem);
    }

    [Fact]
    public void The_check_agrees_with_the_payload_and_what_passes_survives_being_written()
    {
        var random = new Random(5);
        int usable = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            var board = new BulletinBoard { StartSeconds = random.Next() };
            for (int changes = random.Next(1, 4); changes > 0; changes--)
            {
                board.Bytes[random.Next(20, BulletinBoard.SignedLength)] ^= (byte)(1 << random.Next(8));
            }

            bool accepted = new SlotMap().Load(board) == BoardFault.None;
            Assert.Equal(accepted, BoardCheck.Problems(board).Count == 0);
            if (accepted && usable++ < 100)
            {
                Assert.Empty(BoardDiff.Between(board, BoardFile.Parse(BoardWriter.Yaml(board), "b.yaml").Usable()));
            }
        }

        Assert.InRange(usable, 100, 2000);
    }

    [Fact]
    public void The_end_of_a_board_is_warned_of()
    {
        var file = BoardFile.Parse(FormatOne, "b.yaml");
        Assert.Empty(file.Warnings(Instant.FromUtc(1999, 12, 1, 0, 0)));
        Assert.Contains("b.yaml:5: the board expires in 2 h", Assert.Single(file.Warnings(Instant.FromUtc(2000, 1, 2, 0, 0))));
        Assert.Contains("expired at 2000-01-02T02:00:00Z", Assert.Single(file.Warnings(Instant.FromUtc(2000, 1, 2, 2, 0))));
    }

    [Fact]
    public void A_board_that_ships_could_overlook_is_warned_of()
    {
        var file = BoardFile.Parse("satellite: 1\npairs: {A: {once: asc 90, subframe: [bbsc 90, dc 225, dc 225, dsch 15, rac 165]}}", "b.yaml");

        Assert.Contains("no BBSC comes first", Assert.Single(file.Warnings(Instant.FromUtc(2000, 1, 1, 0, 0))));
    }

    [Fact]
    public void A_diff_names_only_what_changed() => Assert.Equal(
        [new("pair A LC 2", "dc 225", "dc 210"), new("pair A LC 5", "rac 165", "rac 180")],
        BoardDiff.Between(
            BoardFile.Parse(FormatOne, "a").Board,
            BoardFile.Parse(FormatOne.Replace("90, dc 225", "90, dc 210").Replace("165", "180"), "b").Board));

    [Fact]
    public void The_drawings_show_the_default_map_of_the_standard()
    {
        string[] titles = [.. XDocument.Parse(SlotMapDrawing.Svg(new BulletinBoard())).Descendants()
            .Where(e => e.Name.LocalName == "title").Select(e => e.Value)];
        Assert.Contains("LC 9, RAC: slots 630 to 808", titles);
        Assert.Contains("LC 13, ASC: slots 1530 to 1619", titles);
        Assert.Contains("|BBBBBB|AAAAAA|DD|DDDDDD|DDDDDD|DDDDDD|DDDDDD|DD|SS|RRRRRRRRRRRR|", SlotMapDrawing.Text(new BulletinBoard()));
    }
}

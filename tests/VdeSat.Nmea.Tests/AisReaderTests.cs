using System.Text;
using CsCheck;
using NodaTime;

namespace VdeSat.Nmea.Tests;

public sealed class AisReaderTests
{
    private static readonly Instant Heard = Instant.FromUnixTimeSeconds(1_766_100_000);
    private static readonly string Report = AisSentences.Position(257_000_001, 72, -20);

    [Theory]
    [InlineData("c:1766100000")]
    [InlineData("s:vardo,c:1766100000000,n:7")]
    [InlineData("c:1766100000.0,q:u")]
    public void A_TAG_block_gives_the_time_in_seconds_or_milliseconds(string tag) =>
        Assert.Equal(Heard, new AisReader().Read(Tag(tag) + Report)!.Time);

    [Fact]
    public void A_Gatehouse_time_holds_for_the_next_sentence_alone()
    {
        var reader = new AisReader();
        reader.Read("$" + Sentence.WithChecksum("PGHP,1,2025,12,18,23,20,0,0,219,,1,1,00"));

        Assert.Equal((Heard, null), (reader.Read(Report)!.Time, reader.Read(Report)!.Time));
    }

    [Fact]
    public void Parts_of_two_stations_messages_are_kept_apart_and_a_part_without_its_beginning_is_counted()
    {
        (string first, string second) = (Named(257_000_001, "POLAR STAR"), Named(257_000_002, "HAVBRIS"));
        var reader = new AisReader();
        string[] lines =
        [
            Tag("g:1-2-71,s:a,c:1766100000") + Part(1, first[..24]), Tag("g:1-2-72,s:b") + Part(1, second[..24]),
            Tag("g:2-2-71") + Part(2, first[24..]), Tag("g:2-2-72") + Part(2, second[24..]), Part(2, second[24..]),
        ];

        Assert.Equal(
            [(257_000_001u, "POLAR STAR", Heard), (257_000_002u, "HAVBRIS", null)],
            lines.Select(line => reader.Read(line)).OfType<AisReport>().Select(report => (report.Mmsi, report.Name, report.Time)));
        Assert.Equal(1, reader.BadLines);
    }

    [Fact]
    public void A_changed_character_in_the_sentence_or_its_TAG_block_is_never_believed()
    {
        string line = Tag("c:1766100000") + Report;
        for (int i = 1; i < line.Length; i++)
        {
            Assert.Null(new AisReader().Read(line[..i] + (char)(line[i] ^ 1) + line[(i + 1)..]));
        }
    }

    [Fact]
    public void Any_fields_under_a_right_checksum_give_a_position_on_the_Earth_or_none()
    {
        var reader = new AisReader();
        string[] numbers = ["", "0", "1", "1", "2", "9", "-1", "x"];
        Gen<string> small = Gen.Int[0, numbers.Length - 1].Select(index => numbers[index]);
        Gen.Select(small, small, Gen.String[Gen.Char["1235BCHK0wW`"], 0, 80], small, Gen.String[Gen.Char["cgs:-,.09G"], 0, 20]).Sample(
            (count, number, payload, fill, tag) =>
                reader.Read(Tag(tag) + "!" + Sentence.WithChecksum($"AIVDO,{count},{number},1,A,{payload},{fill}"))?.Position
                    is null or ( >= -90 and <= 90, >= -180 and <= 180),
            seed: "0000000000a1",
            iter: 5000,
            threads: 1);
        Assert.InRange(reader.BadLines, 1, reader.Lines - 1);
    }

    [Fact]
    public void Lines_are_found_however_the_bytes_are_cut_and_an_endless_one_costs_only_itself()
    {
        var reader = new AisReader();
        List<AisReport?> reports = [];
        var splitter = new LineSplitter(line => reports.Add(reader.Read(line)));

        foreach (byte[] piece in Encoding.ASCII.GetBytes($"{Report}\r\n{Report}{new string('x', 100_000)}\n{Report}\r").Chunk(7))
        {
            splitter.Write(piece);
        }

        Assert.Equal([(72, -20), null, (72, -20)], reports.Select(report => report?.Position));
    }

    private static string Tag(string parameters) => $"\\{Sentence.WithChecksum(parameters)}\\";

    private static string Part(int number, string payload) => "!" + Sentence.WithChecksum($"AIVDM,2,{number},4,A,{payload},0");

    private static string Named(uint mmsi, string name) =>
        SixBit.Pack([(5, 6), (0, 2), (mmsi, 30), (0, 32), (0, 42), .. name.PadRight(52, '@').Select(letter => (letter & 63L, 6))]).Text;
}

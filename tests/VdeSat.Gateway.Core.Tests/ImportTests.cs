using System.Text;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Tests;

public sealed class ImportTests : IDisposable
{
    private readonly Rig _rig = new();

    private DirectoryService Ships => _rig.Core.Directory;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task A_bad_row_is_listed_by_its_line_and_the_rest_are_taken()
    {
        (string Row, string Cause)[] cases =
        [
            ("B,2.57E+08,1,1", "not a whole number"), ("B,257000002,95,1", "outside"), ("B,257000002,1,", "lon"),
            ("B,257000002,1,1,1", "more cells"), ("B,1056261001,1,1", "outside"), ("B,123,1,1", "nine digits"), ("B,002570001,1,1", "coast"),
            ("B,992191001,1,1", "aid to navigation"), ("a,257000003,1,1", "line 2"), ("All,257000004,1,1", "every ship"),
            ("12345,257000005,1,1", "needs a letter"),
        ];

        ImportResult result = await ImportAsync($"name,mmsi,lat,lon\nA@@@,257000001,1,1\n{string.Join('\n', cases.Select(c => c.Row))}");

        Assert.Equal(cases.Length, result.PassedOver);
        Assert.All(cases, (c, index) => Assert.Contains(c.Cause, result.Warnings.Single(w => w.StartsWith($"f:{index + 3}:", StringComparison.Ordinal))));
        Assert.Contains("no time", result.Warnings[^1]);
        Assert.Equal(["A", "257000003", "257000004", "257000005"], Ships.List().Select(row => row.Name));
        await Assert.ThrowsAsync<InputException>(() => ImportAsync("name,mmsi\nShort,123"));
    }

    [Theory]
    [InlineData("Sea Star", "SEASTAR")]
    [InlineData("St. Olav", "st-olav")]
    public async Task A_name_moves_to_another_ship_only_when_asked(string first, string second)
    {
        await ImportAsync($"mmsi,name\n257000041,{first}");

        Assert.Contains("--move-names", Assert.Single((await ImportAsync($"mmsi,name\n538000042,{second}")).Warnings));
        Assert.Equal(257_000_041u, Ships.Resolve(second)?.Mmsi);
        await ImportAsync($"mmsi,name\n538000042,{second}", new(MovesNames: true));
        Assert.Equal(538_000_042u, Ships.Resolve(second)?.Mmsi);
    }

    [Fact]
    public async Task The_exports_of_AIS_services_give_the_same_position_time_and_motion()
    {
        var time = Instant.FromUtc(2026, 3, 1, 0, 0, 5);
        string[] exports =
        [
            "mmsi;date_time_utc;lon;lat;sog;cog\n257000001;2026-03-01 00:00:05;18.5;69.5;8;120",
            "ssvid,timestamp,speed,course,lat,lon\n257000001.0,1772323205.0,8,120,69.5,18.5",
            "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,COG\n01/03/2026 00:00:05,Class A,257000001,69.5,18.5,8,120\n"
                + "01/03/2026 00:00:09,Class A,257000001,91.000000,0.000000,,",
            "mmsi,date,time,lat,lon,sog,cog\n257000001,03/01/2026,00:00:05,69.5,18.5,8,120\n257000001,02/27/2026,00:00,1,1,102.3,360",
            """[{"mmsi":257000001,"latitude":69.5,"longitude":18.5,"speedOverGround":8,"courseOverGround":120,"msgtime":"2026-03-01T00:00:05Z"}]""",
            Nmea.AisSentences.Position(Rig.Ship, 69.5, 18.5, 8, 120, time),
        ];

        foreach (string export in exports)
        {
            Assert.Equal(0, (await ImportAsync(export)).PassedOver);
            ShipPosition read = Ships.Position(Rig.Ship)!;
            Assert.Equal((69.5, 18.5, time, 8, 120), (read.LatitudeDeg, read.LongitudeDeg, read.Time, read.SpeedKnots, read.CourseDeg));
            await Ships.RemoveAsync("257000001");
        }

        const string Unsure = "mmsi,time,lat,lon\n257000001,01/03/2026 00:00:05,1,1";
        Assert.Contains("--dates", (await Assert.ThrowsAsync<InputException>(() => ImportAsync(Unsure))).Message);
        await ImportAsync(Unsure, new(Dates: DateOrder.DayFirst));
        Assert.Equal(time, Ships.Position(Rig.Ship)!.Time);
    }

    [Fact]
    public async Task A_list_in_a_code_page_is_read_right_or_refused_and_naming_the_code_page_always_serves()
    {
        (string Encoding, string Names, bool IsSure)[] lists =
        [
            ("windows-1251", "Академик Фёдоров,Капитан Драницын,Михаил Сомов,Ямал", true), ("koi8-r", "Капитан Драницын,Михаил Сомов", true),
            ("shift_jis", "しらせ,みらい,さんふらわあ さっぽろ,第八日本丸", true), ("windows-1252", "Havbør,Ægir,Þór", true),
            ("windows-1251", "АКАДЕМИК ФЁДОРОВ,КАПИТАН ДРАНИЦЫН,МИХАИЛ СОМОВ", true), ("shift_jis", "海王丸,日本丸,第八福竜丸,飛鳥", true),
            ("cp866", "КАПИТАН ДРАНИЦЫН,МИХАИЛ СОМОВ", false), ("euc-jp", "しらせ,みらい,海王丸,日本丸", false), ("big5", "長賜,長榮,海研一號,新海研", false),
            ("windows-1255", "חיפה,אשדוד,ירושלים,אילת", false), ("windows-1256", "الإسكندرية,السلام,الرياض", false),
            ("windows-1253", "ΕΛΕΥΘΕΡΙΟΣ ΒΕΝΙΖΕΛΟΣ,ΝΗΣΟΣ ΧΙΟΣ", false), ("windows-874", "กรุงเทพ,ภูเก็ต,สงขลา", false),
            ("windows-1251", "Ямал", false), ("shift_jis", "海王丸", false), ("gbk", "雪龙,向阳红,东方红,大洋一号", false),
            ("windows-1250", "Dar Młodzieży", false), ("euc-kr", "아라온,한바다호,이사부", false), ("windows-1253", "Ελευθέριος Βενιζέλος", false),
        ];

        foreach ((string encoding, string names, bool isSure) in lists)
        {
            string text = "mmsi,name\n" + string.Join('\n', names.Split(',').Select((name, index) => $"{Rig.Ship + index},{name}"));
            byte[] bytes = TextEncodings.Find(encoding)!.GetBytes(text);
            string? read = null;
            Exception? refusal = Record.Exception(() => read = UserText.DecodeSurely(bytes, "f", null, _ => { }));

            Assert.True(read == text || (!isSure && refusal?.Message.Contains("--encoding") == true), $"{encoding}: {read}{refusal?.Message}");
            await Ships.ImportAsync("f", bytes, new(encoding, MovesNames: true));
            Assert.Equal(Rig.Ship, Ships.Resolve(names.Split(',')[0])?.Mmsi);
        }
    }

    private Task<ImportResult> ImportAsync(string text, ImportOptions? options = null) =>
        Ships.ImportAsync("f", Encoding.UTF8.GetBytes(text), options);
}

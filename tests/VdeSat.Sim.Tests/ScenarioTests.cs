using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Json.Schema;
using NodaTime;
using VdeSat.Files;
using VdeSat.Orbits;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Tests;

public class ScenarioTests
{
    private static readonly string SchemaText = File.ReadAllText(Study.Example("../scenario.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    [Theory]
    [InlineData("trafic: []", ":8: unknown key 'trafic'; did you mean 'traffic'?")]
    [InlineData("  - {mmsi: 257000001, lat: 1, lon: 2}", ":8: mmsi: two ships have the MMSI")]
    [InlineData("  - {mmsi: 257000002, lat: 91, lon: 2}", ":8: lat: '91' is outside -90 to 90")]
    [InlineData("  - {mmsi: 12, lat: 1, lon: 2}", ":8: mmsi: '12' is not a ship's MMSI")]
    [InlineData("  - {count: 999999, area: {south: 1, north: 2}}", ":8: count: '999999' is outside")]
    [InlineData("traffic:\n  - {to: 257000009, text: x}", ":9: to: no ship in 'ships' has the MMSI")]
    [InlineData("traffic:\n  - {to: all, file: gone.png}", "gone.png: no such file")]
    [InlineData("traffic:\n  - {to: all}", ":9: traffic: give exactly one of")]
    [InlineData("traffic:\n  - {to: all, size: 1MB}", ":9: size: '1MB' is outside")]
    [InlineData("traffic:\n  - {to: all, text: x, name: ../x}", ":9: name: '../x' cannot be a file name")]
    [InlineData("traffic:\n  - {to: all, text: x, at: 2h}", ":9: at: the scenario is over after 13 min")]
    [InlineData("traffic:\n  - {from: 257000001, to: 257000001, text: x}", "cannot send to itself")]
    [InlineData("faults:\n  - {kind: feeder_outage, satellite: 7}", ":9: satellite: no satellite has the ID 7")]
    [InlineData("version: 2\nwarp: 9", ":8: version: format version 2 needs a later release")]
    public void A_bad_scenario_gets_its_file_line_and_cause(string rest, string message)
    {
        using var study = new Study(rest);
        string error = Assert.Throws<InputException>(() => study.Load()).Message;
        Assert.StartsWith(study.Path + ":", error);
        Assert.Contains(message, error);
    }

    [Fact]
    public void A_scenario_saved_on_windows_reads_like_a_clean_one()
    {
        using var study = new Study("");
        string odd = Study.Opening.Replace("2026-08-22T00:34:00Z", "22 Aug 2026 00:34")
            .Replace("fidelity: link", "Fidelity: LINK").Replace("\n", "\r\n");
        File.WriteAllText(study.Path, odd, Encoding.Unicode);
        Scenario scenario = study.Load();
        Assert.Equal((Instant.FromUtc(2026, 8, 22, 0, 34), Fidelity.Link, 72.0),
            (scenario.Start, scenario.Fidelity, scenario.Ships[0].Origin.LatitudeDeg));
    }

    [Fact]
    public void A_version_1_scenario_with_every_key_opens_whole_and_fits_the_schema()
    {
        string path = Path.Combine(Needs.Root, "tests", "VdeSat.Sim.Tests", "Fixtures", "scenario-v1.yaml");
        Scenario scenario = ScenarioReader.Load(path);
        Assert.Equal([1, 10, 11, 12, 13], scenario.Satellites.Select(satellite => satellite.Id));
        Assert.Equal((Duplex.Full, 0b101), (scenario.Satellites[0].Duplex, scenario.Satellites[0].Pairs));
        Assert.Equal([257_000_001u, 258_000_001, 258_000_002, 300_000_001, 300_000_002], scenario.Ships.Select(ship => ship.Mmsi));
        Assert.Equal([1, 4, 7, 5], scenario.Traffic.Select(entry => entry.Messages.Count));
        Assert.Equal(
            (1, 1, 3, 375), (scenario.Boards.Count, scenario.Interferers.Count, scenario.Faults.Count, scenario.Channel.AisIntervalSlots));
        Assert.True(Fits(YamlFile.Load(path)));

        // The fixture never changes, so the keys that came later are shown by the starter.
        string text = File.ReadAllText(path) + File.ReadAllText(Path.Combine(Needs.Root, "sim", "VdeSat.Sim", "Scenarios", "starter.yaml"));
        Assert.All(Regex.Matches(SchemaText, "\"(\\w+)\": \\{\\s+\"description\"|\"(\\w+)\": \\{\"description\"")
            .Select(m => m.Groups[1].Value + m.Groups[2].Value)
            .Except(["moment", "latitude", "longitude"]), key => Assert.Contains($"{key}:", text));
    }

    [Fact]
    public void Every_example_and_the_starter_stand_alone_and_fit_the_schema()
    {
        Assert.Equal(9, Examples.All.Count);
        Assert.All(Examples.All.Append(null), name =>
        {
            using var folder = new TempFolder();
            Examples.Write(name, folder["s.yaml"]);
            Assert.Empty(ScenarioReader.Load(folder["s.yaml"]).Warnings);
            Assert.True(Fits(YamlFile.Load(folder["s.yaml"])));
            Assert.True(File.Exists(folder["scenario.schema.json"]));
            Assert.Throws<InputException>(() => Examples.Write(name, folder["s.yaml"]));
        });
        Assert.False(Fits(YamlFile.Parse(Study.Opening + "trafic: []", "s")));
    }

    [Fact]
    public void Breaking_the_mask_and_stale_elements_are_warned_of()
    {
        using var study = new Study("");
        Assert.Contains("breaks the flux density mask", Assert.Single(study.Load("satellites.power_dbw=0").Warnings));
        Assert.Contains(":5: elements:", Assert.Single(study.Load("start=2026-10-01").Warnings));
    }

    [Fact]
    public void A_walker_pattern_places_its_satellites()
    {
        using var study = new Study("", Study.Opening.Replace(
            "{id: 1, elements: norsat-2.tle}", "{walker: {satellites: 6, planes: 3, phasing: 1, inclination_deg: 56, altitude_km: 600}}"));
        Assert.Equal(
            [(0, 0), (0, 180), (120, 60), (120, 240), (240, 120), (240, 300)],
            study.Load().Satellites.Select(s => ((int)s.Orbit.Elements.AscendingNodeDeg, (int)s.Orbit.Elements.MeanAnomalyDeg)));
    }

    [Fact]
    public void A_spread_fleet_is_even_in_area_and_may_cross_the_date_line()
    {
        using var study = new Study("  - {count: 4000, area: {south: 0, north: 90, west: 170, east: -170}}");
        GroundPosition[] places = [.. study.Load().Ships.Skip(1).Select(ship => ship.Origin)];
        Assert.All(places, place => Assert.InRange(Math.Abs(place.LongitudeDeg), 170, 180));
        Assert.InRange(places.Count(place => place.LatitudeDeg < 30), 1880, 2120);
    }

    [Fact]
    public void A_ship_sails_a_nautical_mile_for_each_knot_and_hour()
    {
        var ship = new ShipSpec(257_000_001, new GroundPosition(60, 0)) { SpeedKn = 15 };
        Assert.Equal(61, ship.PositionAfter(4 * 3600).LatitudeDeg, 6);
        Assert.Equal(2, (ship with { CourseDeg = 90 }).PositionAfter(4 * 3600).LongitudeDeg, 6);
    }

    private static bool Fits(YamlValue document) => Schema.Evaluate(JsonSerializer.SerializeToElement(Plain(document))).IsValid;

    private static object? Plain(YamlValue value) =>
        value.Entries?.ToDictionary(entry => entry.Name, Plain) ?? value.Items?.Select(Plain).ToList() ?? (
            double.TryParse(value.Scalar, out double number)
            ? number
            : bool.TryParse(value.Scalar, out bool truth) ? truth : (object?)value.Scalar);
}

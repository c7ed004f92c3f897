using System.Text;
using NodaTime;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Tests;

public sealed class DirectoryTests : IDisposable
{
    private readonly Rig _rig = new();

    private DirectoryService Ships => _rig.Core.Directory;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task Names_and_numbers_resolve_however_they_are_spelt()
    {
        await Ships.SetNameAsync("Polar Star", new ShipAddress(Rig.Ship, 0));
        await Ships.SetNameAsync("polar-star.bridge.printer", new ShipAddress(Rig.Ship, 0x1002));
        (string Name, int? SubAddress)[] cases =
        [
            ("POLAR_STAR", 0), ("257000001", 0), ("PolarStar.Bridge.Printer", 0x1002), ("polar-star.1.2", 0x1002),
            ("257000001.4098", 0x1002), ("\uFFFE", null),
            ("polar-star.bridge.plotter", null), ("polar-star.16.0", null), ("0", null), ("1000000000", null), ("", null), ("\ud800", null),
        ];

        Assert.All(cases, c => Assert.Equal(c.SubAddress is { } sub ? new ShipAddress(Rig.Ship, sub) : null, Ships.Resolve(c.Name)));
        Assert.Equal(("polar-star.bridge.printer", "Polar Star"), (Ships.NameOf(Rig.Ship, 0x1002), Ships.NameOf(Rig.Ship, 5)));
        await Ships.RemoveAsync("257000001");
        Assert.Null(Ships.Resolve("Polar Star"));
    }

    [Fact]
    public async Task An_older_position_does_not_replace_a_newer_one()
    {
        await Ships.SetPositionAsync(Rig.Ship, 72, 20);
        await Ships.SetPositionAsync(Rig.Ship, 10, 10, Rig.Start - Duration.FromHours(1));

        Assert.Equal(72, Ships.Position(Rig.Ship)!.LatitudeDeg);
    }

    [Fact]
    public async Task A_spreadsheets_csv_imports_and_can_be_imported_again()
    {
        const string Text = "Fleet list\r\n\r\nVessel Name;MMSI;Sub-address;Latitude;Longitude;Updated\r\n"
            + "Havbør;257 000 001;;72,5;20,25;21.08.2026 10:00\r\nHavbør.bridge;257000001;4096;;;\r\n;257000002;;33 S;18 E;\r\n;;;;;\r\n";
        byte[] bytes = [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Text)];

        await Ships.ImportAsync("fleet.csv", bytes);
        ImportResult result = await Ships.ImportAsync("fleet.csv", bytes);

        Assert.Equal((2, 2), (result.Names, result.Positions));
        Assert.Equal(
            [("Havbør", 0, 72.5, 20.25), ("Havbør.bridge", 4096, 72.5, 20.25), ("257000002", 0, -33, 18)],
            Ships.List().Select(row => (row.Name, row.SubAddress, row.Position!.LatitudeDeg, row.Position.LongitudeDeg)));
        Assert.Equal(Instant.FromUtc(2026, 8, 21, 10, 0), Ships.Position(Rig.Ship)!.Time);
    }

    [Fact]
    public async Task A_position_from_the_future_gives_way_to_one_of_now()
    {
        await Ships.SetPositionAsync(Rig.Ship, 10, 10, Rig.Start + Duration.FromHours(20));
        await Ships.SetPositionAsync(Rig.Ship, 72, 20);

        Assert.Equal((72, Rig.Start), (Ships.Position(Rig.Ship)!.LatitudeDeg, Ships.Position(Rig.Ship)!.Time));
    }

    [Fact]
    public async Task A_name_has_an_ASCII_spelling_unless_two_ships_share_that()
    {
        string[] names = ["M/V Ægir", "St. Olav", "Академик Фёдоров", "Polar 2.0", "Polar", "Havbør", "Håvbor"];
        foreach ((int index, string name) in names.Index())
        {
            await Ships.SetNameAsync(name, new ShipAddress(Rig.Ship + (uint)index, 0));
        }

        string[] typed = ["mv-aegir", "st-olav.7", "akademik-fedorov", "polar-2-0", "polar.2.0", "havbør", "havbor"];
        Assert.Equal([0, 1, 2, 3, 4, 5, null], typed.Select(name => Ships.Resolve(name)?.Mmsi - Rig.Ship));
    }
}

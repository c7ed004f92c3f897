using NodaTime;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Ships;
using VdeSat.Nmea;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Tests;

public sealed class PositionTests : IDisposable
{
    private readonly Rig _rig = new();

    private DirectoryService Ships => _rig.Core.Directory;

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task Only_a_newer_report_within_reach_moves_a_known_ship()
    {
        var tracker = new PositionTracker(_rig.Core.Database, _rig.Clock, addsUnknownShips: false);
        await _rig.PlaceAsync();
        _rig.Clock.Advance(Duration.FromHours(1));
        AisReport[] reports =
        [
            Report(72.2), Report(72.1) with { Time = _rig.Now - Duration.FromSeconds(1) }, Report(60), new(1, Rig.Ship),
            Report(72.2) with { Time = _rig.Now + Duration.FromHours(1) }, Report(10) with { Mmsi = Rig.Ship + 1 },
        ];

        Array.ForEach(reports, tracker.Offer);
        await tracker.FlushAsync();

        Assert.Equal(72.2, Assert.Single(Ships.List()).Position!.LatitudeDeg);
        Assert.Equal([1, 1, 1, 1, 1, 0], Enum.GetValues<ReportOutcome>().Select(tracker.Count));

        // A ship that keeps to its story is believed in the end.
        foreach (double expected in new[] { 72.2, 60 })
        {
            _rig.Clock.Advance(Duration.FromMinutes(6));
            tracker.Offer(Report(60));
            await tracker.FlushAsync();
            Assert.Equal(expected, Ships.Position(Rig.Ship)!.LatitudeDeg);
        }
    }

    [Fact]
    public async Task Unknown_ships_are_added_if_asked_but_buoys_are_not_and_a_heard_name_is_no_address()
    {
        var tracker = new PositionTracker(_rig.Core.Database, _rig.Clock, addsUnknownShips: true);
        await Ships.SetNameAsync("Sea Star", new ShipAddress(Rig.Ship, 0));

        tracker.Offer(Report(10) with { Mmsi = Rig.Ship + 1, Name = "SEA STAR" });
        tracker.Offer(Report(10) with { Mmsi = 992_191_001 });
        await tracker.FlushAsync();

        Assert.Equal([("Sea Star", null), ("257000002", "SEA STAR")], Ships.List().Select(row => (row.Name, row.HeardName)));
        Assert.Equal(Rig.Ship, Ships.Resolve("sea-star")?.Mmsi);
    }

    [Fact]
    public async Task A_message_is_planned_for_where_course_and_speed_put_the_ship()
    {
        // Thirty knots due north for twenty hours are ten degrees of latitude.
        Instant reported = Rig.Start - Duration.FromHours(20);
        await Ships.SetPositionsAsync(
        [
            new() { Mmsi = Rig.Ship, LatitudeDeg = 62, LongitudeDeg = 20, Time = reported, SpeedKnots = 30, CourseDeg = 0 },
            new() { Mmsi = Rig.Ship + 1, LatitudeDeg = 72, LongitudeDeg = 20, Time = Rig.Start },
            new() { Mmsi = Rig.Ship + 2, LatitudeDeg = 62, LongitudeDeg = 20, Time = reported },
        ]);
        ScriptedPayload payload = await _rig.AddSatelliteAsync(1, Rig.NorSat2);

        for (uint ship = Rig.Ship; ship < Rig.Ship + 3; ship++)
        {
            await _rig.SendAsync(Rig.Message(ship));
        }

        Dictionary<uint, Feeder.Window> first = payload.OnBoard.ToDictionary(submit => submit.Destination, submit => submit.Windows[0]);
        Assert.Equal(first[Rig.Ship + 1], first[Rig.Ship]);
        Assert.NotEqual(first.GetValueOrDefault(Rig.Ship + 2), first[Rig.Ship]);
    }

    [Fact]
    public void Dead_reckoning_crosses_the_date_line_and_stops_after_a_day()
    {
        var report = new ShipPosition { LatitudeDeg = 60, LongitudeDeg = 179, Time = Rig.Start, SpeedKnots = 15, CourseDeg = 90 };
        var ship = new KnownShip(report);

        // At 60 degrees north, a degree of longitude is 30 nautical miles.
        Assert.InRange(ship.PlaceAt(Frames.Of(Rig.Start) + (4 * Frames.PerHour)).DistanceKm(new GroundPosition(60, -179)), 0, 0.01);
        Assert.InRange(report.PlaceAt(Rig.Start + Duration.FromDays(5)).DistanceKm(new GroundPosition(60, -169)), 0, 0.01);
    }

    [Fact]
    public async Task A_message_on_board_for_a_ship_with_no_position_says_why_it_waits()
    {
        await _rig.AddSatelliteAsync(1, Rig.NorSat2);

        Assert.StartsWith("no position is known", _rig.Get(await _rig.SendAsync(Rig.Message())).Reason);
    }

    private static AisReport Report(double latitudeDeg) => new(1, Rig.Ship) { Position = (latitudeDeg, 20) };
}

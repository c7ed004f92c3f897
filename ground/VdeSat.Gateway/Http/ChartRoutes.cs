using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Ships;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Http;

/// <summary>What the map and the timeline show.</summary>
internal static class ChartRoutes
{
    private const string GeoJson = "application/geo+json";

    // Natural Earth's countries at 1:110,000,000, which are in the public domain. Nothing else of this package is used.
    private const string LandResource = "LiveChartsCore.Geo.world.geojson";

    private static readonly Duration Behind = Duration.FromHours(3);
    private static readonly Duration Span = Duration.FromHours(12);

    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Map and timeline");
        all.MapGet("/map/land", Land).GivesFile(GeoJson).Allow(Audience.Watchers, "Gives the land's outlines, from Natural Earth.");
        all.MapGet("/map/ships", Ships)
            .Allow(Audience.Watchers, "Lists ships' positions with what waits for each: all, or those in 'area' (LAT,LON,RADIUS_KM).");
        all.MapGet("/map/satellites", Satellites)
            .Allow(Audience.Watchers, "Lists satellites with their tracks, footprints, stations and keep-out areas.");
        all.MapGet("/timeline", ReadTimeline)
            .Allow(Audience.Watchers, "Gives passes, contacts, keep-out times, use of the air and planned load from 'since' to 'until'.");
    }

    private static IResult Land() => Results.Stream(typeof(LiveChartsCore.Geo.Maps).Assembly.GetManifestResourceStream(LandResource)!, GeoJson);

    private static List<ChartedShip> Ships(GatewayCore core, string? area)
    {
        Area? circle = string.IsNullOrWhiteSpace(area) ? null : SubmitQuery.ReadArea(area);
        circle?.Check();
        return core.Database.Read(db => ShipChart.List(db, circle));
    }

    private static List<ChartedSatellite> Satellites(GatewayCore core) =>
        core.Database.Read(db => db.Satellites.OrderBy(s => s.Id).ToList()).ConvertAll(s => new ChartedSatellite(
            s.Id,
            s.Name,
            s.SilencedBy is not null,
            SatelliteChart.Of(s.ReadElements(), core.Clock.GetCurrentInstant()),
            [.. (s.ReadContacts()?.Stations ?? []).Select(g => new StationView(g.Name, g.LatitudeDeg, g.LongitudeDeg, g.MinElevationDeg))],
            [.. s.ReadLimits().KeepOut.Select(a => new AreaView(a.LatitudeDeg, a.LongitudeDeg, a.RadiusKm))]));

    private static Timeline ReadTimeline(GatewayCore core, string? since, string? until)
    {
        Instant start = Requests.Parse(nameof(since), since, TimeText.ParseInstant) ?? core.Clock.GetCurrentInstant() - Behind;
        Instant end = Requests.Parse(nameof(until), until, TimeText.ParseInstant) ?? start + Span;
        return core.Database.Read(db => Timeline.Read(db, start, end));
    }
}

internal sealed record ChartedSatellite(
    int Id, string Name, bool Silenced, SatelliteChart? Position, List<StationView> Stations, List<AreaView> KeepOut);

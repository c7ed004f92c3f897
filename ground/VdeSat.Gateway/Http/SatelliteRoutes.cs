using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.WebConsole;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Http;

/// <summary>Satellites, their credentials, telemetry and passes.</summary>
internal static class SatelliteRoutes
{
    private const int MaxSamples = 25_000;

    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Satellites");
        all.MapGet("/satellites", List).Allow(Audience.Watchers, "Lists satellites with their feeder state and latest telemetry.");
        all.MapGet("/passes", Passes)
            .Allow(Audience.Watchers, "Lists the next passes over one ship, or over ground stations and the ships last heard of.");
        all.MapGet("/events", Events).Allow(Audience.Watchers, "Lists satellites' events, newest first.");

        RouteGroupBuilder one = all.MapGroup("/satellites/{id}");
        one.MapGet("", Get).Allow(Audience.Watchers, "Gives one satellite.");
        one.MapPut("", SetAsync)
            .Allow(Audience.Operators, "Adds a satellite, or changes what is given. 'elements' is the text of a TLE or an OMM.");
        one.MapDelete("", RemoveAsync).Allow(Audience.Operators, "Removes a satellite. What it held goes back in the queue.");
        one.MapPost("/credentials", CredentialsAsync).GivesFile("application/json")
            .Allow(
                Audience.Operators,
                "Gives the credentials file for the payload. With 'rotate' it has a new key, and the old one stops working.");
        one.MapPut("/transmitter", SwitchAsync).Allow(Audience.Operators, "Orders silence, or ends it.");
        one.MapGet("/telemetry", Samples).Allow(Audience.Watchers, "Lists telemetry, oldest first. 'period' is a duration, 6h by default.");
        one.MapGet("/plots/{plot}", Plot).GivesFile(TelemetryPlots.MediaType)
            .Allow(Audience.Watchers, "Draws telemetry: 'traffic', 'queue' or 'store'.");
    }

    public static SatelliteStatus Find(int id, GatewayCore core) =>
        core.Satellites.List().Find(satellite => satellite.Id == id)
            ?? throw new RefusedException(Refusal.NotFound, $"there is no satellite {id}");

    public static List<SatelliteView> List(GatewayCore core) =>
        core.Satellites.List().ConvertAll(satellite => new SatelliteView(satellite, core.Clock.GetCurrentInstant()));

    private static SatelliteView Get(int id, GatewayCore core) => new(Find(id, core), core.Clock.GetCurrentInstant());

    private static async Task<SatelliteView> SetAsync(int id, SatelliteChange change, GatewayCore core)
    {
        FeederContacts? contacts = null;
        if (change.Stations is not null || change.Windows is not null)
        {
            RefusedException.Unless(change.Stations?.Contains(null!) != true, "a ground station cannot be null");
            RefusedException.Unless(
                change.Windows?.TrueForAll(w => w?.End > w?.Start) != false, "a contact window must end after it starts");
            FeederContacts old = core.Satellites.List().Find(satellite => satellite.Id == id)?.Contacts ?? FeederContacts.Always;
            contacts = new FeederContacts(
                change.Stations?.ConvertAll(s => new GroundStation(s.Name, s.Lat, s.Lon, s.MinElevationDeg)) ?? old.Stations,
                change.Windows?.ConvertAll(w => new Interval(w.Start, w.End)) ?? old.Windows);
        }

        OrbitalElements? before = core.Satellites.List().Find(satellite => satellite.Id == id)?.Elements;
        await core.Satellites.SetAsync(new SatelliteSettings(id)
        {
            Name = change.Name,
            Elements = change.Elements is null ? null : OrbitalElements.Parse(change.Elements),
            Contacts = contacts,
            StorageBytes = change.StorageBytes,
        });
        SatelliteStatus after = Find(id, core);
        return new SatelliteView(after, core.Clock.GetCurrentInstant()) { ElementsDoubt = ElementChange.Doubt(before, after.Elements) };
    }

    private static async Task<NoContent> RemoveAsync(int id, GatewayCore core)
    {
        await core.Satellites.RemoveAsync(id);
        return TypedResults.NoContent();
    }

    private static async Task<IResult> CredentialsAsync(int id, GatewayCore core, BrokerLink link, bool? rotate, string? broker)
    {
        BrokerAddress address = broker is null ? link.Address : BrokerAddress.Parse(broker) with { TrustedPem = link.Address.TrustedPem };
        FeederKey key =
            await core.Satellites.SetAsync(new SatelliteSettings(Find(id, core).Id) { Key = rotate == true ? FeederKey.Generate() : null });
        return Results.Text(new SatelliteCredentials(id, key, address).ToJson(), "application/json");
    }

    private static async Task<SatelliteView> SwitchAsync(int id, TransmitterChange change, Caller caller, GatewayCore core)
    {
        await core.Satellites.SetSilenceAsync(id, change.Silent, caller.Name);
        return Get(id, core);
    }

    private static List<TelemetryView> Samples(int id, GatewayCore core, string? period)
    {
        Duration span = Requests.Parse(nameof(period), period, TimeText.ParseDuration) ?? Duration.FromHours(6);
        return core.Satellites.Telemetry(Find(id, core).Id, core.Clock.GetCurrentInstant() - span, MaxSamples)
            .ConvertAll(sample => new TelemetryView(sample.Time, sample.Read()));
    }

    private static IResult Plot(int id, string plot, GatewayCore core, string? period) =>
        Results.Text(
            TelemetryPlots.Draw(Requests.Choice<TelemetryPlot>(nameof(plot), plot) ?? default, Samples(id, core, period)),
            TelemetryPlots.MediaType);

    private static List<PassView> Passes(GatewayCore core, Intake intake, string? ship, int? limit) => core.Satellites
        .NextPasses(Requests.PageSize(limit ?? 20), string.IsNullOrEmpty(ship) ? null : intake.Resolve(ship).Mmsi)
        .ConvertAll(next => new PassView(
            next.SatelliteId, next.Over, next.Mmsi, next.Pass.Aos, next.Pass.Los, Math.Round(next.Pass.MaxElevationDeg, 1),
            InView: next.Pass.Aos <= core.Clock.GetCurrentInstant()));

    private static List<EventView> Events(GatewayCore core, int? satellite, int? limit) =>
        core.Satellites.Events(satellite, Requests.PageSize(limit))
            .ConvertAll(e => new EventView(e.SatelliteId, e.Time, e.Code, e.Severity, e.Text));
}

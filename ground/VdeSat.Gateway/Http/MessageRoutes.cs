using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Ships;

namespace VdeSat.Gateway.Http;

/// <summary>Messages to ships.</summary>
internal static class MessageRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder messages = api.MapGroup("/messages").WithTags("Messages");
        messages.MapPost("", SubmitAsync).TakesFile()
            .Allow(Audience.Senders, "Sends the body to a ship, an area or all ships. It is on disk when the answer comes.");
        messages.MapGet("", List).Allow(Audience.Users, "Lists messages, newest first. Give the last ID as 'before' for the next page.");
        messages.MapGet("/{id}", Get).Allow(Audience.Users, "Gives a message's state and journey.");
        messages.MapGet("/{id}/content", Content).GivesFile().Allow(Audience.Senders, "Gives a message's body.");
        messages.MapDelete("/{id}", CancelAsync)
            .Allow(Audience.Senders, "Cancels a message. One on board keeps its state until the satellite answers.");
    }

    private static async Task<Accepted<Acceptance>> SubmitAsync(
        [AsParameters] SubmitQuery query, HttpRequest request, Caller caller, Intake intake, GatewayCore core)
    {
        Submission submission = query.Read(request, intake, core.Clock.GetCurrentInstant(), caller);
        Receipt receipt = (await intake.SubmitAsync([submission with { Content = await request.ReadBodyAsync(intake.MaxMessageBytes) }]))[0];
        return TypedResults.Accepted($"/api/v1/messages/{receipt.Id}", new Acceptance(Requests.Text(receipt.Id), receipt.WasDuplicate));
    }

    private static List<MessageView> List(
        Caller caller, GatewayCore core, Intake intake, string? state, string? to, string? sender, long? before, int? limit)
    {
        List<Message> messages = core.Messages.List(
            caller.OnlyOf ?? (string.IsNullOrEmpty(sender) ? null : Accounts.ParseName(sender)),
            Requests.Choice<MessageState>(nameof(state), state),
            string.IsNullOrEmpty(to) ? null : intake.Resolve(to).Mmsi,
            before,
            Requests.PageSize(limit));
        Dictionary<(uint, int), string?> names = messages.Select(m => (m.Destination, m.SubAddress)).Distinct()
            .ToDictionary(address => address, address => core.Directory.NameOf(address.Destination, address.SubAddress));
        return messages.ConvertAll(m => new MessageView(m, names[(m.Destination, m.SubAddress)], null));
    }

    private static MessageView Get(string id, Caller caller, GatewayCore core) => View(Find(id, caller, core), core);

    private static IResult Content(string id, Caller caller, GatewayCore core)
    {
        Message message = Find(id, caller, core);
        return Requests.Download(core.Messages.Content(message.Id) ?? throw Missing(id), message.Name);
    }

    private static async Task<MessageView> CancelAsync(string id, Caller caller, GatewayCore core) =>
        View(await core.Messages.CancelAsync(Find(id, caller, core).Id, caller.Name), core);

    // Another sender's message is answered exactly as one that does not exist.
    private static Message Find(string id, Caller caller, GatewayCore core) =>
        core.Messages.Get(Requests.Id(id)) is { } message && caller.MaySee(message.Sender) ? message : throw Missing(id);

    private static RefusedException Missing(string id) => new(Refusal.NotFound, $"there is no message {InputException.Quote(id)}");

    private static MessageView View(Message message, GatewayCore core) =>
        new(message, core.Directory.NameOf(message.Destination, message.SubAddress), core.Messages.Journey(message));
}

internal sealed record Acceptance(string Id, bool Duplicate);

internal sealed record JourneyStep(Instant Time, MessageState State, int? Satellite, string Detail);

internal sealed record AreaView(double Lat, double Lon, double RadiusKm);

internal sealed class MessageView(Message message, string? shipName, List<JourneyEntry>? journey)
{
    public string Id => Requests.Text(message.Id);

    public MessageState State => message.State;

    /// <summary>The MMSI, or null for a multicast.</summary>
    public uint? To => message.IsMulticast ? null : message.Destination;

    public string? ToName => shipName;

    public int SubAddress => message.SubAddress;

    public AreaView? Area => message.Area is Area area ? new AreaView(area.LatitudeDeg, area.LongitudeDeg, area.RadiusKm) : null;

    public string Name => message.Name;

    public int Bytes => message.Bytes;

    public MessageKind Kind => message.Kind;

    public int Priority => message.Priority;

    public int Repeats => message.Repeats;

    public string Sender => message.Sender;

    public string Via => message.Via;

    public int? Satellite => message.SatelliteId;

    public string? Reason => message.Reason;

    public bool Cancellable => message.Open && message.CancelledBy is null;

    public Instant SubmittedAt => message.SubmittedAt;

    public Instant ExpiresAt => message.ExpiresAt;

    public Instant? ExpectedAt => message.ExpectedAt;

    public Instant? FinishedAt => message.FinishedAt;

    /// <summary>Null in a list.</summary>
    public List<JourneyStep>? Journey => journey?.ConvertAll(step => new JourneyStep(step.Time, step.State, step.SatelliteId, step.Detail));
}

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
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Http;

/// <summary>Messages to ships.</summary>
internal static class MessageRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder messages = api.MapGroup("/messages").WithTags("Messages");
        messages.MapPost("", SubmitAsync).TakesFile()
            .Allow(Audience.Senders, "Sends the body to a ship, an area or all ships. It is on disk when the answer comes.");
        messages.MapGet("", List).Allow(
            Audience.Users,
            "Lists messages, newest first. 'search' is any part of a ship's name, a file name, an ID or a sender. "
            + "Give the last ID as 'before' for the next page.");
        messages.MapGet("/{id}", Get).Allow(Audience.Users, "Gives a message's state and journey.");
        messages.MapGet("/{id}/content", Content).GivesFile().Allow(Audience.Senders, "Gives a message's body.");
        messages.MapDelete("/{id}", CancelAsync)
            .Allow(Audience.Senders, "Cancels a message. One on board keeps its state until the satellite answers.");
    }

    private static async Task<Accepted<Acceptance>> SubmitAsync(
        [AsParameters] SubmitQuery query, HttpRequest request, Caller caller, Intake intake, GatewayCore core)
    {
        List<Submission> submissions = query.Read(request, intake, core.Clock.GetCurrentInstant(), caller);
        await using Stream body = LargeBodies.Spool(request, intake.MaxMessageBytes);
        await request.CopyBodyAsync(body, intake.MaxMessageBytes);
        Receipt[] receipts = await intake.SubmitAsync(submissions.ConvertAll(submission => submission.WithContent(body)));
        var acceptance = new Acceptance(Requests.Text(receipts[0].Id), receipts.All(receipt => receipt.WasDuplicate))
        {
            Ids = [.. receipts.Select(receipt => Requests.Text(receipt.Id))],
            Warning = submissions[0].Area is { } area && Reasons(caller, core).IsEmpty(area) ? WaitReasons.EmptyArea : null,
        };
        return TypedResults.Accepted($"/api/v1/messages/{acceptance.Id}", acceptance);
    }

    private static List<MessageView> List(
        Caller caller, GatewayCore core, Intake intake, string? search, string? state, string? to, string? sender, string? since, string? until,
        long? before, int? limit)
    {
        var wanted = new MessageSearch
        {
            Text = search,
            Sender = caller.OnlyOf ?? (string.IsNullOrEmpty(sender) ? null : Accounts.ParseName(sender)),
            State = Requests.Choice<MessageState>(nameof(state), state),
            Destination = string.IsNullOrEmpty(to) ? null : intake.Resolve(to).Mmsi,
            Since = Requests.Parse(nameof(since), since, TimeText.ParseInstant),
            Until = Requests.Parse(nameof(until), until, TimeText.ParseInstant),
            Before = before,
        };
        List<Message> messages = core.Database.Read(db => wanted.Run(db, Requests.PageSize(limit)));
        WaitReasons reasons = Reasons(caller, core);
        Dictionary<(uint, int), string?> names = messages.Select(m => (m.Destination, m.SubAddress)).Distinct()
            .ToDictionary(address => address, address => core.Directory.NameOf(address.Destination, address.SubAddress));
        return messages.ConvertAll(m => new MessageView(m, names[(m.Destination, m.SubAddress)], reasons.Of(m), null));
    }

    private static MessageView Get(string id, Caller caller, GatewayCore core) => View(Find(id, caller, core), caller, core);

    private static IResult Content(string id, Caller caller, GatewayCore core)
    {
        Message message = Find(id, caller, core);
        return message.IsLarge
            ? LargeBodies.Download(core.Messages.Parts(message.Id), message.Name)
            : Requests.Download(core.Messages.Content(message.Id) ?? throw Missing(id), message.Name);
    }

    private static async Task<MessageView> CancelAsync(string id, Caller caller, GatewayCore core) =>
        View(await core.Messages.CancelAsync(Find(id, caller, core).Id, caller.Name), caller, core);

    // Another sender's message is answered exactly as one that does not exist.
    public static Message Find(string id, Caller caller, GatewayCore core) =>
        core.Messages.Get(Requests.Id(id)) is { } message && caller.MaySee(message.Sender) ? message : throw Missing(id);

    private static RefusedException Missing(string id) => new(Refusal.NotFound, $"there is no message {InputException.Quote(id)}");

    private static MessageView View(Message message, Caller caller, GatewayCore core) => new(
        message, core.Directory.NameOf(message.Destination, message.SubAddress), Reasons(caller, core).Of(message), core.Messages.Journey(message));

    private static WaitReasons Reasons(Caller caller, GatewayCore core) => new(core.Database, mayKnowPositions: caller.Role != Role.Sender);
}

internal sealed record Acceptance(string Id, bool Duplicate)
{
    /// <summary>Every message that was made. A group gets one for each ship, of which <see cref="Id"/> is the first.</summary>
    public List<string> Ids { get; init; } = [];

    public string? Warning { get; init; }
}

internal sealed record JourneyStep(Instant Time, MessageState State, int? Satellite, string Detail);

internal sealed record AreaView(double Lat, double Lon, double RadiusKm);

internal sealed class MessageView(Message message, string? shipName, string? reason, List<JourneyEntry>? journey)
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

    /// <summary>How much of it the ship has confirmed.</summary>
    public int BytesDone => message.State == MessageState.Delivered ? message.Bytes : message.BytesDone;

    /// <summary>Whether its latest attempt was sealed with its ship's key.</summary>
    public bool Sealed => message.SealId is not null;

    public MessageKind Kind => message.Kind;

    public int Priority => message.Priority;

    public int Repeats => message.Repeats;

    public string Sender => message.Sender;

    public string Via => message.Via;

    public int? Satellite => message.SatelliteId;

    public string? Reason => reason;

    public bool Cancellable => message.Open && message.CancelledBy is null;

    public Instant SubmittedAt => message.SubmittedAt;

    public Instant ExpiresAt => message.ExpiresAt;

    public Instant? ExpectedAt => message.ExpectedAt;

    public Instant? FinishedAt => message.FinishedAt;

    /// <summary>Null in a list.</summary>
    public List<JourneyStep>? Journey => journey?.ConvertAll(step => new JourneyStep(step.Time, step.State, step.SatelliteId, step.Detail));
}

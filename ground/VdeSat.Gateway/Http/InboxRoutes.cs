using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Http;

/// <summary>Messages from ships. A sender sees those that a route has made theirs.</summary>
internal static class InboxRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder inbox = api.MapGroup("").WithTags("Inbox");
        inbox.MapGet("/inbox", List).Allow(Audience.Users, "Lists messages from ships: newest first, or oldest first from 'after'.");
        inbox.MapGet("/inbox/{id}", Get).Allow(Audience.Users, "Gives a message from a ship, with its progress along each route.");
        inbox.MapGet("/inbox/{id}/content", Content).GivesFile().Allow(Audience.Senders, "Gives the body of a message from a ship.");
        inbox.MapPost("/inbox/{id}/take", TakeAsync)
            .Allow(Audience.Senders, "Says that you have a message, after which its ship is told that it was delivered.");
        inbox.MapGet("/arriving", (GatewayCore core) => core.Inbox.Arriving())
            .Allow(Audience.Watchers, "Lists the large files that ships have begun to send, and how much of each has come.");
        inbox.MapGet("/asm", Asm)
            .Allow(Audience.Watchers, "Lists the application specific messages that satellites overheard, oldest first.");
    }

    private static List<InboxView> List(Caller caller, GatewayCore core, long? after, long? before, bool? waiting, int? limit) =>
        Views(core.Inbox.List(after, before, waiting ?? false, caller.OnlyOf, Requests.PageSize(limit)), caller, core);

    private static InboxView Get(string id, Caller caller, GatewayCore core) => Views([Find(id, caller, core)], caller, core)[0];

    private static IResult Content(string id, Caller caller, GatewayCore core)
    {
        InboxMessage message = Find(id, caller, core);
        return core.Inbox.CameInParts(message.Id)
            ? LargeBodies.Download(core.Inbox.Parts(message.Id), message.Name)
            : Requests.Download(core.Inbox.Content(message.Id) ?? throw Missing(id), message.Name);
    }

    private static async Task<InboxView> TakeAsync(string id, Caller caller, GatewayCore core) =>
        Views([await core.Inbox.TakeAsync(Find(id, caller, core).Id)], caller, core)[0];

    private static List<AsmView> Asm(GatewayCore core, long? after, int? limit) =>
        core.Inbox.AsmReports(after ?? 0, Requests.PageSize(limit)).ConvertAll(report =>
            new AsmView(Requests.Text(report.Id), report.SatelliteId, report.HeardAt, Convert.ToHexStringLower(report.Payload)));

    private static InboxMessage Find(string id, Caller caller, GatewayCore core) =>
        core.Inbox.Get(Requests.Id(id)) is { } message && caller.MaySee(message.Owner) ? message : throw Missing(id);

    private static RefusedException Missing(string id) => new(Refusal.NotFound, $"the inbox has no message {InputException.Quote(id)}");

    private static List<InboxView> Views(List<InboxMessage> messages, Caller caller, GatewayCore core)
    {
        // Routes are the operator's business, and their errors name hosts and folders.
        List<long> ids = caller.Role == Role.Sender ? [] : messages.ConvertAll(m => m.Id);
        ILookup<long, RouteView> routes = core.Database.Read(db => db.RouteDeliveries.Where(d => ids.Contains(d.InboxId)).ToList())
            .ToLookup(d => d.InboxId, d => new RouteView(d.Route, d.TakenAt is not null, d.Attempts, d.LastError));
        Dictionary<uint, string?> names = messages.Select(m => m.Source).Distinct()
            .ToDictionary(mmsi => mmsi, mmsi => core.Directory.NameOf(mmsi));
        return messages.ConvertAll(m => new InboxView(
            Requests.Text(m.Id), m.Source, names[m.Source], m.Destination, m.IsCopy, m.SubAddress, m.Name, m.Bytes, m.Kind,
            m.SatelliteId, m.HeardAt, m.ReceivedAt, m.TakenAt, [.. routes[m.Id]], m.IsVerified));
    }
}

internal sealed record InboxView(
    string Id, uint From, string? FromName, uint To, bool Copy, int SubAddress, string Name, int Bytes, MessageKind Kind,
    int Satellite, Instant HeardAt, Instant ReceivedAt, Instant? TakenAt, List<RouteView> Routes, bool Verified);

internal sealed record RouteView(string Name, bool Taken, int Attempts, string? Error);

internal sealed record AsmView(string Id, int Satellite, Instant HeardAt, string PayloadHex);

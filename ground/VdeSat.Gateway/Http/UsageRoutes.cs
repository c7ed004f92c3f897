using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Access;
using VdeSat.Gateway.Storage;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Http;

/// <summary>What senders and ships have used, and what senders may use.</summary>
internal static class UsageRoutes
{
    private const string Csv = "text/csv; charset=utf-8";

    public static void Map(RouteGroupBuilder api)
    {
        RouteGroupBuilder all = api.MapGroup("").WithTags("Usage");
        all.MapGet("/usage", Read)
            .Allow(Audience.Watchers, "Adds up what was accepted from 'since' to 'until', 'by' sender, ship or sender_and_ship.");
        all.MapGet("/usage.csv", ReadCsv).GivesFile("text/csv").Allow(Audience.Watchers, "Gives the same as CSV.");
        all.MapGet("/quotas", List).Allow(Audience.Watchers, "Lists senders' quotas, with what each has used since midnight UTC.");
        all.MapPut("/quotas/{sender}", SetAsync).Allow(Audience.Operators, "Limits what a sender may submit in a UTC day.");
        all.MapDelete("/quotas/{sender}", RemoveAsync).Allow(Audience.Operators, "Lifts a sender's quota.");
    }

    private static List<UsageRow> Read(GatewayCore core, string? by, string? since, string? until) => core.Database.Read(db => Usage.Read(
        db,
        Requests.Choice<UsageKey>(nameof(by), by) ?? UsageKey.SenderAndShip,
        Requests.Parse(nameof(since), since, TimeText.ParseInstant) ?? NodaConstants.UnixEpoch,
        Requests.Parse(nameof(until), until, TimeText.ParseInstant) ?? Instant.MaxValue));

    private static IResult ReadCsv(GatewayCore core, string? by, string? since, string? until)
    {
        using var text = new StringWriter();
        CsvFile.Write(
            text,
            ["sender", "mmsi", "ship", "messages", "bytes", "delivered_bytes", "air_time_s"],
            Read(core, by, since, until).Select(r => new object?[] { r.Sender, r.Mmsi, r.Ship, r.Messages, r.Bytes, r.DeliveredBytes, r.AirTimeS }));
        return Results.File(Encoding.UTF8.GetBytes(text.ToString()), Csv, "usage.csv");
    }

    private static List<QuotaView> List(GatewayCore core) =>
        core.Database.Read(db => db.Quotas.OrderBy(q => q.Sender).ToList().ConvertAll(quota => View(db, quota, core)));

    private static Task<QuotaView> SetAsync(string sender, QuotaChange change, GatewayCore core)
    {
        string name = Accounts.ParseName(sender);
        RefusedException.Unless(change is not { BytesPerDay: null, MessagesPerDay: null }, "give 'bytes_per_day' or 'messages_per_day'");
        RefusedException.Unless(change is not ({ BytesPerDay: < 0 } or { MessagesPerDay: < 0 }), "a quota cannot be negative");
        return core.Database.WriteAsync(db =>
        {
            Quota quota = db.Quotas.Find(name) ?? db.Quotas.Add(new Quota { Sender = name }).Entity;
            (quota.BytesPerDay, quota.MessagesPerDay) = (change.BytesPerDay, change.MessagesPerDay);
            return View(db, quota, core);
        });
    }

    private static async Task<NoContent> RemoveAsync(string sender, GatewayCore core)
    {
        string name = Accounts.ParseName(sender);
        await core.Database.WriteAsync(db =>
            db.Quotas.Remove(db.Quotas.Find(name) ?? throw new RefusedException(Refusal.NotFound, $"{name} has no quota")));
        return TypedResults.NoContent();
    }

    private static QuotaView View(GatewayDb db, Quota quota, GatewayCore core)
    {
        (int messages, long bytes) = Quotas.UsedToday(db, quota.Sender, core.Clock.GetCurrentInstant());
        return new QuotaView(quota.Sender, quota.BytesPerDay, quota.MessagesPerDay, bytes, messages);
    }
}

internal sealed record QuotaChange(long? BytesPerDay = null, int? MessagesPerDay = null);

internal sealed record QuotaView(string Sender, long? BytesPerDay, int? MessagesPerDay, long BytesToday, int MessagesToday);

using System.IO.Enumeration;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Mail;
using VdeSat.Gateway.Messages;

namespace VdeSat.Gateway.Routes;

/// <summary>
/// Takes ships' messages along the configured routes. A message counts as taken, and its ship is told, once every route that matches
/// has taken it. Each route runs by itself, so that a dead one holds up no other. Retries go by the real clock.
/// </summary>
internal sealed class Router(GatewayCore core, IReadOnlyList<RouteConfig> routes, Relay? relay, GatewayMetrics metrics, ILogger log)
    : IDisposable
{
    private const int Batch = 100;

    private readonly RouteTargets _targets = new(relay);
    private readonly List<string> _names = [.. routes.Where(RouteTargets.HasTarget).Select(route => route.Name)];

    private static Instant Now => SystemClock.Instance.GetCurrentInstant();

    public static bool Matches(RouteConfig route, InboxMessage message) =>
        (route.Copies || !message.IsCopy)
        && (route.From.Count == 0 || route.From.Contains(message.Source))
        && (route.To.Count == 0 || route.To.Contains(message.Destination))
        && (route.SubAddress is null || route.SubAddress == message.SubAddress)
        && (route.FilePattern == "*" || FileSystemName.MatchesSimpleExpression(route.FilePattern, message.Name));

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(routes.Where(RouteTargets.HasTarget)
        .Select(route => Chore.RepeatAsync($"Route {route.Name}", cancel => DeliverNextAsync(route, cancel), log, stop))
        .Append(Chore.RepeatAsync("Routing", AssignAsync, log, stop)));

    public void Dispose() => _targets.Dispose();

    private async Task<bool> AssignAsync(CancellationToken stop) =>
        core.IsLeader && core.Database.Read(db => db.Inbox.Any(m => !m.Routed)) && await core.Database.WriteAsync(
            db =>
            {
                foreach (InboxMessage message in db.Inbox.Where(m => !m.Routed).OrderBy(m => m.Id).Take(Batch).ToList())
                {
                    List<RouteConfig> matching = [.. routes.Where(route => Matches(route, message))];
                    message.Routed = true;
                    message.Owner = matching.Find(route => route.Owner is not null)?.Owner;

                    // What a reader of the inbox has already taken is not sent a second way.
                    db.RouteDeliveries.AddRange(matching
                        .Where(route => RouteTargets.HasTarget(route) && (message.TakenAt is null || message.IsCopy))
                        .Select(route => new RouteDelivery { InboxId = message.Id, Route = route.Name, NextAttemptAt = Now }));
                }

                return true;
            },
            stop);

    private async Task<bool> DeliverNextAsync(RouteConfig route, CancellationToken stop)
    {
        Instant now = Now;
        RouteDelivery? due = !core.IsLeader ? null : core.Database.Read(db => db.RouteDeliveries
            .Where(d => d.Route == route.Name && d.TakenAt == null && d.NextAttemptAt <= now)
            .OrderBy(d => d.NextAttemptAt).ThenBy(d => d.InboxId).FirstOrDefault());
        if (due is null)
        {
            return false;
        }

        string? fault = null;
        try
        {
            await _targets.DeliverAsync(route, core.Inbox.Get(due.InboxId)!, core.Inbox.Content(due.InboxId)!, stop);
            log.LogInformation("Route {Route} took inbox message {InboxId}", route.Name, due.InboxId);
        }
        catch (Exception e) when (!stop.IsCancellationRequested)
        {
            fault = SafeText.Line(e.Message);
            log.LogWarning(
                "Route {Route} did not take inbox message {InboxId}, and will be tried again: {Cause}", route.Name, due.InboxId, fault);
        }

        metrics.Routed(route.Name, taken: fault is null);
        await RecordAsync(due, fault);
        return fault is null;
    }

    private Task RecordAsync(RouteDelivery attempted, string? fault) => core.Database.WriteAsync(db =>
    {
        List<RouteDelivery> all = [.. db.RouteDeliveries.Where(d => d.InboxId == attempted.InboxId && _names.Contains(d.Route))];
        RouteDelivery delivery = all.Single(d => d.Route == attempted.Route);
        delivery.Attempts++;
        delivery.LastError = fault;
        delivery.TakenAt ??= fault is null ? Now : null;
        delivery.NextAttemptAt = Now + Duration.FromTimeSpan(Chore.Backoff(delivery.Attempts));
        if (all.TrueForAll(d => d.TakenAt is not null))
        {
            core.Inbox.Take(db, attempted.InboxId);
        }
    });
}

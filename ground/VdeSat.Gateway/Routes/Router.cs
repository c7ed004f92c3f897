using System.Collections.Concurrent;
using System.IO.Enumeration;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Hosting;
using VdeSat.Gateway.Mail;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Routes;

/// <summary>
/// Takes ships' messages along the configured routes. A message counts as taken, and its ship is told, once every route that matches
/// has taken it. Each route runs by itself, so that a dead one holds up no other. Retries go by the real clock.
/// </summary>
internal sealed class Router(GatewayCore core, IReadOnlyList<RouteConfig> routes, Relay? relay, GatewayMetrics metrics, ILogger log)
    : IDisposable
{
    private const int Batch = 100;

    private readonly RouteTargets _targets = new(relay, core.Directory);
    private readonly List<string> _names = [.. routes.Where(RouteTargets.HasTarget).Select(route => route.Name)];
    private readonly ConcurrentDictionary<string, (RouteDelivery Attempted, string? Fault)> _unrecorded = new();
    private bool _hasRerouted;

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

    private async Task<bool> AssignAsync(CancellationToken stop)
    {
        // Only the leader's routes count: a gateway that stands by may have older or newer ones.
        if (!core.IsLeader)
        {
            _hasRerouted = false;
            return false;
        }

        if (!_hasRerouted && core.Database.Read(db => Stranded(db).Any()))
        {
            await core.Database.WriteAsync(db => Stranded(db).ExecuteUpdate(set => set.SetProperty(m => m.Routed, false)), stop);
        }

        _hasRerouted = true;
        if (!core.Database.Read(db => db.Inbox.Any(m => !m.Routed)))
        {
            return false;
        }

        await core.Database.WriteAsync(
            db => db.Inbox.Where(m => !m.Routed).OrderBy(m => m.Id).Take(Batch).ToList().ForEach(message => Assign(db, message)), stop);
        return true;
    }

    /// <summary>The messages that wait for a route that has been renamed or removed.</summary>
    private IQueryable<InboxMessage> Stranded(GatewayDb db) =>
        db.Inbox.Where(m => db.RouteDeliveries.Any(d => d.InboxId == m.Id && d.TakenAt == null && !_names.Contains(d.Route)));

    private void Assign(GatewayDb db, InboxMessage message)
    {
        List<RouteConfig> matching = [.. routes.Where(route => Matches(route, message))];
        message.Routed = true;
        message.Owner = matching.Find(route => route.Owner is not null)?.Owner ?? message.Owner;

        // What a reader of the inbox has already taken is not sent a second way.
        List<RouteDelivery> earlier = [.. db.RouteDeliveries.Where(d => d.InboxId == message.Id)];
        List<RouteDelivery> added = [.. matching
            .Where(route => RouteTargets.HasTarget(route) && (message.TakenAt is null || message.IsCopy))
            .Where(route => !earlier.Exists(d => d.Route == route.Name))
            .Select(route => new RouteDelivery { InboxId = message.Id, Route = route.Name, NextAttemptAt = Now })];
        db.RouteDeliveries.AddRange(added);

        // With no route to stand in, the old one's row stays, so that a leader with other routes finds the message again.
        List<RouteDelivery> current = [.. earlier.Where(d => _names.Contains(d.Route)), .. added];
        if (current.Count > 0)
        {
            db.RouteDeliveries.RemoveRange(earlier.Except(current).Where(d => d.TakenAt is null));
            TakeIfDone(db, current);
        }
    }

    private async Task<bool> DeliverNextAsync(RouteConfig route, CancellationToken stop)
    {
        await RecordAsync(route);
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
        _unrecorded[route.Name] = (due, fault);
        await RecordAsync(route);
        return fault is null;
    }

    /// <summary>Stores a route's last attempt. While the database refuses, this is what is tried again, and not the delivery.</summary>
    private async Task RecordAsync(RouteConfig route)
    {
        if (_unrecorded.TryGetValue(route.Name, out var last))
        {
            await core.Database.WriteAsync(db => Record(db, last.Attempted, last.Fault));
            _unrecorded.TryRemove(route.Name, out _);
        }
    }

    private void Record(GatewayDb db, RouteDelivery attempted, string? fault)
    {
        List<RouteDelivery> all = [.. db.RouteDeliveries.Where(d => d.InboxId == attempted.InboxId && _names.Contains(d.Route))];
        if (all.Find(d => d.Route == attempted.Route) is { } delivery)
        {
            delivery.Attempts++;
            delivery.LastError = fault;
            delivery.TakenAt ??= fault is null ? Now : null;
            delivery.NextAttemptAt = Now + Duration.FromTimeSpan(Chore.Backoff(delivery.Attempts));
            TakeIfDone(db, all);
        }
    }

    private void TakeIfDone(GatewayDb db, List<RouteDelivery> deliveries)
    {
        if (deliveries.TrueForAll(d => d.TakenAt is not null))
        {
            core.Inbox.Take(db, deliveries[0].InboxId);
        }
    }
}

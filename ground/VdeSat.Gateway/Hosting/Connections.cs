using VdeSat.Gateway.Ais;
using VdeSat.Gateway.Configuration;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Hosting;

/// <summary>How a route from ships is.</summary>
/// <param name="Name">Its name in the settings.</param>
/// <param name="Waiting">The messages that it has yet to take.</param>
/// <param name="Failing">Whether any of those has been tried and not taken.</param>
/// <param name="Error">Why the newest of them was not taken.</param>
internal sealed record RouteState(string Name, int Waiting, bool Failing, string? Error);

/// <summary>How the gateway's connections to the world are: AIS feeds, routes, and the relay that takes its notices to senders.</summary>
internal sealed class Connections(GatewayCore core, GatewayConfig config)
{
    /// <summary>Filled while the gateway starts.</summary>
    public List<AisFeed> Feeds { get; } = [];

    /// <summary>Why the relay did not take a notice in the last round, or null if it took them all.</summary>
    public string? RelayProblem { get; set; }

    public List<RouteState> Routes() => core.Database.Read(db => config.Routes.Select(route =>
    {
        IQueryable<RouteDelivery> waiting = db.RouteDeliveries.Where(d => d.TakenAt == null && d.Route == route.Name);
        string? error = waiting.Where(d => d.LastError != null).OrderByDescending(d => d.InboxId).Select(d => d.LastError).FirstOrDefault();
        return new RouteState(route.Name, waiting.Count(), error is not null, error);
    }).ToList());

    public IEnumerable<Trouble> Troubles()
    {
        foreach (AisFeed feed in Feeds)
        {
            foreach (string text in feed.Warnings())
            {
                yield return new(AlarmCause.SilentAisFeed, feed.Name, AlarmSeverity.Warning, text);
            }
        }

        foreach (RouteState route in Routes().Where(route => route.Failing))
        {
            string text = $"route {route.Name} is failing, with {route.Waiting} waiting for it: {route.Error}";
            yield return new(AlarmCause.FailingRoute, $"route {route.Name}", AlarmSeverity.Warning, text);
        }

        if (RelayProblem is { } problem)
        {
            yield return new(AlarmCause.MailRelay, "relay", AlarmSeverity.Warning, $"the mail relay does not take notices to senders: {problem}");
        }
    }
}

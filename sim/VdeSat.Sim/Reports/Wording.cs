using NodaTime;
using NodaTime.Text;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Reports;

/// <summary>A run's figures as people read them, in the report and on the terminal alike.</summary>
public static class Wording
{
    private const string Nothing = "-";

    private static readonly InstantPattern ClockPattern = InstantPattern.CreateWithInvariantCulture("HH:mm:ss.f");
    private static readonly InstantPattern SecondPattern = InstantPattern.General;

    public static IReadOnlyList<string> TrafficHeadings { get; } = ["From", "To", "Name", "Bytes", "State", "Finished", "Latency", "Note"];

    /// <summary>A row for each of the first traffic entries, and one that counts the rest.</summary>
    public static IEnumerable<TableCell[]> TrafficRows(RunResult run, int most) => run.Scenario.Traffic.Count <= most
        ? TrafficRows(run)
        : [.. TrafficRows(run).Take(most), ["", "", "", "", "", "", "", $"and {run.Scenario.Traffic.Count - most:N0} more in messages.csv"]];

    private static IEnumerable<TableCell[]> TrafficRows(RunResult run) => run.ByEntry().Select(pair => new TableCell[]
    {
        pair.Entry.From,
        pair.Entry.To,
        pair.Entry.Name,
        pair.Tally.Messages.Count > 1 ? $"{pair.Tally.Messages.Count:N0} × {pair.Entry.Bytes:N0}" : $"{pair.Entry.Bytes:N0}",
        pair.Tally.Messages.Count > 1 && pair.Tally.Succeeded > 0
            ? new TableCell(
                $"{pair.Tally.Succeeded:N0} {pair.Tally.Messages.First(m => m.Succeeded).State.Name()}", Badge(pair.Tally.State).Tone)
            : Badge(pair.Tally.State),
        pair.Tally.Messages.Max(message => message.FinishedAt) is { } finished ? SecondPattern.Format(finished) : Nothing,
        (pair.Tally.LatenciesS.Count > 1 ? "median " : "") + Seconds(pair.Tally.LatencyS(0.5)),
        Note(pair.Entry, pair.Tally, run.Scenario.Ships.Count),
    });

    public static TableCell Badge(MessageState state) => new(state.Name(), state switch
    {
        MessageState.Delivered or MessageState.Sent => Tone.Good,
        MessageState.Failed or MessageState.Expired or MessageState.Cancelled => Tone.Bad,
        _ => Tone.Waiting,
    });

    public static string Seconds(double? seconds) => seconds is { } known ? TimeText.Format(Duration.FromSeconds(known)) : Nothing;

    public static string Percent(double? share) => share is { } known ? $"{100 * known:0.#}%" : Nothing;

    public static string Clock(Instant time) => ClockPattern.Format(time);

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private static string Note(TrafficEntry entry, Tally tally, int ships) => tally switch
    {
        { Shortfalls.Count: > 0, Messages.Count: 1 } => tally.Shortfalls[0].Reason,
        { Shortfalls.Count: > 0 } => $"{tally.Messages.Count - tally.Succeeded:N0} not delivered",
        _ when entry.To == "all" => $"received by {tally.Messages.Average(message => message.Receivers.Count):#,0.#} of {Count(ships, "ship")}",
        _ => "",
    };
}

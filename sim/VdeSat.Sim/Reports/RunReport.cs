using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Running;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Reports;

/// <summary>Lays out report.html.</summary>
public static class RunReport
{
    private const int MaxTrafficRows = 200;
    private const int MaxJourneySteps = 60;
    private const int OpenJourneys = 4;

    public static HtmlReport Build(RunResult run)
    {
        Scenario scenario = run.Scenario;
        var page = new HtmlReport(scenario.Name, string.Join(" · ",
            $"{TimeText.Format(scenario.Start)} for {TimeText.Format(scenario.Duration)}",
            scenario.Satellites is [SatelliteSpec only] ? only.Label : Wording.Count(scenario.Satellites.Count, "satellite"),
            Wording.Count(scenario.Ships.Count, "ship"),
            $"{Names.Of(scenario.Fidelity)} fidelity",
            $"seed {scenario.Seed}"));
        page.Figures(
            ("Delivered or sent", $"{run.All.Succeeded:N0} of {run.All.Messages.Count:N0}"),
            ("Delivery ratio", Wording.Percent(run.All.DeliveryRatio)),
            ("Median latency", Wording.Seconds(run.All.LatencyS(0.5))),
            ("Goodput over the run", $"{run.GoodputBitPerS:N0} bit/s"),
            ("Bursts, retransmitted", $"{run.Air.Count:N0}, {run.Air.Retransmissions:N0}"));
        foreach (string warning in scenario.Warnings)
        {
            page.Warning(warning);
        }

        page.Section("Messages").Table(Wording.TrafficHeadings, Wording.TrafficRows(run, MaxTrafficRows));
        if (run.All.Shortfalls.Count > 0)
        {
            page.Heading("Why messages were not delivered").Table(
                ["Messages", "State", "Reason"],
                run.All.Shortfalls.Select(s => new TableCell[] { $"{s.Count:N0}", Wording.Badge(s.State), s.Reason }));
        }

        // A study is read for its statistics, and a single pass for its detail.
        Action<HtmlReport, RunResult>[] parts = [PassSection.Add, AddJourneys, StudySections.Add];
        foreach (Action<HtmlReport, RunResult> add in run.All.Messages.Count > Traffic.Journeys ? [parts[2], .. parts[..2]] : parts)
        {
            add(page, run);
        }

        return page;
    }

    private static void AddJourneys(HtmlReport page, RunResult run)
    {
        page.Section("Journeys", run.All.Messages.Count > Traffic.Journeys
            ? $"The journeys of the first {Traffic.Journeys} messages. messages.csv has the outcome of every one."
            : "Each message's journey, as the gateway and the terminals recorded it.");
        foreach (Tracked message in run.All.Messages.Where(message => message.Journey is not null))
        {
            JourneyStep[] steps = [.. message.Journey!.OrderBy(step => step.Time)];
            page.Folded(
                $"{message.Entry.Name}: {message.From} to {message.To}, {message.State.Name()}"
                    + $"{(message.Reason is null ? "" : $" ({message.Reason})")}",
                open: run.All.Messages.Count <= OpenJourneys,
                () => page.Table(
                    ["UTC", "After", "Where", "What"],
                    steps.Where((_, i) => i < MaxJourneySteps || i == steps.Length - 1).Select(step => new TableCell[]
                    {
                        Wording.Clock(step.Time), Wording.Seconds(Math.Max(0, (step.Time - message.SubmittedAt).TotalSeconds)),
                        step.Place, step.What,
                    })));
        }
    }
}

using NodaTime;
using VdeSat.Sim.Results;
using VdeSat.Sim.Running;

namespace VdeSat.Sim.Tests;

public sealed class CapacityTests
{
    [Fact]
    public async Task Small_messages_for_many_ships_share_sessions_and_each_is_confirmed_by_its_ship()
    {
        RunResult run = await RunAsync(ships: 300, "13min", "{to: each, size: 300}");

        // A session for each would carry 198.
        Assert.InRange(run.All.Succeeded, 290, 300);
        Assert.All(run.All.Messages.Where(message => message.Succeeded), message => Assert.Equal([message.Destination], message.Receivers));
    }

    [Fact]
    public async Task Nine_expected_times_in_ten_are_right_to_within_a_pass_for_a_queue_that_takes_several()
    {
        // NorSat-2 comes round every 97 minutes, and a pass lasts up to 13.
        Duration onePass = Duration.FromMinutes(97 + 13);
        RunResult run = await RunAsync(ships: 50, "5h", "{to: each, size: 2kB, every: 1s, until: 12s}");

        Assert.Equal(600, run.All.Succeeded);
        Assert.Contains(run.All.Messages, message => message.LatencyS > 3600);
        int right = run.All.Messages.Count(message => message.ExpectedAt - message.FinishedAt is { } error && error < onePass && -error < onePass);
        Assert.InRange(right, 540, 600);
    }

    private static async Task<RunResult> RunAsync(int ships, string duration, string traffic)
    {
        using var study = new Study("", $$"""
            start: 2026-08-22T00:34:00Z
            duration: {{duration}}
            fidelity: link
            satellites: [{id: 1, elements: norsat-2.tle}]
            ships: [{count: {{ships}}, area: {south: 69, north: 75, west: 10, east: 30}, first_mmsi: 257000001}]
            traffic: [{{traffic}}]
            """);
        return await Study.RunAsync(study.Load(), new RunOptions { NotesExpectedTimes = true });
    }
}

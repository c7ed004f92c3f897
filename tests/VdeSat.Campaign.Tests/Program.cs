using System.Globalization;
using System.Runtime.InteropServices;

namespace VdeSat.Campaign.Tests;

/// <summary>Runs the campaign at length; docs/proof.md has the method.</summary>
internal static class Program
{
    private const string Usage = """
        usage: run FAULTS [FIRST_SEED]    episodes from that seed on, until so many faults have struck or a check fails
               survey FAULTS [FIRST_SEED] the same, going on after a failure
               trace SEED...              these episodes, with all that happens in them
        """;

    public static int Main(string[] args)
    {
        int[] numbers = [.. args.Skip(1).Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out int number) ? number : -1)];
        switch (args.FirstOrDefault(), numbers)
        {
            case ("trace", [_, ..]) when !numbers.Contains(-1):
                return numbers.Select(seed => Tell(Episode.Run(seed, Console.Out))).ToList().TrueForAll(passed => passed) ? 0 : 1;
            case ("run" or "survey", [> 0] or [> 0, >= 0]):
                return Run(numbers[0], numbers.Length > 1 ? numbers[1] : 1, goesOn: args[0] == "survey") ? 0 : 1;
            default:
                Console.Error.WriteLine(Usage);
                return 2;
        }
    }

    private static bool Run(int faults, int firstSeed, bool goesOn)
    {
        List<Outcome> outcomes = [];
        bool hasPassed = true;

        // A run that is told to end finishes its episode, and still gives its counts.
        bool isStopped = false;
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => signal.Cancel = isStopped = true);
        while (outcomes.Sum(outcome => outcome.Faults) < faults && (hasPassed || goesOn) && !isStopped)
        {
            outcomes.Add(Episode.Run(firstSeed + outcomes.Count));
            hasPassed &= Tell(outcomes[^1]);
        }

        foreach (var counts in outcomes.SelectMany(outcome => outcome.Counts).GroupBy(count => count.Key).OrderBy(g => g.Key, StringComparer.Ordinal))
        {
            Console.WriteLine($"{counts.Sum(count => count.Value),10}  {counts.Key}");
        }

        Console.WriteLine(
            $"{outcomes.Sum(o => o.Faults)} faults in {outcomes.Count} episodes and {outcomes.Sum(o => o.Hours):F0} simulated hours; "
            + $"{outcomes.Count(o => o.Failure is not null)} failed; {Environment.CpuUsage.TotalTime.TotalSeconds:F0} s of CPU");
        return hasPassed;
    }

    private static bool Tell(Outcome outcome)
    {
        Console.WriteLine(outcome);
        return outcome.Failure is null;
    }
}

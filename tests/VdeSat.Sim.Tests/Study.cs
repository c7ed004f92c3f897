using VdeSat.Sim.Results;
using VdeSat.Sim.Running;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Tests;

/// <summary>A scenario in a scratch folder. The opening has NorSat-2 rise over the ship at 00:34:42.</summary>
internal sealed class Study : IDisposable
{
    public const string Opening = """
        start: 2026-08-22T00:34:00Z
        duration: 13min
        fidelity: link
        satellites:
          - {id: 1, elements: norsat-2.tle}
        ships:
          - {mmsi: 257000001, lat: 72.0, lon: 20.0}

        """;

    public Study(string rest, string opening = Opening)
    {
        File.Copy(Example("norsat-2.tle"), Folder["norsat-2.tle"]);
        Path = Folder.Write("s.yaml", opening + rest);
    }

    public TempFolder Folder { get; } = new();

    public string Path { get; }

    public static string Example(string file) => System.IO.Path.Combine(Needs.Root, "sim", "examples", file);

    public static async Task<RunResult> RunAsync(string rest, params string[] settings)
    {
        using var study = new Study(rest);
        return await RunAsync(study.Load(settings));
    }

    public static async Task<RunResult> RunAsync(Scenario scenario, RunOptions? options = null)
    {
        RunResult run = await Simulation.RunAsync(scenario, options ?? new RunOptions());
        Assert.Equal(0, run.UnexpectedArrivals);
        return run;
    }

    public Scenario Load(params string[] settings) => ScenarioReader.Load(Path, settings);

    public void Dispose() => Folder.Dispose();
}

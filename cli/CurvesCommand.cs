using System.CommandLine;
using VdeSat.Monitor.Benchmarks;

namespace VdeSat.Cli;

internal sealed class CurvesCommand : Command
{
    private const string Help = """
        Measure the error curves that the simulator uses at link fidelity, in white noise and in Rice fading. It takes some minutes.

        Example:
          vdesat bench curves --out sim/VdeSat.Sim/Channel/error-curves.json
        """;

    private readonly Option<string> _out = new("--out") { HelpName = "FILE", Description = "The JSON file to write.", Required = true };
    private readonly Option<int> _bursts = SensitivityCommand.BurstsOption(400);
    private readonly Option<int> _seed = SensitivityCommand.SeedOption();

    public CurvesCommand()
        : base("curves", Help)
    {
        Add(_out);
        Add(_bursts);
        Add(_seed);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed)
    {
        // Opened first and cut last: a bad path fails at once, and an interrupted run leaves the old curves whole.
        await using FileStream file = File.OpenWrite(parsed.GetRequiredValue(_out));
        string json = await Output.WithProgressAsync(
            "Measuring", progress => Task.Run(() => SimulatorCurves.Measure(parsed.GetValue(_bursts), parsed.GetValue(_seed), progress)));
        await file.WriteAsync(System.Text.Encoding.UTF8.GetBytes(json));
        file.SetLength(file.Position);
    }
}

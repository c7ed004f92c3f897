using System.CommandLine;
using System.Diagnostics;
using VdeSat.CommandLine;
using VdeSat.Sim.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Running;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Cli;

internal sealed class SimCommand : Command
{
    private const int MaxRows = 50;

    private readonly ScenarioArguments _scenario;
    private readonly Option<string[]> _record = new("--record")
    {
        HelpName = "MMSI|ID",
        Description = "Save what a ship or a satellite hears on pair A, as SigMF in the results.",
    };
    private readonly Option<string?> _recordFrom = new("--record-from")
    {
        HelpName = "DURATION",
        Description = "Start recording this long into the run.",
    };
    private readonly Option<string?> _recordFor = new("--record-for")
    {
        HelpName = "DURATION",
        Description = "Record for this long, at 32 MB a minute. Default: the rest of the run; an hour at most.",
    };

    public SimCommand()
        : base("sim", """
            Simulate satellites, ships and a gateway, and write a report.

            Example: vdesat sim --example arctic-pass --out out
            """)
    {
        _scenario = new ScenarioArguments(this);
        Add(_record);
        Add(_recordFrom);
        Add(_recordFor);
        Add(NewCommand());
        Add(SweepCommand());
        SetAction((parsed, stop) => _scenario.UseAsync(parsed, path => RunAsync(path, parsed, stop)));
    }

    private static Command NewCommand()
    {
        var file = new Argument<string>("file") { Description = "The scenario to write.", DefaultValueFactory = _ => "scenario.yaml" };
        var example = new Option<string?>("--example") { HelpName = "NAME", Description = "Copy an example and its files instead." };
        var command = new Command("new", """
            Write a commented scenario to start from, and the JSON Schema for editors.

            Example: vdesat sim new study.yaml
            """) { file, example };
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(file);
            Examples.Write(parsed.GetValue(example), path);
            Console.WriteLine($"Wrote {path}. Run it with: vdesat sim {path} --out out");
        });
        return command;
    }

    private static Command SweepCommand()
    {
        var vary = new Option<string>("--vary") { HelpName = "KEY", Description = "The setting to vary, named as for --set.", Required = true };
        var values = new Option<string>("--values") { HelpName = "A,B,…", Description = "Its values.", Required = true };
        var seeds = new Option<int>("--seeds")
        {
            HelpName = "N",
            Description = "Runs for each value, counting up from the scenario's seed.",
            DefaultValueFactory = _ => 3,
        };
        var command = new Command("sweep", """
            Run a scenario with one setting at several values and seeds, and plot the result.

            Example: vdesat sim sweep --example duplex --vary satellites.duplex --values half,full --seeds 5 --out out
            """) { vary, values, seeds };
        var scenario = new ScenarioArguments(command);
        command.SetAction((parsed, stop) => scenario.UseAsync(parsed, async path =>
        {
            string key = parsed.GetRequiredValue(vary);
            List<string> list = Overrides.Split(parsed.GetRequiredValue(values));
            var sweep = new Sweep(path, scenario.Settings(parsed), key, list, parsed.GetValue(seeds));
            sweep.Warnings.ToList().ForEach(Output.Warn);
            var options = new RunOptions { CpmSignature = scenario.Signature.Load(parsed) };
            List<SweepPoint> points = await Output.WithProgressAsync(
                "Sweeping", progress => sweep.RunAsync(scenario.Folder(parsed), options with { Progress = progress }, stop));
            if (parsed.GetValue(scenario.Json))
            {
                points.ForEach(Output.Json);
            }
            else
            {
                Output.Table(SweepReport.Headings(key), SweepReport.Rows(points));
                Console.WriteLine($"Report: {Path.Combine(scenario.Folder(parsed), "report.html")}");
            }

            return Verdict(sweep.UnexpectedArrivals);
        }));
        return command;
    }

    private async Task<int> RunAsync(string path, ParseResult parsed, CancellationToken stop)
    {
        long started = Stopwatch.GetTimestamp();
        string folder = _scenario.Folder(parsed);
        Scenario scenario = ScenarioReader.Load(path, _scenario.Settings(parsed));
        scenario.Warnings.ToList().ForEach(Output.Warn);
        var options = new RunOptions
        {
            Folder = folder,
            CpmSignature = _scenario.Signature.Load(parsed),
            Recordings = RecordingSpec.Parse(
                parsed.GetValue(_record) ?? [], parsed.GetValue(_recordFrom), parsed.GetValue(_recordFor), scenario),
        };
        ResultFiles.Prepare(folder);
        RunResult run = await Output.WithProgressAsync(
            "Simulating", progress => Simulation.RunAsync(scenario, options with { Progress = progress }, stop));
        ResultFiles.Write(run, folder);
        string report = Path.Combine(folder, "report.html");
        RunReport.Build(run).Save(report);

        if (parsed.GetValue(_scenario.Json))
        {
            run.ByEntry().ForEach(pair => Output.Json(ResultFiles.Describe(pair.Entry, pair.Tally)));
        }
        else
        {
            Output.Table(Wording.TrafficHeadings, Wording.TrafficRows(run, MaxRows).Select(row => row.Select(cell => cell.Text)));
            Console.WriteLine(
                $"{run.All.Succeeded:N0} of {Wording.Count(run.All.Messages.Count, "message")} delivered or sent. Report: {report}");
        }

        double realS = Stopwatch.GetElapsedTime(started).TotalSeconds;
        Console.Error.WriteLine(
            $"Simulated {Wording.Seconds(run.DurationS)} in {Wording.Seconds(realS)}, {run.DurationS / realS:0.#} times real time.");
        return Verdict(run.UnexpectedArrivals);
    }

    private static int Verdict(int unexpectedArrivals)
    {
        if (unexpectedArrivals > 0)
        {
            Output.Warn($"{Wording.Count(unexpectedArrivals, "file")} arrived twice or damaged");
        }

        return unexpectedArrivals > 0 ? ExitCode.CheckFailed : ExitCode.Done;
    }
}

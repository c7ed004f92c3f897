using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Hil.Rig;

namespace VdeSat.Cli;

internal static class HilRunCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("RIG.yaml") { Description = "The radios, the pass and the plan; see hil/examples." };
        var folder = new Option<string>("--out") { HelpName = "DIR", Description = "Where report.html, junit.xml and the logs go." };
        var transmit = new Option<bool>("--transmit") { Description = "Let real radios transmit. Join them by a cable and an attenuator." };
        var capture = new Option<bool>("--capture") { Description = "Save what both stations receive as SigMF, at 8 bytes a sample." };
        var json = new Option<bool>("--json") { Description = "Print each test's result as a line of JSON." };
        var dryRun = new Option<bool>("--dry-run") { Description = "Check the file and print what would run, without opening a radio." };
        var readings = new ReadingsOption();
        var command = new Command(
            "run",
            "Run gateway, payload and ship on two radios, with a real pass played between them. Exit code 1 means that a test failed.\n"
            + "Example: vdesat hil run hil/examples/virtual.yaml --out out")
        {
            file, folder, transmit, capture, json, dryRun, readings,
        };
        command.SetAction(async (parsed, token) =>
        {
            RigFile rig = RigFile.Load(parsed.GetRequiredValue(file), Output.Warn);

            // The stations read the file for themselves, but a fault in it should be found before they start.
            _ = readings.Load(parsed);
            if (parsed.GetValue(dryRun))
            {
                rig.Describe().ToList().ForEach(line => Console.WriteLine(Output.Printable(line)));
                return ExitCode.Done;
            }

            string outFolder =
                parsed.GetValue(folder) ?? throw new InputException("give --out DIR, for the report. See 'vdesat hil run --help'.");
            var options = new RunOptions(OwnCommand(), outFolder, line => Console.Error.WriteLine(Output.Printable(line)))
            {
                Transmit = parsed.GetValue(transmit),
                Capture = parsed.GetValue(capture),
                ReadingsPath = parsed.GetValue(readings),
            };
            IReadOnlyList<TestResult> results = await RigRunner.RunAsync(rig, options, token);
            bool failed = results.Any(result => result.Outcome == Outcome.Failed);
            if (parsed.GetValue(json))
            {
                foreach (TestResult result in results)
                {
                    Output.Json(
                        new { Test = result.Name, Outcome = Names.Of(result.Outcome), Seconds = Math.Round(result.Seconds, 1), result.Detail });
                }
            }
            else
            {
                Output.Table(
                    ["Test", "Verdict", "Measured"], results.Select(result => new[] { result.Name, result.OutcomeText, result.Detail }));
                Console.WriteLine($"{(failed ? "FAIL" : "Pass")}. Report: {Path.Combine(options.OutFolder, "report.html")}");
            }

            return failed ? ExitCode.CheckFailed : ExitCode.Done;
        });
        return command;
    }

    public static string[] OwnCommand() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "vdesat.dll")]
        : [Environment.ProcessPath!];
}

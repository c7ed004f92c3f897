using VdeSat.Codec;
using VdeSat.Modem;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Rig;

/// <summary>How to run a rig.</summary>
/// <param name="Command">The program and leading arguments that run <c>vdesat</c>.</param>
/// <param name="OutFolder">Where the reports, logs and captures go.</param>
/// <param name="Log">Takes a line of progress.</param>
public sealed record RunOptions(IReadOnlyList<string> Command, string OutFolder, Action<string> Log)
{
    public bool Transmit { get; init; }

    public bool Capture { get; init; }

    /// <summary>A readings file for the gateway, the payload and the ship.</summary>
    public string? ReadingsPath { get; init; }
}

/// <summary>Runs a rig's plan and writes its reports. They are written however the run ends, once it has started.</summary>
public static class RigRunner
{
    public static async Task<IReadOnlyList<TestResult>> RunAsync(RigFile rig, RunOptions options, CancellationToken token)
    {
        CheckRadios(rig, options);
        Directory.CreateDirectory(options.OutFolder);
        var results = new List<TestResult>();
        using var bench = new Bench(rig, options);
        string stage = "Start-up";
        try
        {
            options.Log("Starting the gateway, the payload and the ship.");
            await bench.StartAsync(token);
            foreach (IPlanTest test in rig.Plan)
            {
                (stage, long started) = (test.Name, bench.Now);
                options.Log($"[{results.Count + 1}/{rig.Plan.Count}] {test.Name}");
                results.Add(await test.RunAsync(bench, token) with { Name = test.Name, Seconds = (bench.Now - started) * Slot.Seconds });
                options.Log($"      {results[^1].OutcomeText}: {results[^1].Detail}");
                if (results[^1].Outcome == Outcome.Failed && bench.Ship.Heard.Count + bench.Payload.Heard.Count == 0)
                {
                    results.AddRange(Skipped(rig.Plan.Skip(results.Count), "Nothing gets through."));
                    break;
                }
            }

            results.AddRange(RunChecks.Judge(bench));
        }
        catch (RigStoppedException e) when (e.IsBadInput && stage == "Start-up")
        {
            throw new IOException(e.Message);
        }
        catch (Exception e) when (e is RigStoppedException or OperationCanceledException)
        {
            int done = results.Count + (stage == "Start-up" ? 0 : 1);
            results.Add(new TestResult(Outcome.Failed, token.IsCancellationRequested ? "The run was interrupted." : e.Message) { Name = stage });
            results.AddRange(Skipped(rig.Plan.Skip(done), "The rig had stopped."));
        }

        File.WriteAllText(Path.Combine(options.OutFolder, "junit.xml"), $"{JUnitFile.Build(rig.Name, results)}\n");
        RigReport.Build(bench, results).Save(Path.Combine(options.OutFolder, "report.html"));
        token.ThrowIfCancellationRequested();
        return results;
    }

    private static IEnumerable<TestResult> Skipped(IEnumerable<IPlanTest> tests, string why) =>
        tests.Select(test => new TestResult(Outcome.Skipped, why) { Name = test.Name });

    /// <summary>Finds a missing library, device or flag before anything starts. Opening a device sends nothing.</summary>
    private static void CheckRadios(RigFile rig, RunOptions options)
    {
        RadioSpec[] real = [.. rig.Payload.Concat(rig.Ship).Where(spec => !spec.IsVirtual)];
        foreach (RadioSpec spec in rig.Payload.Concat(rig.Ship))
        {
            if (spec.IsVirtual)
            {
                SoapyLibrary.RequireDriver(spec);
            }
            else
            {
                SoapyLibrary.Open(spec).Dispose();
            }
        }

        if (real.Any(spec => spec.Only != Direction.Receive))
        {
            if (!options.Transmit)
            {
                throw new IOException($"This rig's radios transmit only with --transmit. {SoapyRadio.LicenceNotice}");
            }

            options.Log(SoapyRadio.LicenceNotice);
        }

        if (rig.SignatureFolder is string folder)
        {
            _ = CpmSignature.Load(folder);
        }
        else if (real.Length > 0)
        {
            options.Log(Radio.Driver.StationDriver.BuiltInSignatureNotice);
        }
    }
}

using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Files;
using VdeSat.Hil.Checking;
using VdeSat.Radio.Driver;

namespace VdeSat.Cli;

internal static class HilCheckCommand
{
    public static Command Create()
    {
        var radio = new Option<string>("--radio")
        {
            HelpName = "ARGS",
            Description = "A SoapySDR device, such as \"driver=rtlsdr\"; docs/radios.md lists the keys.",
            Required = true,
        };
        var transmit = new Option<bool>("--transmit")
        {
            Description = "Also send bursts, to measure delay and frequency error. Join transmit to receive by a cable and an attenuator.",
        };
        var seconds = new NumberOption("--seconds", "S", 3, 50, $"How long to stream. Default: {RadioCheck.DefaultSeconds}.");
        var channel = new NumberOption("--channel", "HZ", 1e6, 6e9, "The carrier to use. Default: 161912500.");
        var json = new Option<bool>("--json") { Description = "Print each finding, and then the radio's line, as a line of JSON." };
        var command = new Command(
            "check",
            "Find out how a new SDR behaves, and print its line for a rig file. Exit code 1 means that something needs mending.\n"
            + "Example: vdesat hil check --radio driver=rtlsdr")
        {
            radio, transmit, seconds, channel, json,
        };
        command.SetAction(async (parsed, token) =>
        {
            var check = new RadioCheck(parsed.GetRequiredValue(radio), line => Console.Error.WriteLine(Output.Printable(line)))
            {
                Transmit = parsed.GetValue(transmit),
                Seconds = seconds.Read(parsed) ?? RadioCheck.DefaultSeconds,
                CarrierHz = channel.Read(parsed) ?? Tuner.DownlinkHz,
            };
            CheckResult result = await Task.Run(() => check.Run(token), CancellationToken.None);
            IReadOnlyList<Finding> findings = result.Findings();
            if (parsed.GetValue(json))
            {
                foreach (Finding one in findings)
                {
                    Output.Json(new { one.Check, Verdict = Names.Of(one.Verdict), one.Value, one.Unit, one.Detail });
                }

                Output.Json(new { Radio = result.RadioLine });
            }
            else
            {
                Output.Table(["Check", "Verdict", "Found"], findings.Select(one => new[] { one.Check, one.VerdictText, one.Detail }));
                Console.WriteLine($"For a rig file:\n  radio: {Output.Printable(result.RadioLine)}");
            }

            return findings.Any(one => one.Verdict == FindingKind.Fail) ? ExitCode.CheckFailed : ExitCode.Done;
        });
        return command;
    }
}

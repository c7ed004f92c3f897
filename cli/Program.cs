using System.CommandLine;
using VdeSat.Cli;
using VdeSat.CommandLine;
using VdeSat.Flight.Host.Running;

var root = new RootCommand("""
    VDE-SAT (ITU-R M.2092-1): satellite payload, ground gateway, ship terminal, modem and simulator.

    Example: vdesat sim --example arctic-pass --out out
    Example: vdesat gateway --demo
    """)
{
    new SimCommand(),
    PassesCommand.Create(),
    BudgetCommand.Create(),
    new GatewayCommand(),
    new SendCommand(),
    new StatusCommand(),
    SbbCommand.Create(),
    new PayloadCommand(new RigRadioOptions()).Fill(new Command("payload", PayloadCommand.Description)),
    new ShipCommand().Fill(new Command("ship", ShipCommand.Description)),
    new Command("hil", "Test a link on two SDRs, or judge a transmitter.\n\nExample: vdesat hil run hil/examples/virtual.yaml --out out")
    {
        HilCheckCommand.Create(),
        HilRunCommand.Create(),
        HilMeasureCommand.Create(),
    },
    new EncodeCommand(),
    DecodeCommand.Create(),
    new BenchCommand(),
};
ParseResult parsed = root.Parse(args.Length > 0 ? args : ["--help"], new ParserConfiguration { ResponseFileTokenReplacer = null });

// A list of commands says what each is for; the examples belong to a command's own page.
foreach (Command child in parsed.CommandResult.Command.Subcommands)
{
    child.Description = child.Description?.Split("Example")[0].Split('\n')[0].Trim();
}

string help = $"See '{string.Join(' ', Output.CommandPath(parsed))} --help'.";
if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
{
    return Output.Fail($"{parsed.Errors[0].Message} {help}");
}

if (EmptyValues.Find(parsed.RootCommandResult) is { } empty)
{
    return Output.Fail($"{empty} is empty. {help}");
}

try
{
    return await parsed.InvokeAsync(new InvocationConfiguration
    {
        EnableDefaultExceptionHandler = false,
        ProcessTerminationTimeout = TimeSpan.FromSeconds(10),
    });
}
catch (Exception e) when (e is FormatException or InvalidDataException or IOException or UnauthorizedAccessException)
{
    return Output.Fail(e.Message);
}
catch (OperationCanceledException)
{
    return ExitCode.Interrupted;
}

using System.CommandLine;
using VdeSat.CommandLine;
using VdeSat.Flight.Host.Running;

Command command = new PayloadCommand(new RadioOptions()).Fill(new RootCommand(PayloadCommand.Description));

// A script written for `vdesat payload` works unchanged.
ParseResult parsed = command.Parse(args is ["payload", .. var rest] ? rest : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
try
{
    return parsed.Action is System.CommandLine.Invocation.ParseErrorAction
        ? throw new FormatException($"{parsed.Errors[0].Message} See --help.")
        : await parsed.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (Exception e) when (e is FormatException or InvalidDataException or IOException or UnauthorizedAccessException)
{
    StationOptions.Log($"error: {e.Message}");
    return ExitCode.BadInput;
}
catch (OperationCanceledException)
{
    return ExitCode.Interrupted;
}

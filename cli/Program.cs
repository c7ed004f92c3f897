using System.CommandLine;
using VdeSat.Cli;

var root = new RootCommand("VDE-SAT (ITU-R M.2092-1): satellite payload, ground gateway, ship terminal, modem and simulator.");
Commands.AddAll(root);
ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
{
    string command = string.Join(' ', Output.CommandPath(parsed));
    return Output.Fail($"{parsed.Errors[0].Message} See '{command} --help'.");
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

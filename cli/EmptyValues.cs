using System.CommandLine.Parsing;

namespace VdeSat.Cli;

/// <summary>Finds a value left empty, most often by an unset shell variable, before any command takes it for a path.</summary>
internal static class EmptyValues
{
    // Free text, and SoapySDR's arguments, where nothing means the first device.
    private static readonly string[] Allowed = ["--text", "--payload", "--name", "--label", "--radio"];

    /// <summary>The name of the first argument or option that needs a value and has an empty one.</summary>
    public static string? Find(CommandResult command) => command.Children.Select(child => child switch
    {
        CommandResult inner => Find(inner),
        OptionResult option when IsEmpty(option) && !Allowed.Contains(option.Option.Name) => option.Option.Name,
        ArgumentResult argument when IsEmpty(argument) => argument.Argument.Name,
        _ => null,
    }).FirstOrDefault(name => name is not null);

    private static bool IsEmpty(SymbolResult result) => result.Tokens.Any(token => token.Value.Length == 0);
}

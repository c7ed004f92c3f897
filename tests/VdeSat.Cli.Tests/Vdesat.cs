using System.Diagnostics;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests;

/// <summary>Runs the built <c>vdesat</c> command as a user would.</summary>
internal static class Vdesat
{
    public static ProcessStartInfo StartInfo(params string[] arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "vdesat.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Needs.Root,
        };

    public static async Task<Outcome> RunAsync(params string[] arguments)
    {
        using Process process = Process.Start(StartInfo(arguments))!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(8));
        using CancellationTokenRegistration _ = patience.Token.Register(() => process.Kill(entireProcessTree: true));
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return new Outcome(process.ExitCode, await output, await error);
    }
}

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}

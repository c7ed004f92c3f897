using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using Spectre.Console;
using VdeSat.CommandLine;

namespace VdeSat.Cli;

/// <summary>Results go to standard output; progress, warnings and errors to standard error.</summary>
internal static class Output
{
    private static readonly JsonSerializerOptions JsonOptions = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    /// <summary>Prints one object on one line, with its property names in snake case.</summary>
    public static void Json<T>(T value) => Console.Out.WriteLine(JsonSerializer.Serialize(value, JsonOptions));

    /// <summary>Prints a table whose cells are plain text.</summary>
    public static void Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        Table table = new Table().Border(TableBorder.Simple).AddColumns([.. headings.Select(heading => new TableColumn(new Text(heading)))]);
        foreach (IEnumerable<string> row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Printable(cell))));
        }

        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings());
        if (Console.IsOutputRedirected || console.Profile.Width < 20)
        {
            console.Profile.Width = 240;
        }

        console.Write(table);
    }

    public static void Warn(string message) => Console.Error.WriteLine($"warning: {Printable(message)}");

    /// <summary>Reports bad input on one line and gives the exit code for it.</summary>
    public static int Fail(string message)
    {
        Console.Error.WriteLine($"error: {Printable(message)}");
        return ExitCode.BadInput;
    }

    /// <summary>Users' text without the control characters that would drive a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    /// <summary>
    /// Runs work that reports the fraction done: behind a bar on a terminal, and otherwise with a line for each tenth once it
    /// has taken a few seconds.
    /// </summary>
    public static async Task<T> WithProgressAsync<T>(string label, Func<Action<double>, Task<T>> work)
    {
        if (Console.IsErrorRedirected)
        {
            long started = Environment.TickCount64;
            int shown = 0;
            return await work(fraction =>
            {
                int tenths = (int)(fraction * 10);
                if (tenths > shown && Environment.TickCount64 - started > 2000)
                {
                    shown = tenths;
                    Console.Error.WriteLine($"{Printable(label)} [{new string('#', tenths),-10}] {tenths * 10}%");
                }
            });
        }

        return await AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) })
            .Progress().AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
            .StartAsync(context =>
            {
                ProgressTask bar = context.AddTask(Markup.Escape(Printable(label)), maxValue: 1);
                return work(fraction => bar.Value = fraction);
            });
    }

    /// <summary>The words that name the command that was typed.</summary>
    public static IEnumerable<string> CommandPath(ParseResult parsed)
    {
        var names = new Stack<string>();
        for (SymbolResult? result = parsed.CommandResult; result is CommandResult command; result = result.Parent)
        {
            names.Push(command.Command.Name);
        }

        return names;
    }
}

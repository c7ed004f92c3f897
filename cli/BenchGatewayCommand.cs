using System.CommandLine;
using VdeSat.Files;
using VdeSat.GatewayBench;

namespace VdeSat.Cli;

internal sealed class BenchGatewayCommand : Command
{
    private const string Help = """
        Measure a gateway on SQLite: durable 1 kB submissions over HTTP, also beside an AIS feed of 5,000 sentences a second,
        then the time and memory to plan a long queue.

        Example:
          vdesat bench gateway --folder /var/lib --messages 100000 --ships 10000
        """;

    private readonly Option<int> _messages = Count("--messages", "How long the queue grows, at least.", 100_000);
    private readonly Option<int> _ships = Count("--ships", "How many ships it is for, spread over the globe.", 10_000);
    private readonly Option<int> _satellites = Count("--satellites", "How many satellites serve them.", 6);
    private readonly Option<bool> _json = new("--json") { Description = "Print the figures as one JSON object." };
    private readonly Option<string> _folder = new("--folder")
    {
        HelpName = "DIR",
        Description = "Where to put the scratch database, which is deleted afterwards. Its disk decides the rate.",
        DefaultValueFactory = _ => Path.GetTempPath(),
    };

    public BenchGatewayCommand()
        : base("gateway", Help)
    {
        foreach (Option option in new Option[] { _messages, _ships, _satellites, _folder, _json })
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    private static Option<int> Count(string name, string description, int usual) =>
        new(name) { HelpName = "N", Description = description, DefaultValueFactory = _ => usual };

    private static int Read(ParseResult parsed, Option<int> option, int max) =>
        parsed.GetValue(option) is var count && count >= 1 && count <= max
            ? count
            : throw new InputException($"{option.Name} must be 1 to {max}.");

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var benchmark =
            new GatewayBenchmark(Read(parsed, _messages, 10_000_000), Read(parsed, _ships, 1_000_000), Read(parsed, _satellites, 255));
        GatewayFigures figures = await Output.WithProgressAsync(
            "Loading the gateway", progress => benchmark.RunAsync(parsed.GetRequiredValue(_folder), progress, cancel));
        if (parsed.GetValue(_json))
        {
            Output.Json(figures);
            return;
        }

        Output.Table(
            ["Measure", "Result"],
            [
                ["Submissions from one client", $"{figures.OneClientPerS:0} a second"],
                ["Submissions from 16 clients", $"{figures.ManyClientsPerS:0} a second"],
                ["The same, in turns without and with an AIS feed", $"{figures.Ais.QuietPerS:0} and {figures.Ais.WithFeedPerS:0} a second"],
                ["AIS reports that moved a ship meanwhile", $"{figures.Ais.ReportsPerS:0} a second"],
                [$"Planning {figures.Queued:N0} messages for {figures.Ships:N0} ships", $"{figures.PlanS:0.00} s"],
                ["Starting on that queue, until it is planned", $"{figures.RestartS:0.0} s"],
                ["The slowest search of that queue", $"{figures.SearchS:0.00} s"],
                ["Peak memory", $"{figures.PeakMemoryMb:0} MB"],
            ]);
    }
}

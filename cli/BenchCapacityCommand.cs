using System.CommandLine;
using VdeSat.Files;
using VdeSat.Sim.Running;

namespace VdeSat.Cli;

internal sealed class BenchCapacityCommand : Command
{
    private const string Help = """
        Simulate how many messages one pass carries, and plot that against their size.

        Example:
          vdesat bench capacity --files routes --out capacity
        """;

    private readonly Option<string?> _files = new("--files") { HelpName = "FOLDER", Description = "Also send its first ten files to each ship." };
    private readonly Option<string?> _out = new("--out") { HelpName = "FOLDER", Description = "Where table and plot go. Default: capacity." };
    private readonly Option<string?> _seed = new("--seed") { HelpName = "N", Description = "The scenarios' seed. Default: 1." };

    public BenchCapacityCommand()
        : base("capacity", Help)
    {
        Add(_files);
        Add(_out);
        Add(_seed);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        long seed = Flag.Read(_seed.Name, parsed.GetValue(_seed) ?? "1", text => Quantity.ParseInteger(text, 0, int.MaxValue));
        List<CapacityRow> rows = await Output.WithProgressAsync(
            "Simulating", progress => CapacityStudy.RunAsync(parsed.GetValue(_out) ?? "capacity", parsed.GetValue(_files), seed, progress, cancel));
        Output.Table(
            ["Traffic", "Offered", "Delivered", "Content"],
            rows.Select(row => new[] { row.Traffic, $"{row.Offered:N0}", $"{row.Delivered:N0}", $"{row.Bytes / 1000.0:N0} kB" }));
    }
}

using System.CommandLine;
using VdeSat.Monitor.Benchmarks;

namespace VdeSat.Cli;

internal sealed class BenchCommand : Command
{
    private const string Help = """
        Measure the modem's speed on one core of this machine.

        Example:
          vdesat bench --json
        """;

    private readonly Option<bool> _json = new("--json") { Description = "Print the figures as one JSON object." };

    public BenchCommand()
        : base("bench", Help)
    {
        Add(_json);
        Add(new SensitivityCommand());
        Add(new CurvesCommand());
        Add(new BenchGatewayCommand());
        Add(new BenchFeederCommand());
        Add(new BenchCapacityCommand());
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        List<Figure> figures = [.. Benchmark.Run(), new("vector_bits", "Vector width", Benchmark.VectorBits, "bits")];
        if (parsed.GetValue(_json))
        {
            Output.Json(figures.ToDictionary(figure => figure.Key, figure => Math.Round(figure.Value, 2)));
        }
        else
        {
            Output.Table(["Measure", "Result"], figures.Select(figure => new[] { figure.Label, $"{figure.Value:0.#} {figure.Unit}" }));
        }
    }
}

using VdeSat.Files;
using VdeSat.Reports;
using VdeSat.Sim.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Running;

/// <summary>One run of a sweep.</summary>
public sealed record SweepPoint(
    string Value, long Seed, int Messages, double? DeliveryRatio, double GoodputBitS, double? MeanLatencyS, double? MedianLatencyS);

/// <summary>Runs a scenario with one setting at several values, each with several seeds.</summary>
public sealed class Sweep
{
    public const int MaxRuns = 1000;

    private readonly List<(string Value, Func<Scenario> Load)> _runs = [];
    private readonly string _key;
    private readonly string _name;

    /// <summary>Reads the scenario with every value, so that a bad one is refused before anything runs.</summary>
    public Sweep(string path, IReadOnlyList<string> settings, string key, IReadOnlyList<string> values, int seeds)
    {
        if (values.Count == 0 || seeds < 1 || (long)values.Count * seeds > MaxRuns)
        {
            throw new InputException($"a sweep needs at least one value and one seed, and makes at most {MaxRuns:N0} runs");
        }

        (_key, _name) = (key, "");
        foreach (string value in values.Distinct())
        {
            Scenario first = ScenarioReader.Load(path, [.. settings, $"{key}={value}"]);
            _name = first.Name;
            Warnings.UnionWith(first.Warnings);
            foreach (long seed in Enumerable.Range(0, seeds).Select(i => first.Seed + i))
            {
                _runs.Add((value, () => ScenarioReader.Load(path, [.. settings, $"{key}={value}", $"seed={seed}"])));
            }
        }
    }

    public SortedSet<string> Warnings { get; } = new(StringComparer.Ordinal);

    /// <summary>Files that arrived twice or damaged in the runs so far.</summary>
    public int UnexpectedArrivals { get; private set; }

    /// <summary>Writes sweep.csv, which has a row for each run as soon as it ends, and report.html.</summary>
    public async Task<List<SweepPoint>> RunAsync(string folder, RunOptions options, CancellationToken cancel)
    {
        Directory.CreateDirectory(folder);
        List<SweepPoint> points = [];
        foreach ((string value, Func<Scenario> load) in _runs)
        {
            RunResult run = await Simulation.RunAsync(
                load(), options with { Progress = fraction => options.Progress?.Invoke((points.Count + fraction) / _runs.Count) }, cancel);
            UnexpectedArrivals += run.UnexpectedArrivals;
            points.Add(new SweepPoint(
                value, run.Scenario.Seed, run.All.Messages.Count, ResultFiles.Round(run.All.DeliveryRatio), Math.Round(run.GoodputBitPerS, 4),
                ResultFiles.Round(run.All.MeanLatencyS), ResultFiles.Round(run.All.LatencyS(0.5))));
            CsvFile.Write(
                Path.Combine(folder, "sweep.csv"),
                [_key, "seed", "messages", "delivery_ratio", "goodput_bit_s", "mean_latency_s", "median_latency_s"],
                points.Select(p => new object?[]
                {
                    SweepReport.Number(p.Value) as object ?? p.Value, p.Seed, p.Messages, p.DeliveryRatio, p.GoodputBitS,
                    p.MeanLatencyS, p.MedianLatencyS,
                }));
        }

        HtmlReport page = SweepReport.Build(_name, _key, points, Warnings);
        page.Save(Path.Combine(folder, "report.html"));
        return points;
    }
}

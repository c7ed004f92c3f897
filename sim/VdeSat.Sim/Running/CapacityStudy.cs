using System.Text.Json;
using OxyPlot.Axes;
using VdeSat.Files;
using VdeSat.Reports;
using VdeSat.Sim.Results;
using VdeSat.Sim.Scenarios;

namespace VdeSat.Sim.Running;

/// <summary>What one pass made of some traffic.</summary>
/// <param name="Traffic">The traffic, in words.</param>
/// <param name="Offered">The messages; for a broadcast, the ships.</param>
/// <param name="Delivered">Those that were confirmed; for a broadcast, the ships that got it.</param>
/// <param name="Bytes">The content delivered.</param>
public sealed record CapacityRow(string Traffic, int Offered, int Delivered, long Bytes);

/// <summary>How many messages one pass of NorSat-2 carries over the Barents Sea: the table and the plot of docs/bundles.md.</summary>
public static class CapacityStudy
{
    private const int Ships = 100;
    private const int FilesPerShip = 10;
    private const int PlotWidth = 720;
    private const int PlotHeight = 360;

    // About twice what a pass can carry to ships.
    private const int OfferedBytes = 1_500_000;

    private static readonly int[] SizesBytes = [300, 1000, 3000, 10_000, 30_000];

    /// <summary>Runs the table's cases, and writes capacity.csv and capacity.svg.</summary>
    /// <param name="folder">Where the files go.</param>
    /// <param name="files">A folder whose first ten files are sent to each ship, or null to leave that case out.</param>
    /// <param name="seed">The scenarios' seed.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancel">Stops it.</param>
    public static async Task<List<CapacityRow>> RunAsync(string folder, string? files, long seed, Action<double> progress, CancellationToken cancel)
    {
        List<Case> table =
        [
            .. files is null ? [] : new[] { FilesCase(files) },
            new("30 messages of 300 bytes to each of 100 ships", "{to: each, size: 300, every: 1s, until: 30s}"),
            new("30 messages of 300 bytes from each of 100 ships", "{from: each, size: 300, every: 1s, until: 30s}"),
            new("One message of 300 bytes to each of 1,000 ships", "{to: each, size: 300}", Ships: 1000),
            new("A broadcast of 60 kB, with 2 repeats and 20% of bursts lost", "{to: all, size: 60kB, repeats: 2}", Fault: "{kind: burst_loss, fraction: 0.2}"),
        ];
        List<Case> down = [.. SizesBytes.Select(size => SizeCase("to", size))];
        List<Case> up = [.. SizesBytes.Select(size => SizeCase("from", size))];
        List<Case> all = [.. table, .. down, .. up];
        Directory.CreateDirectory(folder);
        Dictionary<Case, CapacityRow> rows = [];
        await Parallel.ForEachAsync(all, cancel, async (each, stop) =>
        {
            CapacityRow row = await RunAsync(each, seed, stop);
            lock (rows)
            {
                rows[each] = row;
                progress((double)rows.Count / all.Count);
            }
        });
        List<CapacityRow> inOrder = all.ConvertAll(each => rows[each]);
        CsvFile.Write(
            Path.Combine(folder, "capacity.csv"), ["traffic", "offered", "delivered", "bytes"],
            inOrder.Select(row => new object?[] { row.Traffic, row.Offered, row.Delivered, row.Bytes }));

        var chart = new Chart(
            new LogarithmicAxis { Position = AxisPosition.Bottom, Title = "Message size (bytes)", MinimumPadding = 0.03, MaximumPadding = 0.03 },
            new LogarithmicAxis { Title = "Messages delivered in a pass", MinimumPadding = 0.05, MaximumPadding = 0.1 });
        chart.Line("To ships", Points(down), markers: true);
        chart.Line("From ships", Points(up), markers: true);
        await File.WriteAllTextAsync(Path.Combine(folder, "capacity.svg"), chart.ToSvg(PlotWidth, PlotHeight), cancel);
        return inOrder;

        IEnumerable<(double, double)> Points(List<Case> cases) => SizesBytes.Zip(cases, (size, each) => ((double)size, (double)rows[each].Delivered));
    }

    private static Case FilesCase(string folder)
    {
        string[] paths = Directory.Exists(folder) ? [.. Directory.GetFiles(folder).Order(StringComparer.Ordinal).Take(FilesPerShip)] : [];
        return paths.Length == FilesPerShip
            ? new("Ten files to each of 100 ships", string.Join(", ", paths.Select(path => $"{{to: each, file: {Quoted(path)}}}")))
            : throw new InputException(folder, 0, $"expected a folder with at least {FilesPerShip} files");

        static string Quoted(string path) => JsonSerializer.Serialize(Path.GetFullPath(path));
    }

    private static Case SizeCase(string direction, int size)
    {
        int count = Math.Max(1, OfferedBytes / (Ships * size));
        return new(
            $"{count} of {size} bytes {direction} each of 100 ships",
            string.Join(", ", Enumerable.Repeat($"{{{direction}: each, size: {size}, name: data.bin}}", count)));
    }

    private static Task<CapacityRow> RunAsync(Case each, long seed, CancellationToken cancel) =>
        Examples.UseAsync("arctic-pass", async path =>
        {
            // The example has brought the elements.
            await File.WriteAllTextAsync(path, $$"""
                start: 2026-08-22T00:34:00Z
                duration: 13min
                fidelity: link
                seed: {{seed}}
                satellites: [{id: 1, elements: norsat-2.tle}]
                ships: [{count: {{each.Ships}}, area: {south: 69, north: 75, west: 10, east: 30}, first_mmsi: 257000001}]
                faults: [{{each.Fault}}]
                traffic: [{{each.Traffic}}]
                """, cancel);
            RunResult run = await Simulation.RunAsync(ScenarioReader.Load(path, []), new RunOptions(), cancel);
            if (run.UnexpectedArrivals > 0)
            {
                throw new InvalidDataException($"{each.Title}: {run.UnexpectedArrivals} files arrived twice or damaged");
            }

            return run.All.Messages is [{ IsBroadcast: true } broadcast]
                ? new CapacityRow(each.Title, each.Ships, broadcast.Receivers.Count, broadcast.Entry.Bytes)
                : new CapacityRow(each.Title, run.All.Messages.Count, run.All.Succeeded, run.All.DeliveredBytes);
        });

    private sealed record Case(string Title, string Traffic, int Ships = CapacityStudy.Ships, string Fault = "");
}

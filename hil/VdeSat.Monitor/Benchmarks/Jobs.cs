using System.Collections.Concurrent;

namespace VdeSat.Monitor.Benchmarks;

/// <summary>Spreads measurements over the processor's cores. Each has its own seed, so the results do not depend on their number.</summary>
internal static class Jobs
{
    public static TResult[] Run<TItem, TResult>(IReadOnlyList<TItem> items, Func<TItem, TResult> job, Action<double> progress)
    {
        var results = new TResult[items.Count];
        int done = 0;
        var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.ForEach(Partitioner.Create(Enumerable.Range(0, items.Count), EnumerablePartitionerOptions.NoBuffering), options, index =>
        {
            results[index] = job(items[index]);
            lock (results)
            {
                progress((double)++done / items.Count);
            }
        });
        return results;
    }
}

using Microsoft.Extensions.Logging;

namespace VdeSat.Gateway.Hosting;

/// <summary>Work that the gateway does again and again in the background.</summary>
internal static class Chore
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestBackoff = TimeSpan.FromMinutes(10);

    /// <summary>The wait after so many failures in a row: a second, doubling up to ten minutes.</summary>
    public static TimeSpan Backoff(int failures) => TimeSpan.FromSeconds(Math.Min(Math.Pow(2, failures - 1), LongestBackoff.TotalSeconds));

    /// <summary>Repeats the work until stopped: at once if it says that more is waiting, and otherwise after a pause.</summary>
    public static async Task RepeatAsync(string name, Func<CancellationToken, Task<bool>> work, ILogger log, CancellationToken stop)
    {
        await Task.Yield();
        string? lastFault = null;
        while (!stop.IsCancellationRequested)
        {
            bool more = false;
            try
            {
                more = await work(stop);
                lastFault = null;
            }
            catch (Exception e)
            {
                // No fault ends a chore, and one that lasts is logged once.
                if (e.Message != lastFault && !stop.IsCancellationRequested)
                {
                    log.LogError(e is IOException or UnauthorizedAccessException ? null : e, "{Chore} is held up: {Cause}", name, e.Message);
                }

                lastFault = e.Message;
            }

            if (!more)
            {
                await Task.Delay(Pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}

namespace VdeSat.Tests.Support;

/// <summary>Waits for what another thread or process will do, with patience enough for a loaded machine.</summary>
internal static class Eventually
{
    public static async Task HoldsAsync(Func<bool> condition)
    {
        for (long deadline = Environment.TickCount64 + 120_000; !condition(); await Task.Delay(100))
        {
            Assert.True(Environment.TickCount64 < deadline, "What the test waited for did not happen.");
        }
    }

    /// <summary>Waits until something is there, and gives it.</summary>
    public static async Task<T> FindAsync<T>(Func<T?> look)
        where T : class
    {
        T? found = null;
        await HoldsAsync(() => (found = look()) is not null);
        return found!;
    }
}

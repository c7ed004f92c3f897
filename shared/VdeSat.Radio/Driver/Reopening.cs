namespace VdeSat.Radio.Driver;

public static class Reopening
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.5);

    /// <summary>Tries to open a lost radio until it is back. Null means cancelled.</summary>
    public static T? Wait<T>(Func<T> open, CancellationToken token)
        where T : class, IRadio
    {
        while (!token.IsCancellationRequested && !token.WaitHandle.WaitOne(Interval))
        {
            try
            {
                return open();
            }
            catch (IOException)
            {
                // It is still away.
            }
        }

        return null;
    }
}

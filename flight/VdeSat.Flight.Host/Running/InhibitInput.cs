namespace VdeSat.Flight.Host.Running;

/// <summary>
/// The spacecraft's inhibit line, as a file such as a GPIO's <c>value</c>. Only a <c>0</c> allows transmission, so a file that is
/// missing, empty or unreadable inhibits, and so does one whose reading hangs.
/// </summary>
internal sealed class InhibitInput : IDisposable
{
    private const int PeriodMs = 50;
    private const int StaleMs = 900;
    private const int MostBytes = 16;

    private readonly string _path;
    private volatile bool _isStopped;
    private long _allowedUntilMs;

    public InhibitInput(string path)
    {
        _path = path;
        new Thread(Watch) { IsBackground = true, Name = "inhibit" }.Start();
    }

    /// <summary>Any thread may read it.</summary>
    public bool IsInhibited => Environment.TickCount64 >= Volatile.Read(ref _allowedUntilMs);

    public void Dispose() => _isStopped = true;

    private void Watch()
    {
        while (!_isStopped)
        {
            long readAtMs = Environment.TickCount64;
            Volatile.Write(ref _allowedUntilMs, Allows() ? readAtMs + StaleMs : 0);
            Thread.Sleep(PeriodMs);
        }
    }

    private bool Allows()
    {
        try
        {
            using var file = new StreamReader(new FileStream(_path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
            Span<char> text = stackalloc char[MostBytes];
            return text[..file.Read(text)].Trim() is "0";
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}

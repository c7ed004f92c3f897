using System.Runtime.InteropServices;
using VdeSat.Flight.Control;

namespace VdeSat.Flight.Host.Running;

/// <summary>The thread that ticks the payload's watchdog, and feeds systemd's for as long as the payload's own thread runs.</summary>
internal sealed class WatchdogTimer : IDisposable
{
    // EX_SOFTWARE of sysexits(3).
    private const int HungExitCode = 70;

    private readonly PayloadHost _host;
    private readonly Systemd _systemd;
    private readonly Action _restart;
    private readonly TimeSpan _tick;
    private volatile bool _isStopped;

    public WatchdogTimer(PayloadHost host, Systemd systemd, Action restart, TimeSpan tick)
    {
        (_host, _systemd, _restart, _tick) = (host, systemd, restart, tick);
        systemd.Notify("READY=1");
        new Thread(Run) { IsBackground = true, Name = "watchdog" }.Start();
    }

    /// <summary>
    /// Replaces the process with a new run of itself, which is the only way to be rid of a hung thread. It needs no service manager, and
    /// it writes nothing, since the output may be what hangs.
    /// </summary>
    public static void RestartProcess()
    {
        if (OperatingSystem.IsLinux() && Environment.ProcessPath is { } program)
        {
            string[] arguments = File.ReadAllText("/proc/self/cmdline").Split('\0')[..^1];
            _ = Execute(Marshal.StringToCoTaskMemUTF8(program), [.. arguments.Select(Marshal.StringToCoTaskMemUTF8), IntPtr.Zero]);
        }

        Environment.Exit(HungExitCode);
    }

    public void Dispose()
    {
        _isStopped = true;
        _systemd.Notify("STOPPING=1");
    }

    [DllImport("libc", EntryPoint = "execv")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Execute(IntPtr path, IntPtr[] arguments);

    private void Run()
    {
        while (!_isStopped)
        {
            if (_host.TickWatchdog() != SafeCause.None)
            {
                _restart();
                return;
            }

            _systemd.Notify("WATCHDOG=1");
            Thread.Sleep(_tick);
        }
    }
}

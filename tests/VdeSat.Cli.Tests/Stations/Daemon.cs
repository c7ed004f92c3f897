using System.Collections.Concurrent;
using System.Diagnostics;

namespace VdeSat.Cli.Tests.Stations;

/// <summary>A process that is killed and started again, with all that it has printed.</summary>
/// <param name="name">Its name in the log.</param>
/// <param name="info">How to start it.</param>
/// <param name="readyText">What it prints once it is at work.</param>
/// <param name="log">Where its lines go.</param>
internal sealed class Daemon(string name, ProcessStartInfo info, string readyText, ConcurrentQueue<string> log) : IDisposable
{
    private readonly Lock _gate = new();
    private Process? _process;
    private volatile bool _isReady;

    public string Name => name;

    public int Id => _process!.Id;

    public bool IsReady => _isReady;

    /// <summary>Whether it has ended without being killed. Any thread may ask.</summary>
    public bool HasDied
    {
        get
        {
            lock (_gate)
            {
                return _process is { HasExited: true };
            }
        }
    }

    public void Start()
    {
        (info.RedirectStandardOutput, info.RedirectStandardError) = (true, true);

        // These processes live for seconds, so optimising their code would cost more than it saves.
        info.Environment["DOTNET_TC_CallCounting"] = "0";
        info.Environment["DOTNET_TieredPGO"] = "0";

        // A killed runtime would leave its debugger pipes in the temporary folder.
        info.Environment["DOTNET_EnableDiagnostics"] = "0";
        _process = Process.Start(info)!;
        _process.OutputDataReceived += Note;
        _process.ErrorDataReceived += Note;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    /// <summary>Sends SIGKILL.</summary>
    public void Dispose()
    {
        using Process? victim = Forget();
        victim?.Kill();
        victim?.WaitForExit();
        _isReady = false;
    }

    private Process? Forget()
    {
        lock (_gate)
        {
            return Interlocked.Exchange(ref _process, null);
        }
    }

    private void Note(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is { } text)
        {
            log.Enqueue($"{name}: {text}");
            _isReady = _isReady || text.Contains(readyText, StringComparison.Ordinal);
        }
    }
}

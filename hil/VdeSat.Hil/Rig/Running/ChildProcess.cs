using System.Diagnostics;

namespace VdeSat.Hil.Rig;

/// <summary>One <c>vdesat</c> process of the rig, with its output kept in a log file.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly StreamWriter _log;
    private readonly Lock _gate = new();
    private readonly List<string> _output = [];
    private string _lastError = "";
    private bool _closed;

    /// <param name="command">The program and leading arguments that run <c>vdesat</c>.</param>
    /// <param name="arguments">The rest, of which the first names the process and its log.</param>
    /// <param name="logFolder">Where the log goes.</param>
    public ChildProcess(IReadOnlyList<string> command, IReadOnlyList<string> arguments, string logFolder)
    {
        Name = arguments[0];
        _log = new StreamWriter(Path.Combine(logFolder, Name + ".log")) { AutoFlush = true };
        _process = new Process
        {
            StartInfo = new ProcessStartInfo(command[0], [.. command.Skip(1), .. arguments])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            },
        };
        _process.OutputDataReceived += (_, line) => Take(line.Data, isError: false);
        _process.ErrorDataReceived += (_, line) => Take(line.Data, isError: true);
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Name { get; }

    /// <summary>Resident memory in megabytes, against the rig's slots.</summary>
    public List<(long Slot, double Mb)> Memory { get; } = [];

    public bool HasPrinted(Predicate<string> line)
    {
        lock (_gate)
        {
            return _output.Exists(line);
        }
    }

    /// <summary>Throws if the process has ended, and otherwise notes its memory.</summary>
    public void Check(long slot)
    {
        if (_process.HasExited)
        {
            _process.WaitForExit();
            throw new RigStoppedException(
                $"The {Name} ended with exit code {_process.ExitCode}, last saying: {_lastError}", _process.ExitCode == 2);
        }

        if (Memory.Count == 0 || slot - Memory[^1].Slot >= 75)
        {
            _process.Refresh();
            try
            {
                Memory.Add((slot, _process.WorkingSet64 / 1048576.0));
            }
            catch (InvalidOperationException)
            {
                // It has just ended, which the next check reports.
            }
        }
    }

    public void WaitForExit(TimeSpan patience) => _process.WaitForExit(patience);

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
        lock (_gate)
        {
            _closed = true;
            _log.Dispose();
        }
    }

    private void Take(string? line, bool isError)
    {
        lock (_gate)
        {
            if (line is null || _closed)
            {
                return;
            }

            _log.WriteLine(line);
            if (!isError)
            {
                _output.Add(line);
            }
            else if (!line.StartsWith(' '))
            {
                _lastError = line.StartsWith("error: ", StringComparison.Ordinal) ? line["error: ".Length..] : line;
            }
        }
    }
}

/// <summary>The rig cannot go on.</summary>
internal sealed class RigStoppedException(string message, bool isBadInput = false) : Exception(message)
{
    /// <summary>Whether a process refused its settings or its radio.</summary>
    public bool IsBadInput => isBadInput;
}

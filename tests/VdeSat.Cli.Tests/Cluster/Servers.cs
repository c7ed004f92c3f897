using System.Collections.Concurrent;
using System.Diagnostics;
using VdeSat.CommandLine;

namespace VdeSat.Cli.Tests.Cluster;

/// <summary>Debian's PostgreSQL and Mosquitto, and gateways, as real processes on loopback that end with the test.</summary>
internal sealed class Servers : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly List<Process> _processes = [];
    private readonly ConcurrentQueue<string> _log = [];
    private readonly TempFolder _postgresFolder = new();
    private string? _postgresPrograms;

    public TempFolder Folder { get; } = new();

    private int PostgresPort { get; } = OutsideProgram.FreePort();

    private string LogTail => string.Join('\n', _log.TakeLast(40));

    public string ConnectionString(string database) => $"Host=127.0.0.1;Port={PostgresPort};Username=vdesat;Database={database}";

    public void StartPostgres()
    {
        const string Versions = "/usr/lib/postgresql";
        string[] folders = Directory.Exists(Versions) ? [.. Directory.GetDirectories(Versions).Select(v => Path.Combine(v, "bin"))] : [];
        _postgresPrograms = Path.GetDirectoryName(Needs.Program("initdb", folders));
        if (Environment.IsPrivilegedProcess)
        {
            Run(new ProcessStartInfo("chown", ["postgres", _postgresFolder.Path]));
        }

        Run(Postgres("initdb", "--username=vdesat", "--auth=trust", "--no-sync", "--no-locale", "--encoding=UTF8"));
        ControlPostgres("start");
    }

    /// <summary>Starts the server, or restarts it as after a crash.</summary>
    public void ControlPostgres(string action) => Run(Postgres(
        "pg_ctl", action, "--wait", "--timeout=120", "--mode=immediate", $"--log={_postgresFolder["log"]}",
        $"--options=-p {PostgresPort} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"));

    public Process StartMosquitto(int port) => Start(new ProcessStartInfo(
        Needs.Program("mosquitto"), ["-c", Folder.Write("mosquitto.conf", $"listener {port} 127.0.0.1\nallow_anonymous true\n")]));

    public Process Start(ProcessStartInfo info)
    {
        (info.RedirectStandardOutput, info.RedirectStandardError) = (true, true);
        Process process = Process.Start(info)!;
        _processes.Add(process);
        process.OutputDataReceived += (_, line) => _log.Enqueue($"{line.Data}");
        process.ErrorDataReceived += (_, line) => _log.Enqueue($"{line.Data}");
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        return process;
    }

    public async Task UntilAsync(string what, Func<Task<bool>> condition)
    {
        for (long started = Stopwatch.GetTimestamp(); !await condition(); await Task.Delay(100))
        {
            Assert.True(Stopwatch.GetElapsedTime(started) < Patience, $"Gave up waiting until {what}.\n{LogTail}");
        }
    }

    public void Dispose()
    {
        foreach (Process process in _processes)
        {
            process.Kill();
            process.WaitForExit(TimeSpan.FromMinutes(1));
        }

        if (File.Exists(_postgresFolder["data/postmaster.pid"]))
        {
            Run(Postgres("pg_ctl", "stop", "--wait", "--mode=immediate"));
        }

        _processes.ForEach(process => process.Dispose());
        _postgresFolder.Dispose();
        Folder.Dispose();
    }

    // PostgreSQL refuses to run as root, which CI is, so there it runs as the user that its package made.
    private ProcessStartInfo Postgres(string program, params string[] arguments) =>
        new(Path.Combine(_postgresPrograms!, program), [.. arguments, $"--pgdata={_postgresFolder["data"]}"])
        {
            UserName = Environment.IsPrivilegedProcess ? "postgres" : "",
            WorkingDirectory = _postgresFolder.Path,
        };

    private void Run(ProcessStartInfo info)
    {
        Process process = Start(info);
        Assert.True(process.WaitForExit(Patience) && process.ExitCode == 0, $"{info.FileName} failed.\n{LogTail}");
    }
}

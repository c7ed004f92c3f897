using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using VdeSat.Codec;
using VdeSat.Orbits;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Hil.Rig;

/// <summary>The rig's part inside a station's process. Its files are read and written on a thread that no burst waits for.</summary>
public sealed class RigAgent(string folder)
{
    public static readonly JsonSerializerOptions Json = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.25);

    private readonly ConcurrentQueue<RigEvent> _events = new();
    private volatile RigScript _script = RigScript.Load(folder);

    internal RigScript Script => _script;

    internal void Log(RigEvent entry) => _events.Enqueue(entry);

    public void Run(IStation station, Func<IRadio> open, DriverOptions options, CancellationToken token)
    {
        var pass = new PassModel(OrbitalElements.Parse(Script.ElementsOmm), Script.LatitudeDeg, Script.LongitudeDeg);
        using var channel = new CableChannel(this, pass, options.Role);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        var driver = new StationDriver(new RigStation(station, this, pass, options.Role), open, options with { Rig = channel });
        Task files = Task.Factory.StartNew(
            () => Exchange(driver, options.Time, stop), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            driver.Run(stop.Token);
        }
        finally
        {
            stop.Cancel();
            files.GetAwaiter().GetResult();
        }
    }

    private void Exchange(StationDriver driver, ITimeSource time, CancellationTokenSource stop)
    {
        try
        {
            using Process runner = Process.GetProcessById(Script.RunnerProcess);
            using var log = new FileStream(Path.Combine(folder, RigEvent.FileName), FileMode.Append, FileAccess.Write, FileShare.Read);
            using var writer = new Utf8JsonWriter(log);
            DateTime changed = default;
            while (!Script.Stop && !runner.HasExited && !stop.Token.WaitHandle.WaitOne(Interval))
            {
                if (RigScript.ChangedAt(folder) is DateTime latest && latest != changed)
                {
                    (changed, _script) = (latest, RigScript.Load(folder));
                }

                Log(new RigEvent(Slot.FromUnixTicks(time.UtcNs / 100).Index) { Health = driver.Health });
                while (_events.TryDequeue(out RigEvent? entry))
                {
                    JsonSerializer.Serialize(writer, entry, Json);
                    writer.Reset();
                    log.WriteByte((byte)'\n');
                }

                log.Flush();
            }
        }
        finally
        {
            stop.Cancel();
        }
    }
}

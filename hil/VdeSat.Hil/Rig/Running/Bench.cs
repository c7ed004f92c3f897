using NodaTime;
using VdeSat.Codec;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Soapy;

namespace VdeSat.Hil.Rig;

/// <summary>A running rig: the gateway, the payload and the ship as processes on one shifted clock, and the means to prod them.</summary>
internal sealed class Bench : IDisposable
{
    private const double StartUpS = 180;

    // Far enough ahead for both stations to have read a new script, and for their longest burst to have ended.
    private const int PatternLeadSlots = 100;
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(0.25);

    private readonly RunOptions _options;

    // The stations' stores, on the disk that takes the results.
    private readonly string _work;

    // The virtual air and the rig's own logs, which stand for cables and so are in memory where that can be had.
    private readonly string _airFolder;
    private readonly long _offsetS;
    private readonly SystemTime _time;
    private RigScript _script;
    private Shore? _shore;
    private int _files;

    public Bench(RigFile rig, RunOptions options)
    {
        (Rig, _options) = (rig, options);
        _work = MakePrivateFolder(Directory.CreateDirectory(options.OutFolder).FullName);
        _airFolder = MakePrivateFolder(Directory.Exists("/dev/shm") ? "/dev/shm" : Path.GetTempPath());
        _offsetS = (long)Math.Floor((rig.Start - SystemClock.Instance.GetCurrentInstant()).TotalSeconds - rig.WarmUp);
        _time = new SystemTime(TimeSpan.FromSeconds(_offsetS));
        Payload = new StationLog("payload", Directory.CreateDirectory(Path.Combine(_airFolder, "payload-rig")).FullName);
        Ship = new StationLog("ship", Directory.CreateDirectory(Path.Combine(_airFolder, "ship-rig")).FullName);
        _script = new RigScript
        {
            RunnerProcess = Environment.ProcessId,
            ElementsOmm = rig.Elements.ToOmmJson(),
            LatitudeDeg = rig.LatitudeDeg,
            LongitudeDeg = rig.LongitudeDeg,
            Fading = rig.Fading,
            Impairments = rig.Impairments,
            Seed = rig.Seed,
            CaptureFolder = options.Capture ? Path.GetFullPath(Path.Combine(options.OutFolder, "captures")) : null,
        };
    }

    public RigFile Rig { get; }

    public StationLog Payload { get; }

    public StationLog Ship { get; }

    public List<ChildProcess> Processes { get; } = [];

    public Shore Shore => _shore ?? throw new InvalidOperationException("The rig has not started.");

    public string ShipFolder => Path.Combine(_work, "ship");

    /// <summary>The slots in which a fault was injected and its effects may be seen.</summary>
    public List<(long From, long To)> Faults { get; } = [];

    public long Now => Slot.FromUnixTicks(_time.UtcNs / 100).Index;

    public static long Slots(double seconds) => (long)Math.Ceiling(seconds / Slot.Seconds);

    public static long SlotOf(Instant time) => Slot.FromUnixTicks(time.ToUnixTimeTicks()).Index;

    public async Task StartAsync(CancellationToken token)
    {
        Tell(_script);
        string data = Path.Combine(_work, "gateway");
        string address = Path.Combine(data, "gateway.url");
        Launch("gateway", "--data", data, "--http", "127.0.0.1:0", "--mqtt", "127.0.0.1:0");
        Launch(["ship", "--mmsi", $"{Rig.Mmsi}", "--data", ShipFolder, .. StationArguments(StationRole.Ship)]);
        await StartUpAsync("The gateway did not start.", () => File.Exists(address) && new FileInfo(address).Length > 0, token);
        _shore = new Shore(File.ReadAllText(address).Trim(), File.ReadAllText(Path.Combine(data, "admin.token")).Trim());

        // The work folder is the owner's alone.
        string credentials = Path.Combine(_work, "satellite.credentials");
        await File.WriteAllBytesAsync(credentials, await _shore.EnrolAsync(Rig, token), token);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(credentials, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        }

        string duplex = Rig.Duplex == Duplex.Half ? "half" : "full";
        Launch(["payload", "--credentials", credentials, "--data", Path.Combine(_work, "payload"),
            "--duplex", duplex, .. StationArguments(StationRole.Satellite)]);
        await StartUpAsync("A radio did not get time lock.", () => Payload.Health.TimeLocked && Ship.Health.TimeLocked, token);
    }

    public Task<bool> WaitAsync(long untilSlot, Func<bool> done, CancellationToken token) =>
        WaitAsync(untilSlot, () => Task.FromResult(done()), token);

    /// <summary>Keeps the logs fresh until something has happened, and says whether it did in time.</summary>
    public async Task<bool> WaitAsync(long untilSlot, Func<Task<bool>> done, CancellationToken token)
    {
        while (true)
        {
            Processes.ForEach(process => process.Check(Now));
            Payload.Refresh();
            Ship.Refresh();
            bool happened = await done();
            if (happened || Now >= untilSlot)
            {
                return happened;
            }

            await Task.Delay(PollInterval, token);
        }
    }

    /// <summary>Has both stations play patterns one after another, and returns them with their slots once they have been heard.</summary>
    public async Task<List<TestPattern>> PlayAsync(IEnumerable<TestPattern> patterns, CancellationToken token)
    {
        var placed = new List<TestPattern>();
        foreach (TestPattern pattern in patterns)
        {
            placed.Add(pattern with { FirstSlot = placed.Count == 0 ? Now + PatternLeadSlots : placed[^1].EndSlot + 4 });
        }

        Tell(_script with { Patterns = placed });
        long heardBy = placed[^1].EndSlot + Slots(0.6);
        await WaitAsync(heardBy + Slots(10), () => Payload.LatestSlot > heardBy && Ship.LatestSlot > heardBy, token);
        return placed;
    }

    public void Inject(Fault fault, StationRole role, double seconds)
    {
        using SoapyDevice device = SoapyLibrary.Open(Radio(role)[0].With("control", "true"));
        device.WriteSetting(VdeSat.Files.Names.Of(fault), FormattableString.Invariant($"{seconds}"));
    }

    /// <summary>A new file's name, and bytes that depend on the rig's seed.</summary>
    public (string Name, byte[] Content) NewFile(int bytes)
    {
        byte[] content = new byte[bytes];
        new Random(unchecked((Rig.Seed * 1000) + ++_files)).NextBytes(content);
        return ($"rig-{_files:D4}.bin", content);
    }

    public void Dispose()
    {
        Tell(_script with { Stop = true });
        foreach (ChildProcess process in Enumerable.Reverse(Processes))
        {
            process.WaitForExit(TimeSpan.FromSeconds(process.Name == "gateway" ? 0 : 8));
            process.Dispose();
        }

        _shore?.Dispose();
        Directory.Delete(_work, recursive: true);
        Directory.Delete(_airFolder, recursive: true);
    }

    private static string MakePrivateFolder(string parent)
    {
        const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        string path = Path.Combine(parent, $"vdesat-rig-{Guid.NewGuid():N}");
        return (OperatingSystem.IsWindows() ? Directory.CreateDirectory(path) : Directory.CreateDirectory(path, OwnerOnly)).FullName;
    }

    private async Task StartUpAsync(string failure, Func<bool> done, CancellationToken token)
    {
        if (!await WaitAsync(Now + Slots(StartUpS), done, token))
        {
            throw new RigStoppedException(failure);
        }
    }

    private void Tell(RigScript script)
    {
        _script = script;
        script.Save(Payload.Folder);
        script.Save(Ship.Folder);
    }

    // Virtual devices get an air of their own unless the file names one, so that rigs can run side by side.
    private RadioSpec[] Radio(StationRole role) =>
    [
        .. (role == StationRole.Satellite ? Rig.Payload : Rig.Ship).Select((spec, index) => spec.IsVirtual
            ? spec.With("air", spec["air"] ?? Path.Combine(_airFolder, "air")).With("port", spec["port"] ?? $"{(int)role + (2 * index)}")
            : spec),
    ];

    private List<string> StationArguments(StationRole role)
    {
        List<string> arguments =
            ["--json", "--radio", string.Join(';', Radio(role).AsEnumerable()), "--rig",
                (role == StationRole.Satellite ? Payload : Ship).Folder];
        arguments.AddRange(_options.Transmit ? ["--transmit"] : []);
        arguments.AddRange(Rig.SignatureFolder is string folder ? ["--cpm-signature", folder] : []);
        return arguments;
    }

    private void Launch(params string[] arguments)
    {
        string logs = Directory.CreateDirectory(Path.Combine(_options.OutFolder, "logs")).FullName;
        string[] readings = _options.ReadingsPath is string path ? ["--readings", Path.GetFullPath(path)] : [];
        Processes.Add(new ChildProcess(_options.Command, [.. arguments, .. readings, $"--clock-offset={_offsetS}"], logs));
    }
}

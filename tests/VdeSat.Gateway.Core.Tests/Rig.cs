using NodaTime;
using NodaTime.Testing;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Feeder.Tests;
using VdeSat.Gateway.Accepting;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Orbits;

namespace VdeSat.Gateway.Tests;

/// <summary>
/// A gateway core and scripted payloads on a clock that the test moves. NorSat-2 rises over the ship 42 s after the start.
/// </summary>
internal sealed class Rig : IDisposable
{
    public const uint Ship = 257_000_001;

    public static readonly Instant Start = Instant.FromUtc(2026, 8, 22, 0, 34);
    public static readonly GroundPosition Barents = new(72, 20);
    public static readonly OrbitalElements NorSat2 = OrbitalElements.Load(Path.Combine(Needs.Root, "sim", "examples", "norsat-2.tle"));

    private readonly List<ScriptedPayload> _payloads = [];

    public Rig(Func<GatewayOptions, GatewayOptions>? configure = null)
    {
        // Set VDESAT_TEST_POSTGRES to a scratch server's connection string to run these tests on it, each in a new database.
        string? postgres = Environment.GetEnvironmentVariable("VDESAT_TEST_POSTGRES") is { } server
            ? $"{server};Database=t{Guid.NewGuid():N}"
            : null;
        Options = new GatewayOptions { DataDirectory = Folder["data"], ConnectionString = postgres, Fsync = false, PollInterval = null };
        Options = configure?.Invoke(Options) ?? Options;
        Core = Open();
    }

    public TempFolder Folder { get; } = new();

    public FakeClock Clock { get; } = new(Start);

    public MemoryNetwork Network { get; } = new();

    public GatewayOptions Options { get; set; }

    public GatewayCore Core { get; private set; }

    public Instant Now => Clock.GetCurrentInstant();

    /// <summary>NorSat-2's orbit, some minutes behind it.</summary>
    public static OrbitalElements Trailing(double minutes) => NorSat2 with { Epoch = NorSat2.Epoch + Duration.FromMinutes(minutes) };

    public static Instant Time(long slot) => Frames.Time(new Slot(slot));

    public static Datagram Read(Submit submit) =>
        Datagram.TryRead(submit.Data.Span, out Datagram? datagram) ? datagram : throw new FormatException();

    public static Submission Message(uint to = Ship, int bytes = 100, string sender = "alice") =>
        new() { Sender = sender, Destination = to, Name = "note.txt", Content = [.. Enumerable.Range(0, bytes).Select(i => (byte)i)] };

    public async Task<ScriptedPayload> AddSatelliteAsync(SatelliteSettings settings, Action<ScriptedPayload>? prepare = null)
    {
        var payload = new ScriptedPayload(settings.Id, await Core.Satellites.SetAsync(settings), Network.Satellite(settings.Id), Clock);
        prepare?.Invoke(payload);
        _payloads.Add(payload);
        Settle();
        return payload;
    }

    public Task<ScriptedPayload> AddSatelliteAsync(int id = 1, OrbitalElements? elements = null) =>
        AddSatelliteAsync(new SatelliteSettings(id) { Elements = elements });

    public Task PlaceAsync(uint ship = Ship, double latitudeDeg = 72, double longitudeDeg = 20) =>
        Core.Directory.SetPositionAsync(ship, latitudeDeg, longitudeDeg);

    public async Task<long> SendAsync(Submission submission)
    {
        long id = (await Core.Messages.SubmitAsync(submission)).Id;
        Settle();
        return id;
    }

    /// <summary>Runs everything that is due, and returns a message as it then stands.</summary>
    public Message Get(long id)
    {
        Settle();
        return Core.Messages.Get(id)!;
    }

    public void Settle()
    {
        for (int rounds = 0; Core.HasWork || _payloads.Exists(p => p.HasWork); rounds++)
        {
            Assert.True(rounds < 1000, "The gateway keeps finding work while no time passes.");
            Core.Step();
            _payloads.ForEach(payload => payload.Step());
        }
    }

    /// <summary>Lets time pass, stopping wherever the gateway has work and at least once a minute.</summary>
    public void RunUntil(Instant end, Action? each = null)
    {
        for (Settle(); Now < end; Settle())
        {
            Clock.Reset(Instant.Min(Instant.Min(end, Core.NextDue), Frames.Start(Frames.Of(Now) + 1)));
            Settle();
            each?.Invoke();
        }
    }

    public void Run(double minutes, Action? each = null) => RunUntil(Now + Duration.FromMinutes(minutes), each);

    /// <summary>Drops the core with all that it had in memory, and opens another on the same database.</summary>
    public void Restart(Action? whileDown = null)
    {
        Core.Dispose();
        whileDown?.Invoke();
        Clock.AdvanceMilliseconds(1);
        Core = Open();
    }

    public void Dispose()
    {
        Core.Dispose();
        Folder.Dispose();
    }

    private GatewayCore Open()
    {
        var core = GatewayCore.Open(Options, Clock);
        core.Attach(Network.Gateway());
        return core;
    }
}

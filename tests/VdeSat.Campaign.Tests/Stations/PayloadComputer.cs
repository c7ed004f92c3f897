using VdeSat.Campaign.Tests.Checks;
using VdeSat.Campaign.Tests.Surroundings;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host;
using VdeSat.Radio.Loopback;

namespace VdeSat.Campaign.Tests.Stations;

/// <summary>The payload host, driven as its process drives it, except that a failed check or an exception ends the episode.</summary>
internal sealed class PayloadComputer : RadioComputer, IRetainedWord
{
    public const int Satellite = 1;

    public static readonly FeederKey Key = new(new byte[FeederKey.Bytes]);

    private const double Cn0DbHz = 76;

    private readonly PayloadOptions _options;
    private readonly FeederLink.End _link;
    private readonly SilenceCheck _silence;
    private PayloadHost? _host;
    private int _retained;
    private Slot _tickAt;

    public PayloadComputer(World world, string folder, FeederLink.End link, SilenceCheck silence)
        : base(world, "the payload")
    {
        (_link, _silence) = (link, silence);
        link.IsDead = () => Faults.IsDead;
        link.Inspects = silence.NoteArrival;
        Transmitted += silence.NoteBurst;
        _options = new PayloadOptions
        {
            Satellite = Satellite,
            Key = Key,
            StoreFolder = folder,
            Disk = Disk,
            Retained = this,
            ContainsFaults = false,
            TelemetryPeriod = NodaTime.Duration.FromMinutes(10),
            FullDuplex = world.Chance(0.5),
            MessageCapacity = world.OneOf(8, 128),
            Seed = world.Dice.Next(),
            OnReport = report => world.Trace($"  report {report.Number}: {Describe(report)}"),
        };
    }

    /// <summary>Whether the payload is waiting for an operator, as its telemetry would show.</summary>
    public bool IsInSafeMode => _host is { IsCut: true } && _host.ReadTelemetry().Safety.SafeMode != SafeModeCause.None;

    public override void Restart()
    {
        if (World.Chance(0.5))
        {
            Run(() => _host!.Stop());
        }

        base.Restart();
    }

    int IRetainedWord.Read() => _retained;

    void IRetainedWord.Write(int word) => _retained = Faults.IsDead ? _retained : word;

    protected override void Open()
    {
        _link.Clear();
        _host = new PayloadHost(_options, _link, Clock);
        Driver = new PacketDriver(_host, Cn0DbHz);
    }

    protected override void Work()
    {
        PayloadHost host = _host!;
        Disk.Advance();

        // A clock that is wrong by whole frames stands for one whose error nothing reveals.
        host.SetRadioHealth(timeLocked: Clock.ErrorSlots % Slot.PerFrame == 0, transmitterStuck: false);
        if (World.Now >= _tickAt)
        {
            _tickAt = World.Now + World.Slots(1);
            host.TickWatchdog();
        }

        _link.Release();
        if (host.HasFeederWork)
        {
            _silence.Watch(host, _link.Next, host.StepFeeder, () => Faults.IsDead);
        }

        StepRadio();
    }

    protected override void Close()
    {
        _host?.Dispose();
        _host = null;
        _retained = Faults.Death == Fault.PowerCut ? 0 : _retained;
        base.Close();
    }

    private static string Describe(Report report) => report switch
    {
        { Result: { } result } => $"command {result.CommandId} {result.Refusal}",
        { Status: { } status } => $"message {status.MessageId} {status.Step} {status.Reason}",
        { Uplink: { } uplink } => $"{uplink.Data.Length} bytes from {uplink.Source} in session {uplink.Session}, relay {uplink.RelayId}",
        { Event: { } news } => news.Text,
        _ => $"{report.BodyCase}",
    };
}

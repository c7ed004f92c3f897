using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Commands;
using VdeSat.Flight.Host.Store;
using VdeSat.Radio.Stations;

namespace VdeSat.Flight.Host;

/// <summary>
/// The payload on Linux: the flight core, joined to the feeder link and to a store. It has no thread or timer. A radio's driver moves
/// it through <see cref="IStation"/>, and calls <see cref="StepFeeder"/> when <see cref="HasFeederWork"/>.
/// </summary>
public sealed class PayloadHost : IStation, IDisposable
{
    // The core makes notices of its own for the messages that it has relayed.
    private const int CoreNotices = 256;

    private readonly PayloadOptions _options;
    private readonly IClock _clock;
    private readonly Instant _startedAt;
    private readonly RecordStore _store;
    private readonly Outbox _outbox;
    private readonly StoreKeeper _keeper;
    private readonly Cargo _cargo;
    private readonly UplinkStore _uplinks;
    private readonly RadioPort _radio;
    private readonly CoreEvents _events;
    private readonly Settings _settings;
    private readonly Boards _boards;
    private readonly DopplerLibrary _doppler;
    private readonly CommandDesk _desk;
    private readonly PayloadFeeder _feeder;
    private Instant _telemetryDue;
    private ulong _lastOffered;
    private long _burstsReceived;
    private bool _isTimeLocked = true;
    private bool _isTransmitterStuck;

    public PayloadHost(PayloadOptions options, IFeederTransport transport, IClock clock)
    {
        (_options, _clock, _startedAt) = (options, clock, clock.GetCurrentInstant());
        _store = new RecordStore(options.StoreFolder, options.Sync);
        try
        {
            _outbox = new Outbox(_store, options) { Now = SlotAt(_startedAt) };
            _keeper = new StoreKeeper(_store, _outbox);
            _cargo = new Cargo(_store, _outbox, options);
            _uplinks = new UplinkStore(_cargo, _outbox, _keeper, new RelayPacker(options.UnknownShips));
            _radio = new RadioPort(options.Gold);
            _events = new CoreEvents(_cargo, _outbox, options.OnCoreEvent);
            Core = new FlightCore(CoreOptions(options, isRestart: _outbox.LastNumber > 0), _uplinks, _radio, _events, _outbox.Now);
            _settings = new Settings(Core, _store, options);
            _boards = new Boards(Core, _store);
            _doppler = new DopplerLibrary(Core, _store);
            var messages = new MessageCommands(Core, _cargo, _outbox, options);
            _desk = new CommandDesk(_outbox, _keeper, new RecentResults(_store), messages, _boards, _doppler, _settings);
            _feeder = new PayloadFeeder(options.Satellite, options.Key, transport, clock, options.RetryAfter, new PieceStore(_store));

            ReportStart();
            _settings.Restore();
            _boards.Restore();
            messages.Restore();
            ScheduleTelemetry(_startedAt);
            Settle();
        }
        catch
        {
            _store.Dispose();
            throw;
        }
    }

    /// <summary>For reading its counters. Commands go by the feeder link.</summary>
    public FlightCore Core { get; }

    public bool IsInContact => _feeder.IsInContact;

    /// <summary>Whether <see cref="StepFeeder"/> has anything to do. It costs a few comparisons.</summary>
    public bool HasFeederWork =>
        _feeder.HasWork || (_outbox.LastNumber != _lastOffered && IsInContact) || _clock.GetCurrentInstant() >= _telemetryDue
        || (_keeper.HasFault && SlotAt(_clock.GetCurrentInstant()) >= _keeper.RetryAt);

    public Slot NextStep => Core.NextStep;

    public static Slot SlotAt(Instant time) => Slot.FromUnixTicks(time.ToUnixTimeTicks());

    /// <summary>Carries out the commands that have arrived, puts the outcome on disk, and only then reports.</summary>
    public void StepFeeder()
    {
        Instant now = _clock.GetCurrentInstant();
        _outbox.Now = SlotAt(now);
        _feeder.Receive(_desk);
        if (_desk.WantsTelemetry || now >= _telemetryDue)
        {
            _desk.WantsTelemetry = false;
            _outbox.AddNews(new Report { Telemetry = ReadTelemetry() });
            ScheduleTelemetry(now);
        }

        Settle();
        _feeder.Flush(_desk);
        _lastOffered = _outbox.LastNumber;
    }

    /// <summary>Starts or ends a contact with a ground station.</summary>
    public void SetFeederLink(bool up) => _feeder.SetLink(up);

    /// <summary>The payload is silent while its clock is not locked to UTC or its transmitter is stuck, and resumes by itself.</summary>
    public void SetRadioHealth(bool timeLocked, bool transmitterStuck)
    {
        if ((timeLocked, transmitterStuck) != (_isTimeLocked, _isTransmitterStuck))
        {
            (_isTimeLocked, _isTransmitterStuck) = (timeLocked, transmitterStuck);
            _outbox.Now = SlotAt(_clock.GetCurrentInstant());
            Core.SetSilence(SilenceCause.TimeLock, !timeLocked);
            Core.SetSilence(SilenceCause.Transmitter, transmitterStuck);
            Settle();
        }
    }

    public void Step(Slot slot, List<Transmission> bursts)
    {
        _outbox.Now = slot;
        _radio.Bursts = bursts;
        Core.Step(slot);
        Settle();
    }

    public void Listen(Slot end, List<ReceiveWindow> windows)
    {
        _radio.Windows = windows;
        Core.Listen(end, _radio);
    }

    public void Receive(in Reception burst)
    {
        ReceiveWindow window = burst.Window;
        _burstsReceived++;
        _outbox.Now = window.Slot + (Waveform.Find(window.Link)?.Slots ?? 0);
        _uplinks.Receiving = burst;
        Core.Receive(window.Slot, (int)window.CarrierHz, window.Link, burst.Payload, Cqi.FromSinrDb(burst.EsN0Db));
        Settle();
    }

    public Telemetry ReadTelemetry()
    {
        var telemetry = new Telemetry
        {
            StoreUsedBytes = (ulong)_cargo.Bytes,
            StoreCapacityBytes = (ulong)_options.StoreBytes,
            MessagesOnBoard = (uint)_cargo.Count,
            MessageCapacity = (uint)_options.MessageCapacity,
            ActiveSessions = (uint)(Core.DownlinkSessions + Core.UplinkSessions),
            ReportsWaiting = (uint)_outbox.Count,
            Silence = WhySilent(),
            BurstsSent = (ulong)_radio.BurstsSent,
            BurstsReceived = (ulong)_burstsReceived,
            Retransmissions = (ulong)Core.Count(Counter.FragmentsResent),
            FramesRefused = (ulong)_desk.FramesRefused,
            ReportsDropped = (ulong)_outbox.Dropped,
            UptimeS = (ulong)Math.Max(0, (_clock.GetCurrentInstant() - _startedAt).TotalSeconds),
            DopplerPrecompensation = _settings.UsesDoppler,
        };
        if (Core.BoardVersion >= 0)
        {
            telemetry.BoardVersion = (uint)Core.BoardVersion;
        }

        if (Core.StagedBoardVersion >= 0)
        {
            telemetry.StagedBoardVersion = (uint)Core.StagedBoardVersion;
        }

        return telemetry;
    }

    public void Dispose() => _store.Dispose();

    private static FlightOptions CoreOptions(PayloadOptions options, bool isRestart) => new()
    {
        Satellite = options.Satellite,
        IsFullDuplex = options.FullDuplex,
        Pairs = options.Pairs,
        Sessions = options.Sessions,
        Messages = options.MessageCapacity + CoreNotices,
        WindowsPerMessage = FeederLimits.Windows,
        MaxUplinkBytes = FeederLimits.MessageBytes - 1024,
        DopplerTables = DopplerLibrary.CoreTables,
        DopplerPoints = DopplerLibrary.CorePoints,
        QuietTimes = FeederLimits.QuietPeriods,
        ReceivesAsm = options.ReceivesAsm,
        UsesLink23 = options.UsesLink23,
        IsRestart = isRestart,
            Notification = options.Notification,
        RelayLifetimeMinutes = UplinkStore.RelayLifetimeMinutes,
        Seed = options.Seed,
    };

    private Feeder.SilenceCause WhySilent()
    {
        if (_settings.IsSilenced)
        {
            return Feeder.SilenceCause.Commanded;
        }

        if (_isTransmitterStuck)
        {
            return Feeder.SilenceCause.StuckTransmitter;
        }

        if (!_isTimeLocked)
        {
            return Feeder.SilenceCause.TimeLock;
        }

        return Core.BoardVersion < 0 ? Feeder.SilenceCause.NoBoard : Feeder.SilenceCause.None;
    }

    private void ReportStart()
    {
        _outbox.AddEvent(Feeder.EventCode.Started, Severity.Info, $"started with {_cargo.Count} messages on board", _cargo.Count);
        if (_store.Damage == StoreDamage.TornEnd)
        {
            _outbox.AddEvent(Feeder.EventCode.StoreRepaired, Severity.Info, "an unfinished write was cut from the store");
        }
        else if (_store.Damage == StoreDamage.LostRecords)
        {
            _outbox.AddEvent(Feeder.EventCode.StoreRepaired, Severity.Fault, "part of the store was unreadable; the rest has been kept");
        }
    }

    private void ScheduleTelemetry(Instant now) =>
        _telemetryDue = _settings.TelemetryPeriod > Duration.Zero ? now + _settings.TelemetryPeriod : Instant.MaxValue;

    /// <summary>Does what had to wait until the core returned.</summary>
    private void Settle()
    {
        while (_events.Starting.TryDequeue(out (StationId Ship, long MessageId) transfer))
        {
            _doppler.Prepare(transfer.Ship, transfer.MessageId, _outbox.Now);
        }

        if (_events.BoardChanged)
        {
            _events.BoardChanged = false;
            _boards.Follow();
        }

        _keeper.Commit();
    }
}

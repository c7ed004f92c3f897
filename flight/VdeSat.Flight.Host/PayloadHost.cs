using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Commands;
using VdeSat.Flight.Host.Safety;
using VdeSat.Flight.Host.Store;
using VdeSat.Radio.Stations;

namespace VdeSat.Flight.Host;

/// <summary>
/// The payload on Linux: the flight core and its supervisor, joined to the feeder link and to a store. It has no thread or timer. A
/// radio's driver moves it through <see cref="IStation"/>, and calls <see cref="StepFeeder"/> when <see cref="HasFeederWork"/>.
/// </summary>
public sealed class PayloadHost : IStation, IDisposable
{
    private static readonly TimeSpan StorePatience = TimeSpan.FromSeconds(10);

    private readonly PayloadOptions _options;
    private readonly IClock _clock;
    private readonly Watchdog _watchdog = new();
    private readonly RecordStore _store;
    private readonly Outbox _outbox;
    private readonly StoreKeeper _keeper;
    private readonly Cargo _cargo;
    private readonly UplinkStore _uplinks;
    private readonly SafetyDesk _safety;
    private readonly RadioPort _radio;
    private readonly CoreEvents _events;
    private readonly LinkKeeper _links;
    private readonly CommandDesk _desk;
    private readonly TelemetryDesk _telemetry;
    private readonly PayloadFeeder _feeder;
    private ulong _lastOffered;
    private bool _hasRunBefore;
    private volatile FeederKey? _nextKey;

    // The arrays of the key ring that the feeder link was last given.
    private (byte[]? Current, byte[]? Next) _keysInUse;

    public PayloadHost(PayloadOptions options, IFeederTransport transport, IClock clock)
    {
        (_options, _clock, Key) = (options, clock, options.Key);
        _store = new RecordStore(options.StoreFolder, options.Sync, options.Disk);
        try
        {
            StoreScreen.DiscardUnreadable(_store);
            _outbox = new Outbox(_store, options) { Now = Now };
            _hasRunBefore = _outbox.LastNumber > 0;
            _keeper = new StoreKeeper(_store, _outbox, _watchdog);
            _cargo = new Cargo(_store, _outbox, options);
            _uplinks = new UplinkStore(_cargo, _outbox, _keeper, new RelayPacker(options.UnknownShips));
            _safety = new SafetyDesk(_store, _outbox, options);
            _radio = new RadioPort(options.Gold, Supervisor);
            _events = new CoreEvents(_cargo, _outbox, Supervisor, options);
            _links = new LinkKeeper(BuildLink, _safety, _cargo, _outbox, options.ContainsFaults);
            _desk = new CommandDesk(_outbox, _keeper, new RecentResults(_store), _cargo, _safety, _links);
            _telemetry = new TelemetryDesk(options, clock, _outbox, _keeper, _cargo, _radio, _safety, _links, _desk);
            _feeder = new PayloadFeeder(options.Satellite, options.Key, transport, clock, options.RetryAfter, new PieceStore(_store));

            // The start is on disk before any message is touched, so that it counts even if one of them kills the process.
            StoreFinding finding = ReportStart();
            Supervisor.Start(_outbox.Now.Index, finding, Settings.HoldsSilence(_store));
            _keeper.CommitAndWait(options.Disk, StorePatience);
            _links.Follow();
            FollowKeys();
            Settle();
        }
        catch
        {
            _store.Dispose();
            throw;
        }
    }

    /// <summary>For reading its counters, which start again when safe mode begins or ends. Commands go by the feeder link.</summary>
    public FlightCore Core => _links.Link.Core;

    /// <summary>The feeder key in use.</summary>
    public FeederKey Key { get; private set; }

    public bool IsInContact => _feeder.IsInContact;

    /// <summary>Whether the radio must drop the bursts that it has been given. Any thread may read it.</summary>
    public bool IsCut => _safety.IsCut;

    /// <summary>Whether <see cref="StepFeeder"/> has anything to do. It costs a few comparisons.</summary>
    public bool HasFeederWork =>
        _feeder.HasWork || (_outbox.LastDurable != _lastOffered && IsInContact) || _telemetry.HasWork(IsInContact) || _keeper.HasWork(Now)
        || (_watchdog.Hang != SafeCause.None && !_safety.IsInSafeMode);

    public Slot NextStep => new(Math.Min(Core.NextStep.Index, Math.Min(Supervisor.NextChange, NextTimeTag)));

    private Supervisor Supervisor => _safety.Supervisor;

    private Slot Now => SlotAt(_clock.GetCurrentInstant());

    // A clock that is not locked may be anywhere.
    private long NextTimeTag => _links.IsTimeLocked ? _safety.Timetable.NextSlot : Slot.Never.Index;

    public static Slot SlotAt(Instant time) => Slot.FromUnixTicks(time.ToUnixTimeTicks());

    /// <summary>Carries out the commands that have arrived, and reports what is on disk. It never waits for a background disk.</summary>
    public void StepFeeder()
    {
        Begin(Watched.Feeder, Now);
        try
        {
            if (_watchdog.Hang is not SafeCause.None and SafeCause hang)
            {
                Supervisor.EnterSafeMode(hang);
            }

            _feeder.Receive(_desk);
            FollowKeys();
            _telemetry.AddIfDue(IsInContact);
            Settle();
            _telemetry.OfferLive(IsInContact);
            _lastOffered = _outbox.LastDurable;
            _feeder.Flush(_desk);
        }
        catch (Exception e) when (_options.ContainsFaults)
        {
            Recover(e);
        }

        _watchdog.End(Watched.Feeder);
    }

    /// <summary>Starts or ends a contact with a ground station.</summary>
    public void SetFeederLink(bool up) => _feeder.SetLink(up);

    /// <summary>
    /// The payload is silent while its clock is not locked to UTC or its transmitter is stuck, and resumes by itself. Once this has been
    /// called, the watchdog expects it again and again.
    /// </summary>
    public void SetRadioHealth(bool timeLocked, bool transmitterStuck)
    {
        _watchdog.Begin(Watched.RadioDriver);
        if (!transmitterStuck)
        {
            _watchdog.End(Watched.Transmitter);
        }
        else if (!_links.IsTransmitterStuck)
        {
            _watchdog.Begin(Watched.Transmitter);
        }

        if ((timeLocked, transmitterStuck) != (_links.IsTimeLocked, _links.IsTransmitterStuck))
        {
            (_links.IsTimeLocked, _links.IsTransmitterStuck) = (timeLocked, transmitterStuck);
            _outbox.Now = Now;
            Settle();
        }
    }

    /// <summary>The spacecraft's inhibit input. The payload is silent while it is set, whatever the ground says.</summary>
    public void SetInhibit(bool isInhibited)
    {
        if (isInhibited != Supervisor.Holds.HasFlag(Hold.Inhibit))
        {
            _outbox.Now = Now;
            Supervisor.SetInhibit(isInhibited);
            Settle();
        }
    }

    /// <summary>Call it once a second, from any one thread. If it gives a cause, the payload's own thread hangs: start the payload again.</summary>
    public SafeCause TickWatchdog()
    {
        _watchdog.Tick();
        SafeCause hang = _watchdog.FatalHang;
        if (hang != SafeCause.None)
        {
            Supervisor.NoteFatalHang(hang);
        }

        return hang;
    }

    public void Step(Slot slot, List<Transmission> bursts)
    {
        int before = bursts.Count;
        Begin(Watched.LinkLayer, slot);
        try
        {
            Supervisor.Advance(slot.Index);
            if (NextTimeTag <= slot.Index)
            {
                _desk.RunTimetable();
            }

            _links.Follow();
            _radio.Bursts = bursts;
            Core.Step(slot);
            Settle();
        }
        catch (Exception e) when (_options.ContainsFaults)
        {
            Recover(e);
        }

        if (IsCut)
        {
            bursts.RemoveRange(before, bursts.Count - before);
        }

        _watchdog.End(Watched.LinkLayer);
    }

    public void Listen(Slot end, List<ReceiveWindow> windows)
    {
        Begin(Watched.LinkLayer, _outbox.Now);
        try
        {
            _radio.Windows = windows;
            Core.Listen(end, _radio);
        }
        catch (Exception e) when (_options.ContainsFaults)
        {
            Recover(e);
        }

        _watchdog.End(Watched.LinkLayer);
    }

    public void Receive(in Reception burst)
    {
        ReceiveWindow window = burst.Window;
        _radio.BurstsReceived++;
        if (_safety.IsInSafeMode)
        {
            return;
        }

        Begin(Watched.LinkLayer, window.Slot + (Waveform.Find(window.Link)?.Slots ?? 0));
        try
        {
            _uplinks.Receiving = burst;
            Core.Receive(window.Slot, (int)window.CarrierHz, window.Link, burst.Payload, Cqi.FromSinrDb(burst.EsN0Db));
            Settle();
        }
        catch (Exception e) when (_options.ContainsFaults)
        {
            Recover(e);
        }

        _watchdog.End(Watched.LinkLayer);
    }

    public void NoteInterference(InterferenceReport report) => _telemetry.Interference.Note(report);

    public Telemetry ReadTelemetry() => _telemetry.Read();

    /// <summary>Records a clean stop, which must be the last call. Without it, <see cref="Dispose"/> leaves what a kill would.</summary>
    public void Stop()
    {
        Supervisor.Stop();
        _keeper.CommitAndWait(_options.Disk, StorePatience);
        if (Supervisor.IsStored)
        {
            _safety.Retained.Write(0);
        }
    }

    public void Dispose() => _store.Dispose();

    /// <summary>Whether a frame is sealed with a key that the payload accepts. Any thread may call it.</summary>
    internal bool IsAuthentic(Arrival arrival) =>
        _nextKey?.Open(arrival.Topic, arrival.Message) is not null || Key.Open(arrival.Topic, arrival.Message) is not null;

    private LinkLayer BuildLink(bool isParked)
    {
        _uplinks.DiscardAll();
        _events.Starting.Clear();
        var core = new FlightCore(LinkLayer.CoreOptions(_options, _hasRunBefore), _uplinks, _radio, _events, _outbox.Now);
        _hasRunBefore = true;
        return new LinkLayer(core, _store, _cargo, _outbox, _options, isParked);
    }

    private StoreFinding ReportStart()
    {
        _outbox.AddEvent(Feeder.EventCode.Started, Severity.Info, $"started with {_cargo.Count} messages on board", _cargo.Count);
        switch (_store.Damage)
        {
            case StoreDamage.TornEnd:
                _outbox.AddEvent(Feeder.EventCode.StoreRepaired, Severity.Info, "an unfinished write was cut from the store");
                return StoreFinding.TornEnd;
            case StoreDamage.LostRecords:
                _outbox.AddEvent(Feeder.EventCode.StoreRepaired, Severity.Fault, "part of the store was unreadable; the rest has been kept");
                return StoreFinding.Damaged;
            default:
                return _hasRunBefore ? StoreFinding.Sound : StoreFinding.New;
        }
    }

    private void FollowKeys()
    {
        KeyRing ring = _safety.Keys;
        if (_keysInUse != (ring.Current, ring.Next))
        {
            _keysInUse = (ring.Current, ring.Next);
            Key = new FeederKey(ring.Current, _options.Key.BrokerPassword);
            _nextKey = ring.Next is { } next ? new FeederKey(next) : null;
            _feeder.SetKeys(Key, _nextKey);
        }
    }

    private void Begin(Watched part, Slot now)
    {
        _watchdog.Begin(part);
        _outbox.Now = now;
        _cargo.InHand = 0;
    }

    private void Recover(Exception fault)
    {
        _links.Recover(fault);
        _keeper.Commit();
    }

    /// <summary>Does what had to wait until the core returned.</summary>
    private void Settle()
    {
        _cargo.InHand = 0;
        _links.Follow();
        while (_events.Starting.TryDequeue(out (StationId Ship, long MessageId) transfer))
        {
            _links.Link.Doppler.Prepare(transfer.Ship, transfer.MessageId, _outbox.Now);
        }

        if (_events.BoardChanged)
        {
            _events.BoardChanged = false;
            _links.Link.Boards.Follow();
        }

        _keeper.Commit();
        Supervisor.NoteStore();
        _links.Follow();
    }
}

using System.Net.Sockets;
using System.Text;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Running;
using VdeSat.Flight.Host.Store;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Tests;

public sealed class SafeModeTests : IDisposable
{
    private readonly FaultyDisk _disk = new();
    private readonly Bench _bench;
    private Action<FlightEvent>? _inCore;
    private Action<Report>? _inReport;

    public SafeModeTests()
    {
        _bench = new Bench(options => options with
        {
            Disk = _disk,
            ContainsFaults = true,
            OnCoreEvent = news => _inCore?.Invoke(news),
            OnReport = report => _inReport?.Invoke(report),
        });
        _bench.Accept(Bench.Submit(1));
    }

    [Fact]
    public void An_exception_in_the_link_layer()
    {
        // The second is raised again while safe mode sets itself up.
        _inCore = news => _ = news.Code is EventCode.Paged or EventCode.BoardStaged ? throw new InvalidOperationException("planted") : 0;
        _bench.Run(2, () => _bench.Host.IsCut);
        _inCore = null;

        Assert.Contains(_bench.Reports, report => report.Event is { Code: Code.UnexpectedException, Text: "InvalidOperationException: planted" });
        AssertSafe(SafeModeCause.Exception);
    }

    [Fact]
    public void A_failed_check()
    {
        _bench.Part<CoreEvents>().Report(new FlightEvent { Code = EventCode.CheckFailed, Value = (int)Invariant.HalfDuplex });
        AssertSafe(SafeModeCause.FailedCheck);
    }

    [Fact]
    public void An_order()
    {
        _bench.Accept(new Command { SafeMode = new() { On = true } });
        AssertSafe(SafeModeCause.Commanded);
    }

    [Fact]
    public void Five_restarts_in_ten_minutes_but_not_clean_or_rarer_ones()
    {
        for (int restart = 0; restart < 6; restart++)
        {
            _bench.Host.Stop();
            _bench.Restart();
        }

        for (int restart = 0; restart < 6; restart++)
        {
            _bench.Restart(() => _bench.Clock.AdvanceMinutes(3));
        }

        _bench.Clock.AdvanceMinutes(10);
        for (int restart = 0; restart < 5; restart++)
        {
            Assert.False(_bench.Host.IsCut);
            _bench.Restart();
        }

        AssertSafe(SafeModeCause.Restarts);
    }

    [Fact]
    public void A_store_that_hangs_is_reported_while_it_hangs()
    {
        _disk.Delay = Duration.FromDays(1);
        _bench.Post(new Command { Configure = new() });
        Assert.Equal(SafeCause.None, Tick(Watchdog.LimitS(Watched.Store)));
        _bench.Exchange();
        Assert.False(_bench.Host.IsCut);

        Assert.Equal(SafeCause.None, Tick(1));
        _bench.Exchange();
        Assert.True(_bench.Live is { SafeMode: SafeModeCause.StoreHang, IsStored: false });

        _bench.Restart(_disk.Reset);
        AssertSafe(SafeModeCause.StoreHang);
    }

    [Fact]
    public void A_transmitter_that_stays_stuck()
    {
        for (int second = 0; second <= Watchdog.LimitS(Watched.Transmitter); second++)
        {
            _bench.Host.SetRadioHealth(timeLocked: true, transmitterStuck: true);
            Assert.Equal(SafeCause.None, Tick(1));
        }

        _bench.Exchange();
        _bench.Host.SetRadioHealth(timeLocked: true, transmitterStuck: false);
        AssertSafe(SafeModeCause.RadioHang);
    }

    [Theory]
    [InlineData(Watched.LinkLayer, SafeModeCause.LinkLayerHang)]
    [InlineData(Watched.Feeder, SafeModeCause.FeederHang)]
    [InlineData(Watched.RadioDriver, SafeModeCause.RadioHang)]
    public void A_hang_of_the_payloads_own_thread_is_named_after_the_restart(Watched part, SafeModeCause cause)
    {
        SafeCause found = SafeCause.None;
        void Hang() => found = Tick(Watchdog.LimitS(part) + 1);
        if (part == Watched.LinkLayer)
        {
            _inCore = _ => Hang();
            _bench.Run(2, () => found != SafeCause.None);
        }
        else if (part == Watched.Feeder)
        {
            _inReport = _ => Hang();
            _bench.Post(new Command { Configure = new() });
        }
        else
        {
            _bench.Host.SetRadioHealth(timeLocked: true, transmitterStuck: false);
            Hang();
        }

        (_inCore, _inReport) = (null, null);
        Assert.Equal((int)cause, (int)found);
        _bench.Restart();
        AssertSafe(cause);
    }

    [Fact]
    public void A_message_that_crashes_the_start_does_so_once_and_the_others_are_kept()
    {
        _bench.Accept(Bench.Submit(7));
        _bench.Restart(() =>
        {
            using var store = new RecordStore(_bench.Options.StoreFolder, sync: false);
            store.Put(Tables.Messages, 7, [0xFF]);
            store.Commit();
        });

        AssertSafe(SafeModeCause.Exception);
        Assert.Single(_bench.Reports, report => report.Status is { MessageId: 7, Step: MessageStep.Failed, IsQuarantined: true });
        Assert.Single(_bench.Events, Code.UnexpectedException);
    }

    [Fact]
    public void A_message_that_crashes_its_own_transmission_is_given_up()
    {
        Command poison = Bench.Submit(7, 1000);
        poison.Submit.Destination = 0;
        _bench.Accept(poison);
        _inCore = news => _ = news is { Code: EventCode.Sent, MessageId: 7 } ? throw new InvalidOperationException("planted") : 0;
        _bench.Run(5, () => _bench.Host.IsCut);

        AssertSafe(SafeModeCause.Exception);
        Assert.Single(_bench.Reports, report => report.Status is { MessageId: 7, IsQuarantined: true });
    }

    [SkippableFact]
    public void Systemd_is_fed_until_the_payload_hangs()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "systemd is Linux's.");
        using var folder = new TempFolder();
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { ReceiveTimeout = 30_000 };
        systemd.Bind(new UnixDomainSocketEndPoint(folder["notify"]));
        using var restarted = new ManualResetEventSlim();
        byte[] buffer = new byte[100];
        string Next() => Encoding.UTF8.GetString(buffer, 0, systemd.Receive(buffer));

        using var timer = new WatchdogTimer(_bench.Host, new Systemd(folder["notify"]), restarted.Set, TimeSpan.FromMilliseconds(2));
        Assert.Equal(["READY=1", "WATCHDOG=1", "WATCHDOG=1"], [Next(), Next(), Next()]);
        Assert.False(restarted.IsSet);

        _bench.Host.SetRadioHealth(timeLocked: true, transmitterStuck: false);
        Assert.True(restarted.Wait(TimeSpan.FromSeconds(30)));
    }

    public void Dispose() => _bench.Dispose();

    private SafeCause Tick(int seconds) => Enumerable.Range(0, seconds).Select(_ => _bench.Host.TickWatchdog()).ToList()[^1];

    /// <summary>Silent, across a restart too; the cause reported; the feeder link alive; and the queue delivered afterwards.</summary>
    private void AssertSafe(SafeModeCause cause)
    {
        _bench.AddShip();
        Assert.Equal(0, _bench.BurstsInAMinute());
        Assert.Contains(_bench.Reports, report => report.Event?.Code == Code.SafeModeEntered && report.Event.Argument == (long)cause);
        _bench.Accept(Bench.Submit(2));
        _bench.Restart();
        Assert.Equal((0, cause), (_bench.BurstsInAMinute(), _bench.Live.SafeMode));

        _bench.Accept(new Command { SafeMode = new() { On = false } });
        _bench.Run(10, () => _bench.Steps(1).Contains(MessageStep.Delivered) && _bench.Steps(2).Contains(MessageStep.Delivered));
        Assert.Equal(SafeModeCause.None, _bench.Live.SafeMode);
    }
}

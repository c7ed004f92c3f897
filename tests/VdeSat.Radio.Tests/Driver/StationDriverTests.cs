using System.Diagnostics;
using VdeSat.Codec;
using VdeSat.Radio.Driver;
using VdeSat.Radio.Stations;

namespace VdeSat.Radio.Tests.Driver;

/// <summary>The driver with its threads, on the real clock.</summary>
public sealed class StationDriverTests : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private volatile FakeRadio? _radio;
    private volatile bool _away;
    private int _polls;

    [Fact]
    public async Task A_station_keeps_stepping_while_its_radio_is_away_and_sends_again_when_it_is_back()
    {
        (StationDriver driver, Task running) = Start();
        await Until(() => driver.Health.BurstsSent > 0);

        (_away, _radio!.Unplugged) = (true, true);
        await Until(() => driver.Health is { Connected: false, TimeLocked: false, Disconnections: 1 });
        (int polls, long sent) = (_polls, driver.Health.BurstsSent);
        await Until(() => _polls > polls + 10);
        _away = false;
        await Until(() => driver.Health.TimeLocked && driver.Health.BurstsSent > sent);

        await _stop.CancelAsync();
        await running;
    }

    [Fact]
    public async Task A_device_that_takes_no_samples_is_reported_stuck_until_a_radio_works_again()
    {
        (StationDriver driver, Task running) = Start();
        using var release = new ManualResetEventSlim();
        await Until(() => _radio is not null);
        _radio!.BeforeWrite = () =>
        {
            release.Wait();
            throw new RadioLostException("stalled");
        };

        await Until(() => driver.Health.TransmitterStuck);
        release.Set();
        await Until(() => driver.Health is { TransmitterStuck: false, TimeLocked: true, Disconnections: 1 });

        await _stop.CancelAsync();
        await running;
    }

    [Fact]
    public void A_radio_that_cannot_be_opened_at_the_start_is_an_error()
    {
        _away = true;
        var driver = new StationDriver(new FakeStation(_ => null), Open, new DriverOptions { Role = StationRole.Ship });
        Assert.Throws<IOException>(() => driver.Run(CancellationToken.None));
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    private static async Task Until(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); await Task.Delay(20))
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(2), "It never happened.");
        }
    }

    private IRadio Open() => _radio = _away
        ? throw new IOException("away")
        : new FakeRadio(() => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency);

    private (StationDriver, Task) Start()
    {
        var station = new FakeStation(slot => slot.Index % 5 == 0 ? new Transmission(slot, Tuner.UplinkHz, new LinkId(21), new byte[88]) : null);
        var driver =
            new StationDriver(station, Open, new DriverOptions { Role = StationRole.Ship, Poll = _ => Interlocked.Increment(ref _polls) });
        return (driver, Task.Factory.StartNew(() => driver.Run(_stop.Token), CancellationToken.None,
            TaskCreationOptions.LongRunning, TaskScheduler.Default));
    }
}

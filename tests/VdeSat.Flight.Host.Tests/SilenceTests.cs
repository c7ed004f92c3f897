using NodaTime;
using VdeSat.Feeder;
using VdeSat.Flight.Control;
using Cause = VdeSat.Feeder.SilenceCause;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Tests;

/// <summary>Silence in every state of the payload, and what a restart makes of it.</summary>
public sealed class SilenceTests : IDisposable
{
    private readonly FaultyDisk _disk = new();
    private readonly Word _word = new();
    private readonly Bench _bench;

    public SilenceTests() => _bench = new Bench(options => options with { Disk = _disk, Retained = _word });

    private static Command Silence => new() { Silence = new() };

    private static Command Resume => new() { Resume = new() };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Silence_takes_effect_on_arrival_behind_a_flood_that_the_disk_cannot_take(bool hangs)
    {
        _bench.AddShip();
        _bench.Accept(Bench.Submit(1, 20_000));
        _bench.Run(5, () => _bench.Steps(1).Contains(MessageStep.Transmitting));
        Break(hangs);
        for (ulong id = 2; id < 400; id++)
        {
            _bench.Post(Bench.Submit(id));
        }

        ulong order = _bench.Post(Silence);

        Assert.True(_bench.Host.IsCut);
        Assert.Equal((Cause.Commanded, false, !hangs), (_bench.Live.Causes[0], _bench.Live.IsStored, _bench.Live.HasStoreFault));
        Assert.Equal(0, _bench.BurstsInAMinute());
        Assert.DoesNotContain(_bench.Reports, report => report.Result?.CommandId >= order - 398);

        Mend();
        _bench.Run(10, () => _bench.Reports.Select(report => report.Result?.CommandId).OfType<ulong>().Distinct().Count() == (int)order);
        Assert.True(_bench.Live is { IsStored: true, HasStoreFault: false, Causes: [Cause.Commanded] });
    }

    [Fact]
    public void Silence_takes_effect_when_the_outbox_has_no_room_for_its_result()
    {
        using var bench = new Bench(options => options with { StoreFolder = null });
        var desk = bench.Part<Commands.CommandDesk>();
        var outbox = bench.Part<Store.Outbox>();
        while (outbox.HasRoomForResult)
        {
            outbox.Add(new Report { Result = new() });
        }

        desk.Execute(new Command { Id = 50, Cancel = new() { MessageId = 1 } });
        desk.Execute(new Command { Id = 51, Silence = new() });

        Assert.True(bench.Host.IsCut);
        Assert.False(bench.Host.Core.IsTransmitting);
    }

    [Fact]
    public void Orders_that_are_repeated_after_a_disk_fault_leave_the_last_one_in_force()
    {
        Break(hangs: false);
        Array.ForEach([Silence, Resume, Bench.Submit(1), Silence], command => _bench.Post(command));
        _bench.Downlink.Clear();
        _bench.Run(2);
        Mend();
        _bench.Run(10, () => _bench.Host.Core.QueuedMessages == 1);

        Assert.Equal(0, _bench.Downlink.Count + _bench.BurstsInAMinute());
    }

    [Theory]
    [InlineData(false, Cause.Commanded)]
    [InlineData(true, Cause.Doubt)]
    public void A_silence_that_was_never_stored_outlives_a_kill_and_a_power_cut(bool losesPower, Cause cause)
    {
        Break(hangs: true);
        _bench.Post(Silence);
        _bench.ReplaceGround();

        for (int restart = 0; restart < 2; restart++)
        {
            _bench.Restart(() =>
            {
                _disk.Reset();
                _word.Value = losesPower ? 0 : _word.Value;
            });
            Assert.Equal(0, _bench.BurstsInAMinute());
            Assert.Equal([cause], _bench.Live.Causes);
        }

        _bench.Accept(Resume);
        Assert.NotEqual(0, _bench.BurstsInAMinute());
    }

    [Fact]
    public void A_first_start_a_kill_and_a_clean_stop_with_the_power_off_need_no_word_from_the_ground()
    {
        Assert.NotEqual(0, _bench.BurstsInAMinute());

        _bench.Restart();
        _bench.Host.SetFeederLink(false);
        Assert.NotEqual(0, _bench.BurstsInAMinute());

        _bench.Host.Stop();
        _bench.Restart(() => _word.Value = 0);
        _bench.Host.SetFeederLink(false);
        Assert.NotEqual(0, _bench.BurstsInAMinute());
    }

    [Fact]
    public void However_the_store_is_cut_short_or_damaged_a_stored_silence_is_not_lost()
    {
        int before = (int)new FileInfo(_bench.JournalPath).Length;
        _bench.Accept(Silence);
        byte[] whole = File.ReadAllBytes(_bench.JournalPath);
        for (int at = before; at < whole.Length; at += 23)
        {
            byte[] flipped = [.. whole];
            flipped[at] ^= 1;
            foreach (byte[] damaged in new[] { whole[..at], flipped })
            {
                _bench.Restart(() =>
                {
                    File.WriteAllBytes(_bench.JournalPath, damaged);
                    _word.Value = 0;
                });
                Assert.False(_bench.Host.Core.IsTransmitting);
            }
        }
    }

    [Fact]
    public void A_start_on_a_disk_that_cannot_be_written_is_silent_until_it_can()
    {
        _bench.Restart(() => Break(hangs: false));
        Assert.Equal(0, _bench.BurstsInAMinute());
        Assert.Equal([Cause.StoreFault], _bench.Live.Causes);

        Mend();
        Assert.NotEqual(0, _bench.BurstsInAMinute());
    }

    [Fact]
    public void The_ground_cannot_lift_the_inhibit()
    {
        _bench.Host.SetInhibit(true);
        Array.ForEach([Resume, new() { EndDoubt = new() }, new() { SafeMode = new() }], _bench.Accept);
        Assert.Equal((0, true), (_bench.BurstsInAMinute(), _bench.Host.IsCut));
        Assert.Equal([Cause.Inhibit], _bench.Live.Causes);

        _bench.Host.SetInhibit(false);
        Assert.NotEqual(0, _bench.BurstsInAMinute());
        Assert.Equal([Code.Inhibited, Code.InhibitLifted], _bench.Events.Where(code => code >= Code.SilenceInDoubt));
    }

    [Fact]
    public void Every_event_and_cause_of_the_supervisor_has_its_number_in_the_contract()
    {
        Assert.All(Enum.GetValues<ControlEvent>(), code => Assert.Equal($"{code}", $"{(Code)code}"));
        Assert.All(Enum.GetValues<SafeCause>(), cause => Assert.Equal($"{cause}", $"{(SafeModeCause)cause}"));
    }

    public void Dispose() => _bench.Dispose();

    private void Break(bool hangs)
    {
        _disk.Delay = hangs ? Duration.FromDays(1) : Duration.Zero;
        _disk.Fails = () => !hangs;
    }

    private void Mend()
    {
        (_disk.Delay, _disk.Fails) = (Duration.Zero, () => false);
        while (_disk.IsBusy)
        {
            _disk.Advance(_bench.Clock.GetCurrentInstant());
        }
    }

    private sealed class Word : IRetainedWord
    {
        public int Value { get; set; }

        public int Read() => Value;

        public void Write(int word) => Value = word;
    }
}

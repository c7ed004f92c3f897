using CsCheck;
using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Radio.Stations;
using Cause = VdeSat.Feeder.SilenceCause;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Tests;

/// <summary>Keep-out times, the duty limit, the ground-silence timer and time tags, judged by the bursts that leave.</summary>
public sealed class LimitTests
{
    [Fact]
    public void No_burst_touches_a_keep_out_time_and_the_transfer_goes_on_afterwards() => Gen.Int[0, 1500].Sample(
        offset =>
        {
            using var bench = new Bench(options => options with { TelemetryPeriod = default });
            bench.AddShip();
            Window[] windows = [bench.Minutes(2, 3), bench.Minutes(4, 5)];
            Array.ForEach(windows, window => (window.StartSlot, window.EndSlot) = (window.StartSlot + offset, window.EndSlot + offset));
            bench.Accept(new Command { KeepOut = new() { Windows = { windows } } });
            bench.Restart();
            bench.Accept(Bench.Submit(1, 60_000));

            bench.Run(6);
            bench.Run(30, () => bench.Steps(1).Contains(MessageStep.Delivered));

            Assert.DoesNotContain(bench.Downlink, burst => windows.Any(w => End(burst) > w.StartSlot && burst.Slot.Index < w.EndSlot));
            Assert.Equal(2, bench.Events.Count(code => code == Code.KeepOutEnded));
        },
        seed: "0N0XIzNsQ0O2", iter: 5, threads: 1);

    [Theory]
    [InlineData(600, 60)]
    [InlineData(60, 10)]
    public void No_period_holds_more_than_the_duty_limit_even_across_restarts(uint periodS, uint limitS)
    {
        using var bench = new Bench();
        bench.AddShip();
        bench.Accept(new Command { DutyLimit = new() { PeriodS = periodS, OnAirS = limitS } });
        bench.Accept(Bench.Submit(1, 100_000));
        for (int restart = 0; restart < 4; restart++)
        {
            bench.Run(11.3);
            bench.Restart();
        }

        long[] onAir = [.. bench.Downlink.SelectMany(b => Enumerable.Range(0, Waveform.For(b.Link).Slots).Select(i => b.Slot.Index + i)).Distinct().Order()];
        int mostSlots = 0;
        for (int first = 0, last = 0; last < onAir.Length; last++)
        {
            while ((onAir[last] - onAir[first]) * Slot.Seconds >= periodS)
            {
                first++;
            }

            mostSlots = Math.Max(mostSlots, last - first + 1);
        }

        Assert.InRange(mostSlots * Slot.Seconds, 0.7 * limitS, limitS);
        Assert.Contains(Code.DutyAvailable, bench.Events);
    }

    [Fact]
    public void The_timer_silences_a_payload_that_has_not_heard_the_ground_and_a_restart_does_not_wind_it_up()
    {
        using var bench = new Bench(options => options with { TelemetryPeriod = default });
        bench.Accept(new Command { GroundTimer = new() { TimeoutS = 300 } });
        bench.Run(12);
        Assert.DoesNotContain(Code.GroundSilent, bench.Events);

        bench.Accept(new Command { Configure = new() });
        Slot lastHeard = bench.Now;
        bench.Host.SetFeederLink(false);
        bench.Run(3);
        bench.Restart();
        bench.Host.SetFeederLink(false);
        bench.Run(5);
        Assert.InRange((bench.Downlink[^1].Slot - lastHeard) * Slot.Seconds, 250, 300);
        Assert.Equal([Cause.GroundSilent], bench.Host.ReadTelemetry().Safety.Causes);

        bench.Host.SetFeederLink(true);
        Assert.NotEqual(0, bench.BurstsInAMinute());
        Assert.Equal([Code.GroundSilent, Code.GroundHeard], bench.Events.Where(code => code >= Code.SilenceInDoubt));
    }

    [Fact]
    public void Time_tagged_commands_run_once_in_order_without_contact_and_across_restarts()
    {
        using var bench = new Bench();
        Slot start = bench.Now;
        Slot At(int minutes) => start + (minutes * Slot.PerFrame);
        bench.Accept(Tag(At(4), new() { Resume = new() }));
        bench.Accept(Tag(At(2), new() { Silence = new() }));
        Command takenBack = Tag(At(1), new() { Silence = new() });
        bench.Accept(takenBack);
        bench.Accept(new Command { CancelTimeTagged = new() { CommandId = takenBack.Id } });
        bench.Accept(Tag(At(6), new() { Configure = new() { DopplerPrecompensation = false } }));
        for (int restart = 0; restart < 2; restart++)
        {
            bench.Restart();
            bench.Host.SetFeederLink(false);
            bench.Run(2.5);
        }

        // The last one falls due while the payload is off.
        bench.Restart(() => bench.Clock.AdvanceMinutes(10));
        bench.Run(1);

        Assert.Equal([0, 1, 4], bench.Downlink.Where(b => b.Slot < At(5)).Select(b => (b.Slot - start) / Slot.PerFrame).Distinct());
        Assert.Equal(3, bench.Events.Count(code => code == Code.TimeTagDone));
        Assert.True(bench.Host.ReadTelemetry() is { DopplerPrecompensation: false, Safety.TimeTagged: 0 });
    }

    [Fact]
    public void A_time_tagged_resume_does_not_end_a_silence_that_was_ordered_after_it()
    {
        using var bench = new Bench();
        bench.Accept(Tag(bench.Now + 100, new() { Resume = new() }));
        bench.Accept(new Command { Silence = new() });

        Assert.Equal(0, bench.BurstsInAMinute());
        Assert.Contains(Code.TimeTagRefused, bench.Events);
    }

    [Fact]
    public void Unsound_commands_are_refused_and_change_nothing()
    {
        using var bench = new Bench();
        Slot later = bench.Now + 10_000;
        Command[] unsound =
        [
            new() { KeepOut = new() { Windows = { bench.Minutes(0, 5), bench.Minutes(4, 6) } } },
            new() { KeepOut = new() { Windows = { Enumerable.Range(0, 257).Select(i => bench.Minutes(i, i + 1)) } } },
            new() { DutyLimit = new() { PeriodS = 59, OnAirS = 1 } },
            new() { DutyLimit = new() { PeriodS = 600, OnAirS = 601 } },
            new() { GroundTimer = new() { TimeoutS = 9 } },
            new() { RotateKey = new() },
            new() { CancelTimeTagged = new() { CommandId = 1 } },
            new() { TimeTagged = new() { Slot = later.Index, Command = ByteString.CopyFrom(0xFF) } },
            Tag(default, new() { Silence = new() }),
            Tag(later, Tag(later, new() { Silence = new() })),
            Tag(later, Bench.Submit(0)),
            Tag(later, Bench.Submit(1, 5000)),
        ];
        Feeder.Safety before = bench.Host.ReadTelemetry().Safety;

        Assert.All(unsound, command => Assert.NotEqual(Refusal.None, bench.Send(command).Refusal));

        Assert.Equal(before, bench.Host.ReadTelemetry().Safety);
        Assert.Equal(64, Enumerable.Range(0, 65).Count(_ => bench.Send(Tag(later, new() { Silence = new() })).Refusal == Refusal.None));
    }

    private static long End(Transmission burst) => burst.Slot.Index + Waveform.For(burst.Link).Slots;

    private static Command Tag(Slot slot, Command command) => new() { TimeTagged = new() { Slot = slot.Index, Command = command.ToByteString() } };
}

using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Tests;

public sealed class CommandTests
{
    [Fact]
    public void A_new_gateway_that_repeats_a_command_does_not_send_the_message_again()
    {
        using var bench = new Bench();
        bench.AddShip();
        Command command = Bench.Short(1);
        bench.Accept(command);
        bench.Run(5, () => bench.Steps(1).Contains(MessageStep.Delivered));
        bench.Restart();
        bench.ReplaceGround();

        bench.Accept(command);
        bench.Run(5);

        Assert.Single(bench.Received);
    }

    [Fact]
    public void A_gateway_restored_from_a_backup_may_use_a_command_ID_again()
    {
        using var bench = new Bench();
        foreach (ulong message in new ulong[] { 1, 2 })
        {
            Command command = Bench.Submit(message);
            command.Id = 50;
            bench.Accept(command);
        }

        Assert.Equal(2, bench.Host.Core.QueuedMessages);
    }

    [Fact]
    public void A_full_store_refuses_with_its_reason_until_a_cancellation_makes_room()
    {
        using var bench = new Bench(options => options with { StoreBytes = 25_000, MessageCapacity = 3 });
        bench.Accept(Bench.Submit(1, 20_000));
        Assert.Equal(Refusal.StoreFull, bench.Send(Bench.Submit(2, 10_000)).Refusal);
        Assert.Equal(Refusal.TooLarge, bench.Send(Bench.Submit(2, 30_000)).Refusal);
        bench.Accept(Bench.Submit(3));
        bench.Accept(Bench.Submit(4));
        Assert.Contains("3 of 3 messages", bench.Send(Bench.Submit(5)).Reason, StringComparison.Ordinal);

        bench.Accept(new Command { Cancel = new Cancel { MessageId = 1 } });
        bench.Accept(Bench.Submit(2, 10_000));

        Assert.Equal([MessageStep.Cancelled], bench.Steps(1));
        Assert.Equal(Refusal.UnknownMessage, bench.Send(new Command { Cancel = new Cancel { MessageId = 1 } }).Refusal);
        Assert.Contains(Code.StoreFull, bench.Events);
    }

    [Fact]
    public void Bad_commands_are_refused_by_cause_and_leave_nothing_behind()
    {
        using var bench = new Bench();
        (Command Command, Refusal Refusal, string Cause)[] cases =
        [
            (new Command(), Refusal.Unsupported, "does not know"),
            (Bench.Submit(0), Refusal.Invalid, "message ID"),
            (Bench.Submit(1, windows: bench.Minutes(2, 1)), Refusal.Invalid, "end after"),
            (Bench.Submit(1, windows: [bench.Minutes(3, 4), bench.Minutes(1, 2)]), Refusal.Invalid, "in order"),
            (new Command { Submit = new Submit { MessageId = 1, Destination = Bench.Ship, ExpirySlot = 5 } }, Refusal.Expired, "over"),
            (Bench.Short(1, 24), Refusal.TooLarge, "too long"),
            (Bench.Stage(2, bench.Now, satellite: 2), Refusal.Invalid, "another satellite"),
            (new Command { StageBoard = new StageBoard { Board = ByteString.CopyFrom(new byte[191]) } }, Refusal.Invalid, "cannot be used"),
        ];

        foreach ((Command command, Refusal refusal, string cause) in cases)
        {
            CommandResult result = bench.Send(command);
            Assert.Equal(refusal, result.Refusal);
            Assert.Contains(cause, result.Reason, StringComparison.Ordinal);
        }

        Assert.Equal((0u, 0), (bench.Host.ReadTelemetry().MessagesOnBoard, bench.Host.Core.QueuedMessages));
    }

    [Fact]
    public void A_commanded_silence_holds_across_a_restart_until_it_is_lifted()
    {
        using var bench = new Bench();
        bench.Accept(new Command { Silence = new Silence() });
        bench.Restart();
        Assert.Equal(0, bench.BurstsInAMinute());
        Assert.Equal(Feeder.SilenceCause.Commanded, bench.Reports.Last(report => report.Telemetry is not null).Telemetry.Silence);

        bench.Accept(new Command { Resume = new Resume() });

        Assert.NotEqual(0, bench.BurstsInAMinute());
    }

    [Theory]
    [InlineData(false, false, 302, 303)]
    [InlineData(true, true, 304, 305)]
    public void A_radio_fault_in_mid_transfer_silences_the_payload_until_it_clears(bool timeLocked, bool stuck, int began, int ended)
    {
        using var bench = new Bench();
        bench.AddShip();
        bench.Accept(Bench.Submit(1, 100_000));
        bench.Run(5, () => bench.Host.Core.Count(Counter.FragmentsSent) > 2);

        bench.Host.SetRadioHealth(timeLocked, stuck);
        Assert.Equal(0, bench.BurstsInAMinute());
        bench.Host.SetRadioHealth(timeLocked: true, transmitterStuck: false);

        bench.Run(30, () => bench.Steps(1).Contains(MessageStep.Delivered));
        Assert.Equal([(Code)began, (Code)ended], bench.Events.TakeLast(2));
        Assert.Single(bench.Received);
    }

    [Fact]
    public void A_staged_board_outlives_a_restart_takes_over_on_its_frame_and_expires()
    {
        using var bench = new Bench(withBoard: false);
        Assert.Equal(0, bench.BurstsInAMinute());
        bench.Accept(Bench.Stage(1, bench.Now));
        Slot start = bench.Now + (3 * Slot.PerFrame);
        bench.Accept(Bench.Stage(2, start, minutes: 2));
        bench.Restart();
        Assert.Equal((1, 2), (bench.Host.Core.BoardVersion, bench.Host.Core.StagedBoardVersion));

        bench.Run(6);

        Assert.Equal(start.Index, bench.Reports.Single(report => report.Event is { Code: Code.BoardActivated, Argument: 2 }).Slot);
        Assert.Contains(Code.BoardExpired, bench.Events);
        bench.Restart();
        Assert.Equal(0, bench.BurstsInAMinute());
    }

    [Fact]
    public void A_quiet_pair_carries_nothing_for_its_time()
    {
        using var bench = new Bench();
        Window quiet = bench.Minutes(1, 2);
        bench.Accept(new Command { QuietPairs = new QuietPairs { Periods = { new QuietPeriod { Pairs = 1, Window = quiet } } } });
        bench.Restart();

        bench.Run(3);

        Assert.DoesNotContain(bench.Downlink, burst => burst.Slot.Index >= quiet.StartSlot && burst.Slot.Index < quiet.EndSlot);
        Assert.Contains(bench.Downlink, burst => burst.Slot.Index >= quiet.EndSlot);
    }

    [Fact]
    public void Telemetry_comes_at_its_period_with_the_use_of_the_store()
    {
        using var bench = new Bench(options => options with { TelemetryPeriod = Duration.Zero });
        bench.Accept(Bench.Submit(1, 1000));
        bench.Accept(new Command { Configure = new Configure { TelemetryPeriodS = 40 } });
        bench.Reports.Clear();

        bench.Run(2.1);

        Telemetry[] telemetry = [.. bench.Reports.Select(report => report.Telemetry).OfType<Telemetry>()];
        Assert.Equal([40UL, 80UL, 120UL], telemetry.Select(reading => reading.UptimeS));
        Assert.Equal((1u, 1u), (telemetry[2].MessagesOnBoard, telemetry[2].BoardVersion));
        Assert.Equal(1000 + Datagram.Overhead + "1.bin".Length, (int)telemetry[2].StoreUsedBytes);
    }
}

using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Confirming;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Tests;

/// <summary>The scripted payload's telemetry has only what one of the first release sends.</summary>
public sealed class ComparisonTests : IDisposable
{
    private readonly Rig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task A_silence_and_a_board_that_the_gateway_does_not_know_are_adopted_and_warned_of()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();

        Tell(payload, new Telemetry { Silence = SilenceCause.Commanded, BoardVersion = 1 });

        Assert.Equal(Comparer.UnknownOperator, _rig.Core.Satellites.List()[0].SilencedBy);
        Assert.Equal([AlarmCause.Silence, AlarmCause.UnknownBoard], _rig.Core.Troubles().Select(trouble => trouble.Cause));
        Assert.DoesNotContain(payload.Commands, command => command.Resume is not null);
        Assert.Single(payload.Commands, command => command.StageBoard is not null);
        Assert.Equal(2, (await _rig.Core.Boards.StageAsync(new BulletinBoard { Satellite = 1, Version = 1 }, "duty")).Version);
    }

    [Fact]
    public async Task A_payload_that_transmits_against_an_order_is_silenced_again()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.Core.Satellites.SetSilenceAsync(1, true, "duty");
        _rig.Settle();

        Tell(payload, new Telemetry());

        Assert.Equal(2, payload.Commands.Count(command => command.Silence is not null));
        Assert.Equal(AlarmCause.Disagreement, Assert.Single(_rig.Core.Alarms.Active()).Cause);
    }

    [Fact]
    public async Task Neither_a_backup_nor_a_lost_store_brings_back_an_old_order_to_resume()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.Core.Satellites.SetSilenceAsync(1, false, "duty");
        Backup.Create(_rig.Options, _rig.Folder["backup"]);

        _rig.Restart(() => Backup.Restore(_rig.Options, _rig.Folder["backup"], replace: true));
        _rig.Run(1);
        payload.Wipe();
        payload.SessionOpened();
        _rig.Run(1);

        Assert.DoesNotContain(payload.Commands, command => command.Resume is not null);
    }

    [Fact]
    public async Task A_message_from_after_the_backup_is_taken_back_and_a_lost_one_is_sent_again()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        Backup.Create(_rig.Options, _rig.Folder["backup"]);
        long stranger = await _rig.SendAsync(Rig.Message());
        _rig.Restart(() => Backup.Restore(_rig.Options, _rig.Folder["backup"], replace: true));

        payload.Say(payload.OnBoard[0], MessageStep.Paging);
        _rig.Run(1);
        Assert.Empty(payload.OnBoard);
        Assert.Contains($"message {stranger}", Assert.Single(_rig.Core.Warnings()), StringComparison.Ordinal);

        await _rig.SendAsync(Rig.Message());
        payload.OnBoard.Clear();
        Tell(payload, new Telemetry());
        _rig.Run(2);
        Assert.Single(payload.OnBoard);
    }

    [Fact]
    public async Task Nothing_expires_by_a_clock_that_has_jumped_ahead_of_the_payloads()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        long id = await _rig.SendAsync(Rig.Message());
        payload.ClockOffset = -Duration.FromDays(40);

        _rig.Restart(() => _rig.Clock.AdvanceDays(40));
        _rig.Run(3);
        Assert.False(_rig.Get(id).IsFinal);
        Assert.Contains("behind the gateway's", new WaitReasons(_rig.Core.Database, true).Of(_rig.Get(id)), StringComparison.Ordinal);

        payload.ClockOffset = Duration.Zero;
        Tell(payload, new Telemetry());
        Assert.Equal(MessageState.Expired, _rig.Get(id).State);
        Assert.DoesNotContain(_rig.Core.Troubles(), trouble => trouble.Cause == AlarmCause.ClockSkew);
    }

    [Fact]
    public async Task Air_time_runs_from_one_report_to_the_next()
    {
        ScriptedPayload payload = await _rig.AddSatelliteAsync();
        await _rig.SendAsync(Rig.Message());
        payload.Say(payload.OnBoard[0], MessageStep.Transmitting);
        _rig.Run(0.5);
        payload.Say(payload.OnBoard[0], MessageStep.Delivered);
        _rig.Settle();

        UsageRow row = Assert.Single(_rig.Core.Database.Read(db => Usage.Read(db, UsageKey.Sender, Rig.Start, Instant.MaxValue)));
        Assert.Equal(("alice", 100, 30), (row.Sender, row.DeliveredBytes, Math.Round(row.AirTimeS)));
    }

    // Once to raise the suspicion, and once more as the answer to the gateway's question.
    private void Tell(ScriptedPayload payload, Telemetry telemetry)
    {
        for (int times = 0; times < 2; times++)
        {
            payload.Add(new Report { Telemetry = telemetry });
            _rig.Settle();
        }
    }
}

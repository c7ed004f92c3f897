using Google.Protobuf;
using Microsoft.Extensions.Logging;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Confirming;

/// <summary>Stores each of a payload's reports once, and passes it to whatever it concerns.</summary>
internal sealed class ReportHandler(
    HandingUp.Constellation constellation, Planner planner, Outbox outbox, StatusHandler statuses, UplinkHandler uplinks, Comparer comparer,
    ILogger log)
{
    // A fault that clears within this time moves no message.
    private static readonly Duration FaultGrace = Duration.FromMinutes(1);

    private readonly SafetyHandler _safety = new(constellation, outbox);

    public void Handle(Step step, ReceivedReport received)
    {
        Report report = received.Report;
        if (constellation.Find(received.Satellite) is not { } satellite)
        {
            return;
        }

        SatelliteLink link = step.Edit(satellite);
        link.LastHeardAt = step.Now;
        if (report is { Number: 0, Telemetry: null })
        {
            // It came ahead of its turn. A result or a final status changes nothing when it comes again with its number.
            Apply(step, satellite, report, TimeOf(report, step.Now));
            return;
        }

        if (link.StoreId != (long)report.StoreId)
        {
            if (link.StoreId != 0)
            {
                constellation.Wiped(step, satellite);
            }

            (link.StoreId, link.LastReport) = ((long)report.StoreId, -1);
        }

        if (report is { Number: 0, Telemetry: { } live })
        {
            SafetyHandler.Live(step, satellite, live, TimeOf(report, step.Now));
            NoteSilence(step, satellite, link.Silence);
        }
        else if ((long)report.Number > link.LastReport)
        {
            link.LastReport = (long)report.Number;
            Apply(step, satellite, report, TimeOf(report, step.Now));
            comparer.Take(step, satellite, report);
        }
    }

    // A payload that has lost time lock may stamp a report with any slot.
    private static Instant TimeOf(Report report, Instant now) =>
        report.Slot > 0 && report.Slot < Frames.SlotAt(now) ? Frames.Time(new Slot(report.Slot)) : now;

    private void Apply(Step step, Spacecraft satellite, Report report, Instant time)
    {
        switch (report.BodyCase)
        {
            case Report.BodyOneofCase.Result:
                Answer(step, satellite, report.Result, time);
                break;
            case Report.BodyOneofCase.Status:
                Status(step, satellite, report.Status, time);
                break;
            case Report.BodyOneofCase.Uplink:
                uplinks.Receive(step, satellite, report.Uplink, time).ForEach(confirmed => TellSender(step, confirmed));
                break;
            case Report.BodyOneofCase.SharedNotification:
                statuses.Notified(step, satellite.Carrier, report.SharedNotification, time);
                break;
            case Report.BodyOneofCase.Asm:
                step.Db.AsmReports.Add(
                    new AsmReport { SatelliteId = satellite.Id, HeardAt = time, Payload = report.Asm.Data.ToByteArray() });
                break;
            case Report.BodyOneofCase.Telemetry:
                Telemetry(step, satellite, report.Telemetry, time);
                break;
            case Report.BodyOneofCase.Event:
                Event(step, satellite, report.Event, time);
                break;
        }
    }

    private void Answer(Step step, Spacecraft satellite, CommandResult result, Instant time)
    {
        switch (outbox.Answer(step, satellite.Id, result))
        {
            case { Purpose: CommandPurpose.HandOver } command:
                statuses.HandedOver(step, satellite.Carrier, command.Subject, result, time);
                break;
            case { Purpose: CommandPurpose.Recall } command:
                statuses.Recalled(step, satellite.Carrier, command.Subject, result, time);
                break;
            case { Purpose: CommandPurpose.Board } command:
                BoardKeeper.Answered(step, satellite, command.Subject, result, time);
                break;
            case { Purpose: CommandPurpose.Transmitter, Subject: SafetyDispatcher.ChangesSilence }:
                satellite.Link.SilenceAnsweredAt = time;
                break;
            case { Purpose: CommandPurpose.Order } command:
                _safety.Answered(step, satellite, command.Subject, result);
                break;
            case { Purpose: CommandPurpose.OrderCancellation } command:
                SafetyHandler.CancellationAnswered(step, command.Subject);
                break;
            case not null when result.Refusal != Feeder.Refusal.None:
                step.Event(satellite.Id, Severity.Warning, $"a command was refused: {PayloadText.Clean(result.Reason, result.Refusal)}");
                break;
        }
    }

    private void Status(Step step, Spacecraft satellite, MessageStatus status, Instant time)
    {
        Message? message = satellite.Carrier.Loads.GetValueOrDefault((long)status.MessageId)?.Tickets[0].Message;
        AirLog.Take(step, satellite, status, time);
        statuses.Apply(step, satellite.Carrier, status, time);
        TellSender(step, message);
    }

    // A payload tells the sending ship of a relay that it finished itself. Of one that was moved, only the ground knows.
    private void TellSender(Step step, Message? message)
    {
        if (message is { State: MessageState.Delivered, Source: not 0, Attempts: > 0 }
            && step.Db.Inbox.FirstOrDefault(m => m.RelayId == message.Id) is { } copy && constellation.Find(copy.SatelliteId) is { } origin)
        {
            uplinks.Notify(step, origin, copy, relayed: true);
        }
    }

    private void Telemetry(Step step, Spacecraft satellite, Telemetry telemetry, Instant time)
    {
        step.Db.Telemetry.Add(new TelemetrySample { SatelliteId = satellite.Id, Time = time, Protobuf = telemetry.ToByteArray() });
        satellite.Link.CapacityBytes = telemetry.StoreCapacityBytes == 0 ? null : long.CreateSaturating(telemetry.StoreCapacityBytes);
        satellite.Link.CapacityMessages = telemetry.MessageCapacity == 0 ? null : int.CreateSaturating(telemetry.MessageCapacity);
        satellite.Carrier.ForwardsNotifications = telemetry.Safety is not null;
        if (telemetry.Safety is null)
        {
            satellite.Link.SafetyProtobuf = null;
        }

        NoteSilence(step, satellite, telemetry.Silence);
        if (telemetry.HasBoardVersion && telemetry.BoardVersion != satellite.BoardVersion)
        {
            BoardKeeper.Activated(step, satellite, telemetry.BoardVersion, time);
        }
    }

    private void Event(Step step, Spacecraft satellite, PayloadEvent news, Instant time)
    {
        string text = PayloadText.Clean(news.Text, news.Code);
        step.Db.Events.Add(
            new SatelliteEvent { SatelliteId = satellite.Id, Time = time, Code = (int)news.Code, Severity = news.Severity, Text = text });
        LogLevel level = news.Severity == Severity.Info ? LogLevel.Information : LogLevel.Warning;
        log.Log(level, "Satellite {Satellite} reports event {Code}: {Text}", satellite.Id, (int)news.Code, text);
        if (news.Code == EventCode.BoardActivated)
        {
            BoardKeeper.Activated(step, satellite, news.Argument, time);
        }
        else if (news.Code is EventCode.TimeTagDone or EventCode.TimeTagRefused)
        {
            _safety.Ended(step, satellite, news, time);
        }

        NoteSilence(step, satellite, news.Code switch
        {
            EventCode.TimeLockLost => SilenceCause.TimeLock,
            EventCode.TransmitterStuck => SilenceCause.StuckTransmitter,
            EventCode.StoreFault => SilenceCause.StoreFault,
            EventCode.TimeLockRegained or EventCode.TransmitterRecovered or EventCode.StoreRecovered or EventCode.Resumed =>
                SilenceCause.None,
            _ => satellite.Link.Silence,
        });
    }

    private void NoteSilence(Step step, Spacecraft satellite, SilenceCause cause)
    {
        satellite.Link.Silence = cause;
        if (satellite.UpdateCarrier())
        {
            planner.Invalidate();
            if (satellite.Carrier.IsFaulty)
            {
                constellation.Review(step, satellite.Carrier.Held.Values, step.Now + FaultGrace);
            }
        }
    }
}

using Google.Protobuf;
using NodaTime;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Confirming;

/// <summary>Applies what a satellite says about its safety, and about the orders that it was given.</summary>
internal sealed class SafetyHandler(HandingUp.Constellation constellation, Outbox outbox)
{
    /// <summary>Takes telemetry that tells how things are now, and that the payload may never be able to store.</summary>
    public static void Live(Step step, Spacecraft satellite, Telemetry telemetry, Instant time)
    {
        if (telemetry.Safety is not { } safety)
        {
            return;
        }

        Safety? before = satellite.Link.ReadSafety();
        satellite.Link.SafetyProtobuf = safety.ToByteArray();
        satellite.IsInDoubt = safety.Causes.Contains(SilenceCause.Doubt);
        if (!safety.IsStored || safety.HasStoreFault)
        {
            step.Db.Telemetry.Add(new TelemetrySample { SatelliteId = satellite.Id, Time = time, Protobuf = telemetry.ToByteArray() });
        }

        bool wasSilenced = before?.Causes.Contains(SilenceCause.Commanded) == true;
        bool isNews = !wasSilenced || before!.IsStored != safety.IsStored || (safety.HasStoreFault && !before.HasStoreFault && !safety.IsStored);
        if (safety.Causes.Contains(SilenceCause.Commanded) && isNews)
        {
            NoteSilence(step, satellite, safety, time);
        }
    }

    public void Answered(Step step, Spacecraft satellite, long orderId, CommandResult result)
    {
        if (step.Db.SafetyOrders.Find(orderId) is not { State: < OrderState.Done } order)
        {
            return;
        }

        if (result.Refusal != Feeder.Refusal.None)
        {
            (order.State, order.Reason) = (OrderState.Refused, PayloadText.Clean(result.Reason, result.Refusal));
            step.Event(satellite.Id, Severity.Warning, $"a command was refused: {order.Reason}");
        }
        else if (order.State == OrderState.Sent)
        {
            order.State = order.At is null ? OrderState.Done : OrderState.OnBoard;
            if (order.Kind == OrderKind.RotateKey)
            {
                ChangeKey(step, satellite, Command.Parser.ParseFrom(order.Protobuf).RotateKey);
            }
        }
    }

    /// <summary>A refusal means that the command is not on board: either its own outcome follows, or it was lost with the store.</summary>
    public static void CancellationAnswered(Step step, long orderId)
    {
        if (step.Db.SafetyOrders.Find(orderId) is { State: OrderState.Cancelling } order)
        {
            order.State = OrderState.Cancelled;
        }
    }

    /// <summary>A time-tagged command has had its time.</summary>
    public void Ended(Step step, Spacecraft satellite, PayloadEvent news, Instant time)
    {
        if (step.Db.SafetyOrders.FirstOrDefault(o => o.SatelliteId == satellite.Id && o.CommandId == news.Argument) is not { } order)
        {
            return;
        }

        if (news.Code == EventCode.TimeTagRefused)
        {
            (order.State, order.Reason) = (OrderState.Refused, PayloadText.Clean(news.Text, news.Code));
            return;
        }

        (order.State, order.Reason) = (OrderState.Done, null);
        if (order.Kind is OrderKind.Silence or OrderKind.Resume)
        {
            FollowSilence(step, satellite, order, time);
        }
    }

    private static void NoteSilence(Step step, Spacecraft satellite, Safety safety, Instant time)
    {
        (EventCode code, Severity severity, string text) = safety switch
        {
            { IsStored: true } => (EventCode.SilenceStored, Severity.Info, "the silence is in effect, and is stored"),
            { HasStoreFault: true } => (EventCode.SilenceNotStored, Severity.Fault, "the silence is in effect, but is not stored: the disk has failed"),
            _ => (EventCode.SilenceNotStored, Severity.Info, "the silence is in effect, but is not stored yet"),
        };
        step.Db.Events.Add(new SatelliteEvent { SatelliteId = satellite.Id, Time = time, Code = (int)code, Severity = severity, Text = text });
    }

    // The payload has both keys on its disk, so this is the one moment at which the ground changes over.
    private void ChangeKey(Step step, Spacecraft satellite, RotateKey rotation)
    {
        Satellite row = SatelliteService.Require(step.Db, satellite.Id);
        FeederKey next = row.ReadKey().Next(rotation.Salt.Span);
        (row.FeederKeyHex, row.BrokerPassword) = (next.ToHex(), next.BrokerPassword);
        step.Db.SaveChanges();
        constellation.Load(step, satellite.Id);
    }

    // The gateway's record follows a time-tagged silence or its end, unless an operator's own order has come, or will come, after it.
    private void FollowSilence(Step step, Spacecraft satellite, SafetyOrder order, Instant time)
    {
        Satellite row = SatelliteService.Require(step.Db, satellite.Id);
        bool isOverruled = row.SilenceOrders != satellite.Link.SilenceOrdersSent || time < satellite.Link.SilenceAnsweredAt
            || outbox.Unanswered(satellite.Id, CommandPurpose.Transmitter).Contains(SafetyDispatcher.ChangesSilence);
        if (!isOverruled)
        {
            row.SilencedBy = order.Kind == OrderKind.Silence ? order.Who : null;
            satellite.Link.SilenceOrdersSent = ++row.SilenceOrders;
            step.Db.SaveChanges();
            constellation.Load(step, satellite.Id);
        }
    }
}

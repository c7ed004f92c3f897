using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;
using VdeSat.Gateway.Watching;

namespace VdeSat.Gateway.Confirming;

/// <summary>
/// Compares a payload's time, silence, board and messages with the gateway's record. Telemetry may have waited on board for hours,
/// so a difference in it is only a suspicion. The gateway then asks, and acts on the answer and on the telemetry that follows it.
/// </summary>
internal sealed class Comparer(HandingUp.Constellation constellation, OpenMessages messages, Outbox outbox, AgreedClock clock)
{
    /// <summary>Who is named for a silence that the gateway has no record of ordering.</summary>
    public const string UnknownOperator = "someone unknown to this gateway";

    private static readonly Duration ClockTolerance = Duration.FromSeconds(30);
    private static readonly Duration AskAgainAfter = Duration.FromMinutes(2);

    private readonly CargoComparer _cargo = new(messages, outbox);

    /// <summary>Takes a report in its turn, once it has been applied.</summary>
    public void Take(Step step, Spacecraft satellite, Report report)
    {
        Comparison comparison = satellite.Comparison;
        if (report.Result is { } result && comparison.Asked is { } question && result.CommandId == question.CommandId)
        {
            (comparison.Asked, comparison.Answered, comparison.IsSuspect) = (null, question, false);
            CompareClocks(step, satellite, question, report.Slot);
        }
        else if (report.Telemetry is { } fresh && comparison.Answered is { } answered)
        {
            comparison.Answered = null;
            BoardComparer.Compare(step, satellite, fresh);
            _cargo.CompareCount(step, satellite, answered, fresh);
            CompareSilence(step, satellite, answered, fresh);
        }
        else if (report.Telemetry is { } telemetry)
        {
            comparison.IsSuspect = satellite.Link.ClockSkewS is not null
                || Math.Abs(SecondsAhead(report.Slot, step.Now)) > ClockTolerance.TotalSeconds
                || (IsSilenced(telemetry) != satellite.Carrier.IsSilenced && !HasOrdersUnderWay(satellite))
                || BoardComparer.Differs(step, satellite, telemetry)
                || _cargo.Differs(satellite, telemetry);
        }
        else if (report.Status is { Step: < MessageStep.Delivered } status)
        {
            _cargo.RecallIfStranger(step, satellite, status.MessageId);
        }
    }

    public void AskIfSuspect(Step step, Spacecraft satellite)
    {
        Comparison comparison = satellite.Comparison;
        bool isSuspect = comparison.IsSuspect && step.Now >= comparison.NextQuestionAt;
        if (satellite.Carrier.InContact && comparison.Asked is null && (isSuspect || clock.HasJumped))
        {
            // With no setting in it, this only asks for telemetry, of a payload of any release.
            var command = new Command { Configure = new Configure() };
            outbox.Send(step, satellite.Id, command);
            int? orders = HasOrdersUnderWay(satellite) ? null : satellite.Settings.SilenceOrders;
            comparison.Asked = new Question(command.Id, step.Now, orders, _cargo.Stored(satellite));
            comparison.NextQuestionAt = step.Now + AskAgainAfter;
        }
    }

    // Before safety had a record of its own, a commanded silence was the only one reported as such.
    private static bool IsSilenced(Telemetry telemetry) =>
        telemetry.Safety?.Causes.Contains(SilenceCause.Commanded) ?? telemetry.Silence == SilenceCause.Commanded;

    private static double SecondsAhead(long slot, Instant time) => ((double)slot - Frames.SlotAt(time)) * Slot.Seconds;

    private bool HasOrdersUnderWay(Spacecraft satellite) =>
        satellite.Link.SilenceOrdersSent != satellite.Settings.SilenceOrders || outbox.Unanswered(satellite.Id, CommandPurpose.Transmitter).Count > 0;

    /// <summary>The answer was stamped between the question and now, so a slow link can hide a skew but never make one up.</summary>
    private void CompareClocks(Step step, Spacecraft satellite, Question question, long slot)
    {
        double skewS = Math.Max(0, SecondsAhead(slot, step.Now)) + Math.Min(0, SecondsAhead(slot, question.AskedAt));
        long? beforeS = satellite.Link.ClockSkewS;
        satellite.Link.ClockSkewS = Math.Abs(skewS) > ClockTolerance.TotalSeconds ? (long)Math.Round(skewS) : null;
        clock.Compared();
        if (beforeS is null && satellite.Link.ClockSkewS is { } foundS)
        {
            step.Event(satellite.Id, Severity.Warning, SatelliteTroubles.SkewText(satellite.Id, foundS));
        }
        else if (beforeS is not null && satellite.Link.ClockSkewS is null)
        {
            step.Event(satellite.Id, Severity.Info, "its clock and the gateway's agree again");
            satellite.KeepOutDue = satellite.Limits.KeepOut.Length > 0 ? step.Now : Instant.MaxValue;
            foreach (Ticket ticket in satellite.Carrier.Held.Values.Where(t => t.Message.State != Messages.MessageState.Transmitting))
            {
                messages.Recall(step, ticket, "it was planned while the clocks disagreed");
            }
        }
    }

    /// <summary>Whichever end says silence wins. Only an operator ends one.</summary>
    private void CompareSilence(Step step, Spacecraft satellite, Question question, Telemetry telemetry)
    {
        bool isSilenced = IsSilenced(telemetry);
        if (isSilenced == satellite.Carrier.IsSilenced || question.SilenceOrders != satellite.Settings.SilenceOrders)
        {
            return;
        }

        Satellite row = SatelliteService.Require(step.Db, satellite.Id);
        if (isSilenced)
        {
            row.SilencedBy = UnknownOperator;
            SafetyService.Waiting(step.Db, satellite.Id, OrderKind.Resume).ForEach(resume => resume.Cancel("the payload was found silenced"));
            step.Event(satellite.Id, Severity.Warning, "it is silenced by an order that this gateway has no record of, and is left so");
        }
        else
        {
            step.Disagree(satellite.Id, $"it was not silenced, although {row.SilencedBy} had ordered that; the order is sent again");
        }

        // This sends Silence, which also voids any time-tagged Resume that the gateway does not know of.
        row.SilenceOrders++;
        step.Db.SaveChanges();
        constellation.Load(step, satellite.Id);
    }
}

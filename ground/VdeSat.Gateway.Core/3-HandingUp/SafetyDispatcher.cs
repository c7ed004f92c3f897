using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Sends a satellite the limits on its transmitter, and its operator's orders.</summary>
internal sealed class SafetyDispatcher(Outbox outbox)
{
    /// <summary>The subject of a <see cref="CommandPurpose.Transmitter"/> command that is a Silence or a Resume.</summary>
    public const long ChangesSilence = 1;

    // As many as a payload takes.
    private const int MostKeepOutWindows = 256;

    // For a satellite without elements.
    private const int AssumedOrbitS = 100 * 60;

    private static readonly Duration KeepOutPeriod = Duration.FromHours(3);

    /// <summary>Has all sent again to a payload that has lost its store, or part of it.</summary>
    public void Wiped(Step step, Spacecraft satellite)
    {
        step.Edit(satellite).LimitsSentJson = null;
        satellite.HasSafetyNews = true;
        foreach (SafetyOrder order in step.Db.SafetyOrders.Where(o => o.SatelliteId == satellite.Id && o.State == OrderState.OnBoard).ToList())
        {
            // A damaged store may have kept its copy.
            outbox.Send(step, satellite.Id, CancelCommand(order), CommandPurpose.OrderCancellation);
            order.State = OrderState.Queued;
        }

        step.Db.SaveChanges();
    }

    /// <summary>The limits come first, so that nothing which lets the payload transmit arrives before them.</summary>
    public void Send(Step step, Spacecraft satellite)
    {
        if (satellite.HasSafetyNews)
        {
            SendLimits(step, satellite);
        }

        if (satellite.Carrier.InContact && satellite.KeepOutDue <= step.Now)
        {
            SendKeepOut(step, satellite);
        }

        if (satellite.Link.SilenceOrdersSent != satellite.Settings.SilenceOrders)
        {
            step.Edit(satellite).SilenceOrdersSent = satellite.Settings.SilenceOrders;
            SendTransmitterOrder(step, satellite, new Command { Resume = new() });
        }

        if (satellite.HasSafetyNews)
        {
            satellite.HasSafetyNews = false;
            SendOrders(step, satellite);
        }

        if (satellite.IsInDoubt && outbox.Unanswered(satellite.Id, CommandPurpose.Transmitter).Count == 0)
        {
            satellite.IsInDoubt = false;
            SendTransmitterOrder(step, satellite, new Command { EndDoubt = new() });
        }
    }

    private static Command CancelCommand(SafetyOrder order) => new() { CancelTimeTagged = new() { CommandId = (ulong)order.CommandId } };

    private static int OrbitS(Spacecraft satellite) => satellite.Settings.ReadElements() is { } elements
        ? (int)Math.Round(NodaConstants.SecondsPerDay / elements.MeanMotionRevPerDay)
        : AssumedOrbitS;

    private void SendTransmitterOrder(Step step, Spacecraft satellite, Command unlessSilenced)
    {
        Command command = satellite.Carrier.IsSilenced ? new Command { Silence = new() } : unlessSilenced;
        outbox.Send(step, satellite.Id, command, CommandPurpose.Transmitter, command.EndDoubt is null ? ChangesSilence : 0);
    }

    // Only what has changed is sent, so a payload that has no such commands is spared them until an operator sets a limit.
    private void SendLimits(Step step, Spacecraft satellite)
    {
        SafetyLimits sent = SafetyLimits.Parse(satellite.Link.LimitsSentJson);
        SafetyLimits wanted = satellite.Limits with { DutyPeriodS = satellite.Limits.DutyPercent > 0 ? OrbitS(satellite) : 0 };
        if (!wanted.KeepOut.SequenceEqual(sent.KeepOut))
        {
            SendKeepOut(step, satellite);
        }

        if ((wanted.DutyPercent, wanted.DutyPeriodS) != (sent.DutyPercent, sent.DutyPeriodS))
        {
            var limit = new DutyLimit { PeriodS = (uint)wanted.DutyPeriodS, OnAirS = (uint)(wanted.DutyPeriodS * wanted.DutyPercent / 100) };
            outbox.Send(step, satellite.Id, new Command { DutyLimit = limit });
        }

        if (wanted.GroundTimeoutS != sent.GroundTimeoutS)
        {
            outbox.Send(step, satellite.Id, new Command { GroundTimer = new() { TimeoutS = (uint)wanted.GroundTimeoutS } });
        }

        step.Edit(satellite).LimitsSentJson = satellite.Settings.LimitsJson is null ? null : wanted.ToJson();
    }

    /// <summary>Beyond the times that can be worked out, or that fit, the payload keeps out altogether.</summary>
    private void SendKeepOut(Step step, Spacecraft satellite)
    {
        var keepOut = new KeepOut();
        satellite.KeepOutDue = Instant.MaxValue;
        if (satellite.Limits.KeepOut.Length > 0)
        {
            satellite.KeepOutDue = step.Now + KeepOutPeriod;
            int frame = Frames.Of(step.Now);
            int known = satellite.Carrier.Track is null ? frame - 1 : frame + GroundTrack.Horizon;
            List<FrameSpan> spans = satellite.Carrier.Track?.Over(satellite.Limits.KeepOut, frame, known - 1) ?? [];
            spans.Add(new FrameSpan(known, known));
            keepOut.Windows.AddRange(spans.Take(MostKeepOutWindows).Select(span => span.ToWindow()));
            keepOut.Windows[^1].EndSlot = Slot.Never.Index;
        }

        outbox.Send(step, satellite.Id, new Command { KeepOut = keepOut });
    }

    private void SendOrders(Step step, Spacecraft satellite)
    {
        List<SafetyOrder> due =
        [
            .. step.Db.SafetyOrders
                .Where(o => o.SatelliteId == satellite.Id && (o.State == OrderState.Queued || o.State == OrderState.ToCancel)).OrderBy(o => o.Id),
        ];
        foreach (SafetyOrder order in due)
        {
            if (order.State == OrderState.ToCancel)
            {
                outbox.Send(step, satellite.Id, CancelCommand(order), CommandPurpose.OrderCancellation, order.Id);
                order.State = OrderState.Cancelling;
            }
            else if (order.State == OrderState.Queued)
            {
                Command command = order.At is { } at
                    ? new Command { TimeTagged = new() { Slot = Frames.SlotAt(at), Command = ByteString.CopyFrom(order.Protobuf) } }
                    : Command.Parser.ParseFrom(order.Protobuf);
                outbox.Send(step, satellite.Id, command, CommandPurpose.Order, order.Id);
                (order.State, order.CommandId) = (OrderState.Sent, (long)command.Id);
            }
        }
    }
}

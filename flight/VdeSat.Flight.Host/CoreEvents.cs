using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Store;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host;

/// <summary>Turns the flight core's events into reports, and notes those that need a call back into the core, which must wait.</summary>
internal sealed class CoreEvents(Cargo cargo, Outbox outbox, Supervisor supervisor, PayloadOptions options) : IEventSink
{
    private readonly EventLimiter _refusals = new();

    public bool BoardChanged { get; set; }

    /// <summary>The transfers that are about to need their Doppler tables.</summary>
    public Queue<(StationId Ship, long MessageId)> Starting { get; } = new();

    public void Report(FlightEvent flightEvent)
    {
        options.OnCoreEvent?.Invoke(flightEvent);
        int value = flightEvent.Value;
        if (StepOf(flightEvent.Code) is { } step)
        {
            cargo.Advance((ulong)flightEvent.MessageId, step, Wording.Of(flightEvent.Reason));
        }

        switch (flightEvent.Code)
        {
            case EventCode.Allocated:
                Starting.Enqueue((flightEvent.Station, flightEvent.MessageId));
                break;
            case EventCode.SharedNotified:
                var notification = new SharedNotification { Station = (uint)flightEvent.Station.Value, Source = (uint)value };
                outbox.AddNews(new Report { SharedNotification = notification });
                break;
            case EventCode.BoardActivated:
                BoardChanged = true;
                outbox.AddEvent(Code.BoardActivated, Severity.Info, $"bulletin board {value} is in force", value);
                break;
            case EventCode.BoardExpired:
                BoardChanged = true;
                outbox.AddEvent(Code.BoardExpired, Severity.Fault, $"bulletin board {value} has expired, so nothing is transmitted", value);
                break;
            case EventCode.Silenced or EventCode.SilenceLifted when (SilenceCause)value != SilenceCause.Supervisor:
                ReportSilence((SilenceCause)value, flightEvent.Code == EventCode.Silenced);
                break;
            case EventCode.AccessChanged:
                outbox.AddEvent(Code.AccessChanged, Severity.Info, $"random access is at load level {value} of 3", value);
                break;
            case EventCode.CheckFailed:
                ReportFailedCheck((Invariant)value);
                break;
            case EventCode.UplinkRefused when _refusals.Admits(outbox.Now, out long count):
                string text = $"ship {flightEvent.Station} was turned away: {Wording.Of(flightEvent.Reason)}";
                outbox.AddEvent(Code.UplinkRefused, Severity.Warning, text, count);
                break;
        }
    }

    private static MessageStep? StepOf(EventCode code) => code switch
    {
        EventCode.Paged => MessageStep.Paging,
        EventCode.Allocated => MessageStep.Transmitting,
        EventCode.Suspended => MessageStep.Waiting,
        EventCode.Delivered => MessageStep.Delivered,
        EventCode.Sent => MessageStep.Sent,
        EventCode.Failed => MessageStep.Failed,
        EventCode.Expired => MessageStep.Expired,
        EventCode.Cancelled => MessageStep.Cancelled,
        _ => null,
    };

    private void ReportFailedCheck(Invariant invariant)
    {
        string text = $"the flight core failed check {(int)invariant} ({invariant})";
        outbox.AddEvent(Code.CheckFailed, Severity.Fault, text, (int)invariant);
        supervisor.EnterSafeMode(SafeCause.FailedCheck);
        if (!options.ContainsFaults)
        {
            throw new InvalidOperationException(text);
        }
    }

    private void ReportSilence(SilenceCause cause, bool began)
    {
        (Code code, Severity severity, string text) = (cause, began) switch
        {
            (SilenceCause.TimeLock, true) => (Code.TimeLockLost, Severity.Fault, "silent for want of time lock"),
            (SilenceCause.TimeLock, false) => (Code.TimeLockRegained, Severity.Info, "time lock is back"),
            (_, true) => (Code.TransmitterStuck, Severity.Fault, "silent because the transmitter is stuck"),
            (_, false) => (Code.TransmitterRecovered, Severity.Info, "the transmitter works again"),
        };
        outbox.AddEvent(code, severity, text);
    }
}

using VdeSat.Feeder;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Safety;
using VdeSat.Flight.Host.Store;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Commands;

/// <summary>Takes the ground's commands from the feeder link and the timetable, and gives the feeder link the reports.</summary>
internal sealed class CommandDesk(Outbox outbox, StoreKeeper keeper, RecentResults results, Cargo cargo, SafetyDesk safety, LinkKeeper links)
    : IFeederPayload
{
    private readonly EventLimiter _forgeries = new();
    private readonly EventLimiter _replays = new();
    private readonly CommandGate _gate = new();

    public bool WantsTelemetry { get; set; }

    /// <summary>The live report that is to go next.</summary>
    public Report? Live { get; set; }

    public long FramesRefused { get; private set; }

    public void Execute(Command command)
    {
        NoteHeard();
        if (!_gate.Admits(SafetyDesk.IsOrder(command), canStore: !keeper.HasFault && outbox.HasRoomForResult))
        {
            return;
        }

        // An order for whose result there is no room is remembered all the same, and answered when the ground repeats it.
        CommandResult result = results.Once(command, Answer);
        if (outbox.HasRoomForResult)
        {
            outbox.Add(new Report { Result = result });
        }
    }

    /// <summary>Carries out the time-tagged commands whose time has come.</summary>
    public void RunTimetable()
    {
        while (safety.Timetable.TakeDue(outbox.Now.Index, out long id) is { } bytes)
        {
            Command command = SafetyDesk.Unwrap(bytes) ?? new Command();
            command.Id = (ulong)id;
            Verdict verdict = Run(command, isTimeTagged: true);
            string name = $"time-tagged command {id} ({command.BodyCase})";
            if (verdict.IsAccepted)
            {
                outbox.AddEvent(Code.TimeTagDone, Severity.Info, $"{name} was carried out", id);
            }
            else
            {
                outbox.AddEvent(Code.TimeTagRefused, Severity.Warning, $"{name} was refused: {verdict.Text}", id);
            }
        }
    }

    public Report? ReportAfter(ulong number) => outbox.After(number);

    public Report? TakeLiveReport()
    {
        Report? live = Live;
        Live = null;
        return live;
    }

    public void Forget(ulong number)
    {
        NoteHeard();
        outbox.Forget(number);
    }

    public void SessionOpened()
    {
        NoteHeard();
        _gate.SessionOpened();
        WantsTelemetry = true;
    }

    public void NextKeyUsed() => safety.Keys.Promote();

    public void Refused(Code why)
    {
        FramesRefused++;
        if ((why == Code.FrameForged ? _forgeries : _replays).Admits(outbox.Now, out long count))
        {
            string text = why == Code.FrameForged ? "it is malformed, or not sealed with this satellite's key" : "it belongs to an earlier session";
            outbox.AddEvent(why, Severity.Warning, $"a frame was refused: {text}", count);
        }
    }

    private void NoteHeard() => safety.Supervisor.NoteGroundHeard(outbox.Now.Index);

    private CommandResult Answer(Command command)
    {
        Verdict verdict = Run(command, isTimeTagged: false);
        return new CommandResult { CommandId = command.Id, Refusal = verdict.Refusal, Reason = verdict.Text };
    }

    private Verdict Run(Command command, bool isTimeTagged)
    {
        if (CommandCheck.Fault(command) is { } fault)
        {
            return Verdict.Invalid(fault);
        }

        try
        {
            Verdict? ofSafety = safety.Run(command, isTimeTagged);
            WantsTelemetry |= ofSafety is not null || command.Configure is not null;
            Verdict verdict = ofSafety ?? links.Link.Run(command, outbox.Now);
            cargo.InHand = 0;
            links.Follow();
            return verdict;
        }
        catch (Exception e) when (links.ContainsFaults)
        {
            // It gets a result, so that the ground does not repeat it.
            links.Recover(e);
            return Verdict.Invalid("it raised an exception in the payload");
        }
    }
}

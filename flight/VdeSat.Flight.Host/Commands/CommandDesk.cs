using VdeSat.Feeder;
using VdeSat.Flight.Host.Store;
using Code = VdeSat.Feeder.EventCode;

namespace VdeSat.Flight.Host.Commands;

/// <summary>Takes the ground's commands from the feeder link, and gives it the reports.</summary>
internal sealed class CommandDesk(
    Outbox outbox, StoreKeeper keeper, RecentResults results, MessageCommands messages, Boards boards, DopplerLibrary doppler, Settings settings)
    : IFeederPayload
{
    private readonly EventLimiter _forgeries = new();
    private readonly EventLimiter _replays = new();

    // Once a command has been passed over, so are those behind it, until the ground repeats them all in a new session.
    private bool _isStalled;

    public bool WantsTelemetry { get; set; }

    public long FramesRefused { get; private set; }

    public void Execute(Command command)
    {
        _isStalled |= keeper.HasFault || !outbox.HasRoomForResult;
        if (!_isStalled)
        {
            outbox.Add(new Report { Result = results.Once(command, Run) });
        }
    }

    public Report? ReportAfter(ulong number) => outbox.After(number);

    public void Forget(ulong number) => outbox.Forget(number);

    public void SessionOpened()
    {
        _isStalled = false;
        WantsTelemetry = true;
    }

    public void Refused(Code why)
    {
        FramesRefused++;
        if ((why == Code.FrameForged ? _forgeries : _replays).Admits(outbox.Now, out long count))
        {
            string text = why == Code.FrameForged ? "it is malformed, or not sealed with this satellite's key" : "it belongs to an earlier session";
            outbox.AddEvent(why, Severity.Warning, $"a frame was refused: {text}", count);
        }
    }

    private CommandResult Run(Command command)
    {
        WantsTelemetry |= command.Configure is not null || command.Silence is not null || command.Resume is not null;
        Verdict verdict = CommandCheck.Fault(command) is { } fault ? Verdict.Invalid(fault) : command switch
        {
            { Submit: { } submit } => messages.Submit(submit),
            { Cancel: { } cancel } => messages.Cancel(cancel.MessageId),
            { PollShip: { } poll } => messages.Poll(poll),
            { NotifyShip: { } notice } => messages.Notify(notice),
            { StageBoard: { } stage } => boards.Stage(stage.Board.ToByteArray()),
            { DopplerTable: { } table } => doppler.Set(table, outbox.Now),
            { Silence: not null } => settings.Silence(true),
            { Resume: not null } => settings.Silence(false),
            { QuietPairs: { } quiet } => settings.KeepQuiet(quiet),
            { Configure: { } changes } => settings.Configure(changes),
            _ => new Verdict(Refusal.Unsupported, "this payload does not know the command"),
        };
        return new CommandResult { CommandId = command.Id, Refusal = verdict.Refusal, Reason = verdict.Text };
    }
}

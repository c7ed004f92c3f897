namespace VdeSat.Feeder.Tests;

/// <summary>Accepts every command. It stands for the payload's disk, so it outlives a feeder.</summary>
internal sealed class EchoPayload : IFeederPayload
{
    private ulong _number;

    public List<ulong> Executed { get; } = [];

    public List<Report> Waiting { get; } = [];

    public List<EventCode> Refusals { get; } = [];

    public void Execute(Command command)
    {
        Executed.Add(command.Id);
        Waiting.Add(new Report { Number = ++_number, Result = new CommandResult { CommandId = command.Id } });
    }

    public Report? ReportAfter(ulong number) => Waiting.Find(report => report.Number > number);

    public void Forget(ulong number) => Waiting.RemoveAll(report => report.Number <= number);

    public void SessionOpened()
    {
    }

    public void Refused(EventCode why) => Refusals.Add(why);
}

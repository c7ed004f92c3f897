using Google.Protobuf;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Gateway.Planning;

namespace VdeSat.Gateway.Tests;

/// <summary>The payload's real end of the feeder link, with a store behind it and a test in place of the radio.</summary>
internal sealed class ScriptedPayload(int id, FeederKey key, IFeederTransport transport, IClock clock) : IFeederPayload
{
    private readonly List<Report> _reports = [];
    private readonly Dictionary<ulong, CommandResult> _results = [];
    private ulong _number;

    public PayloadFeeder Feeder { get; } = new(id, key, transport, clock);

    /// <summary>Every command that it carried out, in order.</summary>
    public List<Command> Commands { get; } = [];

    public List<Submit> OnBoard { get; } = [];

    /// <summary>How far ahead of the gateway's clock its reports are stamped.</summary>
    public Duration ClockOffset { get; set; }

    public ulong StoreId { get; set; } = 7;

    public ulong CapacityBytes { get; set; } = 4 << 20;

    public uint CapacityMessages { get; set; } = 256;

    public Func<Command, Feeder.Refusal> Refuses { get; set; } = _ => VdeSat.Feeder.Refusal.None;

    public BulletinBoard? Board { get; private set; }

    public BulletinBoard? Staged { get; private set; }

    public bool HasWork => Feeder.HasWork || HasUnsent || (Staged is not null && Frames.Time(Staged.Start) <= clock.GetCurrentInstant());

    private bool HasUnsent { get; set; }

    public void Step()
    {
        Feeder.Receive(this);
        ActivateBoard();
        Feeder.Flush(this);
        HasUnsent = false;
    }

    public void Add(Report report)
    {
        (report.StoreId, report.Number, report.Slot) = (StoreId, ++_number, Frames.SlotAt(clock.GetCurrentInstant() + ClockOffset));
        _reports.Add(report);
        HasUnsent = true;
    }

    public void Say(Submit message, MessageStep step, string reason = "")
    {
        OnBoard.RemoveAll(held => held == message && step >= MessageStep.Delivered);
        Add(new Report { Status = new MessageStatus { MessageId = message.MessageId, Step = step, Reason = reason } });
    }

    public void Hear(uint ship, byte[] data, uint session, uint to = 9_990_000, ulong relayId = 0, MessageKind kind = MessageKind.Data) =>
        Add(new Report
        {
            Uplink = new UplinkMessage
            {
                Kind = kind,
                Source = ship,
                Destination = to,
                Session = session,
                Data = ByteString.CopyFrom(data),
                RelayId = relayId,
            },
        });

    public void Wipe()
    {
        (StoreId, _number, Board, Staged) = (StoreId + 1, 0, null, null);
        OnBoard.Clear();
        _reports.Clear();
        _results.Clear();
    }

    public void Execute(Command command)
    {
        if (!_results.TryGetValue(command.Id, out CommandResult? result))
        {
            _results[command.Id] = result = new CommandResult { CommandId = command.Id, Refusal = Refuses(command) };
            result.Refusal = result.Refusal == VdeSat.Feeder.Refusal.None ? CarryOut(command) : result.Refusal;
        }

        Add(new Report { Result = result });
    }

    public Report? ReportAfter(ulong number) => _reports.Find(report => report.Number > number);

    public void Forget(ulong number) => _reports.RemoveAll(report => report.Number <= number);

    public void SessionOpened() =>
        Add(new Report { Telemetry = new() { StoreCapacityBytes = CapacityBytes, MessageCapacity = CapacityMessages } });

    public void Refused(EventCode why)
    {
        // A test that loses frames on purpose makes replays, and they are no news.
    }

    private void ActivateBoard()
    {
        if (Staged is not null && Frames.Time(Staged.Start) <= clock.GetCurrentInstant())
        {
            (Board, Staged) = (Staged, null);
            Add(new Report { Event = new PayloadEvent { Code = EventCode.BoardActivated, Argument = Board.Version } });
        }
    }

    private Feeder.Refusal CarryOut(Command command)
    {
        Commands.Add(command);
        switch (command)
        {
            case { Submit: { } submit }:
                OnBoard.Add(submit);
                break;
            case { PollShip: { } poll }:
                OnBoard.Add(new Submit { MessageId = poll.MessageId, Destination = poll.Station });
                break;
            case { StageBoard: { } stage }:
                Staged = BulletinBoard.FromBytes(stage.Board.ToByteArray());
                if (Board is null)
                {
                    ActivateBoard();
                }

                break;
            case { Cancel: { } cancel }:
                if (OnBoard.Find(held => held.MessageId == cancel.MessageId) is not { } cancelled)
                {
                    return VdeSat.Feeder.Refusal.UnknownMessage;
                }

                Say(cancelled, MessageStep.Cancelled);
                break;
        }

        return VdeSat.Feeder.Refusal.None;
    }
}

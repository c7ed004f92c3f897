using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Commands;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host;

/// <summary>
/// A flight core, and the keepers that hold it in step with the store. Safe mode throws one away, and works with another that is given
/// no messages.
/// </summary>
internal sealed class LinkLayer
{
    // The core makes notices of its own for the messages that it has relayed.
    private const int CoreNotices = 256;

    public LinkLayer(FlightCore core, RecordStore store, Cargo cargo, Outbox outbox, PayloadOptions options, bool isParked)
    {
        Core = core;
        Settings = new Settings(core, store, options);
        Boards = new Boards(core, store);
        Doppler = new DopplerLibrary(core, store);
        Messages = new MessageCommands(core, cargo, outbox, options, isParked);
    }

    public FlightCore Core { get; }

    public Settings Settings { get; }

    public Boards Boards { get; }

    public DopplerLibrary Doppler { get; }

    public MessageCommands Messages { get; }

    public static FlightOptions CoreOptions(PayloadOptions options, bool isRestart) => new()
    {
        Satellite = options.Satellite,
        IsFullDuplex = options.FullDuplex,
        Pairs = options.Pairs,
        Sessions = options.Sessions,
        Messages = options.MessageCapacity + CoreNotices,
        WindowsPerMessage = FeederLimits.Windows,
        MaxUplinkBytes = FeederLimits.MessageBytes - 1024,
        DopplerTables = DopplerLibrary.CoreTables,
        DopplerPoints = DopplerLibrary.CorePoints,
        QuietTimes = FeederLimits.QuietPeriods,
        ReceivesAsm = options.ReceivesAsm,
        UsesLink23 = options.UsesLink23,
        IsRestart = isRestart,
        Notification = options.Notification,
        RelayLifetimeMinutes = UplinkStore.RelayLifetimeMinutes,
        Seed = options.Seed,
    };

    /// <summary>Gives the core what the store holds.</summary>
    public void Restore()
    {
        Settings.Restore();
        Boards.Restore();
        Messages.Restore();
    }

    public Verdict Run(Command command, Codec.Slot now) => command switch
    {
        { Submit: { } submit } => Messages.Submit(submit),
        { Cancel: { } cancel } => Messages.Cancel(cancel.MessageId),
        { PollShip: { } poll } => Messages.Poll(poll),
        { NotifyShip: { } notice } => Messages.Notify(notice),
        { StageBoard: { } stage } => Boards.Stage(stage.Board.ToByteArray()),
        { DopplerTable: { } table } => Doppler.Set(table, now),
        { QuietPairs: { } quiet } => Settings.KeepQuiet(quiet),
        { Configure: { } changes } => Settings.Configure(changes),
        _ => new Verdict(Refusal.Unsupported, "this payload does not know the command"),
    };
}

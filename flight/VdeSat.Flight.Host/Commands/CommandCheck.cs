using Google.Protobuf.Collections;
using VdeSat.Codec;
using VdeSat.Feeder;

namespace VdeSat.Flight.Host.Commands;

/// <summary>What can be said against a command without looking at the payload's state.</summary>
internal static class CommandCheck
{
    // The year 9000 or so: sums of slots stay far from overflow.
    private const long LastSlot = 1L << 43;
    private const int MostDopplerHz = 10_000;

    /// <summary>The fault, or null.</summary>
    public static string? Fault(Command command) => command switch
    {
        { Submit: { } submit } => Id(submit.MessageId) ?? Times(submit.ExpirySlot, submit.Windows)
            ?? Unless(Enum.IsDefined(submit.Kind), "the kind of message is unknown")
            ?? Unless(submit.Priority <= FeederLimits.Priority, $"a priority is 0 to {FeederLimits.Priority}"),
        { PollShip: { } poll } => Id(poll.MessageId) ?? Times(poll.ExpirySlot, poll.Windows),
        { NotifyShip: { } notice } => Times(notice.ExpirySlot, notice.Windows) ?? Unless(notice.Session <= 255, "a session is 0 to 255"),
        { StageBoard: { } stage } => Unless(stage.Board.Length == BulletinBoard.Length, $"a board has {BulletinBoard.Length} bytes"),
        { DopplerTable: { } table } => Doppler(table),
        { QuietPairs.Periods: { } periods } =>
            Unless(periods.Count <= FeederLimits.QuietPeriods, $"there may be {FeederLimits.QuietPeriods} quiet periods at most")
            ?? Unless(periods.All(p => IsSound(p.Window) && p.Pairs is > 0 and < 64), "a quiet period needs a window, and pairs from A to F"),
        { TimeTagged: { } tag } => Unless(tag.Slot > 0 && IsSound(tag.Slot), "the time is out of range"),
        _ => null,
    };

    private static string? Unless(bool condition, string fault) => condition ? null : fault;

    private static string? Id(ulong id) => Unless(id is > 0 and < FeederLimits.FirstRelayId, "a message ID is 1 to 2^62 - 1");

    private static bool IsSound(long slot) => slot is >= 0 and <= LastSlot;

    private static bool IsSound(Window? window) =>
        window is not null && IsSound(window.StartSlot) && IsSound(window.EndSlot) && window.StartSlot < window.EndSlot;

    private static string? Times(long expiry, RepeatedField<Window> windows) =>
        Unless(IsSound(expiry), "the expiry is out of range")
        ?? Unless(windows.Count <= FeederLimits.Windows, $"there may be {FeederLimits.Windows} windows at most")
        ?? Unless(windows.All(IsSound), "a window must end after it starts")
        ?? Unless(windows.Zip(windows.Skip(1)).All(pair => pair.First.EndSlot <= pair.Second.StartSlot), "windows must be in order and apart");

    private static string? Doppler(DopplerTable table) =>
        (table.Station == 0 ? Id(table.MessageId) : null)
        ?? Unless(table.Points.Count is not 1 and <= FeederLimits.DopplerPoints, $"a Doppler table has 2 to {FeederLimits.DopplerPoints} points")
        ?? Unless(table.Points.All(p => IsSound(p.Slot) && Math.Abs(p.DopplerHz) <= MostDopplerHz), "a Doppler point is out of range")
        ?? Unless(table.Points.Zip(table.Points.Skip(1)).All(pair => pair.First.Slot < pair.Second.Slot), "Doppler points must be in order");
}

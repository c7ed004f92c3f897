using VdeSat.Feeder;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Planning;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.Confirming;

/// <summary>Compares the messages on board with those that the gateway put there. Those that a payload relays are its own affair.</summary>
internal sealed class CargoComparer(OpenMessages messages, Outbox outbox)
{
    /// <summary>The feeder IDs that the payload has said it holds.</summary>
    public HashSet<long> Stored(Spacecraft satellite) =>
    [
        .. satellite.Carrier.Loads.Where(load => (ulong)load.Key < FeederLimits.FirstRelayId && !load.Value.Tickets[0].AwaitsNotification)
            .Select(load => load.Key)
            .Except(outbox.Unanswered(satellite.Id, CommandPurpose.HandOver)),
    ];

    // Its count includes what it relays and its notices to ships, so only a lower one proves anything.
    public bool Differs(Spacecraft satellite, Telemetry telemetry) => telemetry.MessagesOnBoard < Stored(satellite).Count;

    /// <summary>A count does not say which are missing. Taking all back shows that, and loses none.</summary>
    public void CompareCount(Step step, Spacecraft satellite, Question question, Telemetry telemetry)
    {
        List<Ticket> held = StillHeld(satellite, question.Stored);
        int loads = held.DistinctBy(ticket => ticket.Message.FeederId).Count();
        if (telemetry.MessagesOnBoard < loads)
        {
            held.ForEach(ticket => messages.Recall(step, ticket, $"satellite {satellite.Id} has lost messages"));
            step.Disagree(
                satellite.Id, $"it holds {telemetry.MessagesOnBoard} of the {loads} messages put on board, so all are queued again");
        }
    }

    /// <summary>Takes back a message that the gateway has no record of handing up, since nobody could follow or cancel it.</summary>
    public void RecallIfStranger(Step step, Spacecraft satellite, ulong feederId)
    {
        long id = (long)feederId;
        if (feederId >= FeederLimits.FirstRelayId || id <= Load.LastFreeId || satellite.Carrier.Loads.ContainsKey(id) || WasHandedUp(step, id)
            || outbox.Unanswered(satellite.Id, CommandPurpose.Recall).Contains(id))
        {
            return;
        }

        outbox.Send(step, satellite.Id, new Command { Cancel = new Cancel { MessageId = feederId } }, CommandPurpose.Recall, id);
        step.Disagree(satellite.Id, $"it held message {Load.FirstMessageId(id)}, which this gateway has no record of handing up; it is taken back");
    }

    // A shared bundle leaves the payload before its ships have answered, so its absence says nothing.
    private static List<Ticket> StillHeld(Spacecraft satellite, IEnumerable<long> feederIds) =>
    [
        .. feederIds.Where(id => !Load.IsShared(id)).SelectMany(id => satellite.Carrier.Loads.GetValueOrDefault(id)?.Tickets ?? [])
            .Where(ticket => ticket.RecallReason is null),
    ];

    private bool WasHandedUp(Step step, long feederId)
    {
        long id = Load.FirstMessageId(feederId);
        return messages.Find(id) is { } open ? open.Message.Attempts > 0 : step.Db.Messages.Any(m => m.Id == id && m.Attempts > 0);
    }
}

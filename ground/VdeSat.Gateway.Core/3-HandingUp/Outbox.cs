using Google.Protobuf;
using Microsoft.EntityFrameworkCore;
using VdeSat.Feeder;
using VdeSat.Gateway.Satellites;

namespace VdeSat.Gateway.HandingUp;

/// <summary>
/// Commands are stored with the decision that made them and deleted with their result, so the broker holds nothing that matters.
/// </summary>
internal sealed class Outbox
{
    private readonly Dictionary<long, OutboxCommand> _unanswered = [];
    private long _lastId;

    /// <summary>Queues again all that a satellite has not answered.</summary>
    public void Reload(Step step, int satellite)
    {
        // The payload tells by IDs whether a Silence is newer than a time-tagged Resume, so they must rise though the clock steps back.
        _lastId = Math.Max(_lastId, step.Db.SafetyOrders.Max(order => (long?)order.CommandId) ?? 0);
        foreach (OutboxCommand row in step.Db.Outbox.AsNoTracking().Where(c => c.SatelliteId == satellite).OrderBy(c => c.Id))
        {
            step.Commands.Add((satellite, Command.Parser.ParseFrom(row.Protobuf)));
            Remember(row);
        }
    }

    public void Send(Step step, int satellite, Command command, CommandPurpose purpose = CommandPurpose.Other, long subject = 0)
    {
        // IDs come from the clock, so that neither a takeover nor a restored database repeats one that the payload remembers.
        command.Id = (ulong)Math.Max(_lastId + 1, step.Now.ToUnixTimeTicks());
        var row = new OutboxCommand
        {
            Id = (long)command.Id,
            SatelliteId = satellite,
            Purpose = purpose,
            Subject = subject,
            Protobuf = command.ToByteArray(),
        };
        step.Db.Outbox.Add(row);
        step.Commands.Add((satellite, command));
        Remember(row);
    }

    /// <summary>Deletes the command that a result answers and returns it, or null if it was answered before.</summary>
    public OutboxCommand? Answer(Step step, int satellite, CommandResult result)
    {
        if (!_unanswered.TryGetValue((long)result.CommandId, out OutboxCommand? row) || row.SatelliteId != satellite)
        {
            return null;
        }

        Delete(step, row);
        if (row.Purpose == CommandPurpose.Recall && _unanswered.Values.FirstOrDefault(other => IsHandOverOf(other, row)) is { } overtaken)
        {
            // The recall went up in its place, so it will never be answered.
            Delete(step, overtaken);
        }

        return row;
    }

    /// <summary>The subjects of a satellite's unanswered commands of one purpose.</summary>
    public HashSet<long> Unanswered(int satellite, CommandPurpose purpose) =>
        [.. _unanswered.Values.Where(c => c.SatelliteId == satellite && c.Purpose == purpose).Select(c => c.Subject)];

    public void Forget(int satellite)
    {
        foreach (OutboxCommand row in _unanswered.Values.Where(c => c.SatelliteId == satellite).ToList())
        {
            _unanswered.Remove(row.Id);
        }
    }

    private static bool IsHandOverOf(OutboxCommand row, OutboxCommand recall) =>
        row.Purpose == CommandPurpose.HandOver && row.Subject == recall.Subject && row.SatelliteId == recall.SatelliteId;

    private void Delete(Step step, OutboxCommand row)
    {
        _unanswered.Remove(row.Id);
        step.Db.Outbox.Remove(row);
    }

    private void Remember(OutboxCommand row)
    {
        _unanswered[row.Id] = new OutboxCommand
        {
            Id = row.Id,
            SatelliteId = row.SatelliteId,
            Purpose = row.Purpose,
            Subject = row.Subject,
            Protobuf = [],
        };
        _lastId = Math.Max(_lastId, row.Id);
    }
}

using NodaTime;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Accepting;

/// <summary>Holds senders to their quotas. What counts is what was accepted, whatever became of it.</summary>
internal static class Quotas
{
    public static (int Messages, long Bytes) UsedToday(GatewayDb db, string sender, Instant now)
    {
        Instant midnight = StartOfDay(now);

        // The ID lets the sender's index pass over earlier days.
        long firstId = SubmissionWriter.NextId(0, midnight);
        var used = db.Messages.Where(m => m.Sender == sender && m.Id >= firstId && m.SubmittedAt >= midnight)
            .GroupBy(m => m.Sender).Select(group => new { Messages = group.Count(), Bytes = group.Sum(m => (long)m.Bytes) })
            .AsEnumerable().FirstOrDefault();
        return (used?.Messages ?? 0, used?.Bytes ?? 0);
    }

    /// <summary>Refuses new messages that would take their sender past a quota. Call it within the write that stores them.</summary>
    public static void Check(GatewayDb db, IReadOnlyList<Quota> quotas, IEnumerable<Message> fresh)
    {
        foreach (Quota quota in quotas)
        {
            if (fresh.Where(m => m.Sender == quota.Sender).ToList() is not [Message first, ..] own)
            {
                continue;
            }

            (int messages, long bytes) = UsedToday(db, quota.Sender, first.SubmittedAt);
            if (messages + own.Count > quota.MessagesPerDay)
            {
                throw Over(first, $"{quota.MessagesPerDay} messages", messages);
            }

            if (bytes + own.Sum(m => (long)m.Bytes) > quota.BytesPerDay)
            {
                throw Over(first, $"{quota.BytesPerDay} bytes", bytes);
            }
        }
    }

    private static Instant StartOfDay(Instant time) => time.InUtc().Date.AtMidnight().InUtc().ToInstant();

    private static RefusedException Over(Message message, string limit, long used) => new(
        Refusal.OverQuota,
        $"this would pass {message.Sender}'s quota of {limit} a day, of which {used} are used; "
        + $"it starts again at {TimeText.Format(StartOfDay(message.SubmittedAt) + Duration.FromDays(1))}");
}

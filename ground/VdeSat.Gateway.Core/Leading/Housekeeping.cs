using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Gateway.HandingUp;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Leading;

/// <summary>Keeps history bounded. It never deletes an open message, or one from a ship that nobody has taken.</summary>
internal static class Housekeeping
{
    public const int MaxEvents = 100_000;
    public const int MaxTelemetrySamples = 500_000;
    public const int MaxAsmReports = 1_000_000;

    private const int BatchRows = 1000;

    // How much longer alarms and the audit trail are kept than messages.
    private static readonly Duration RecordsOutlast = Duration.FromDays(366);

    /// <summary>Deletes a batch of what is too old, and says when to come again.</summary>
    public static Instant Run(Step step, Duration retention, long lastMessageId)
    {
        GatewayDb db = step.Db;
        Instant cutoff = step.AgreedNow - retention;
        Instant recordCutoff = cutoff - RecordsOutlast;

        // The newest message stays, because the next ID is made from it.
        long[] messages = [.. db.Messages.Where(m => m.FinishedAt != null && m.FinishedAt < cutoff && !m.Open && m.Id < lastMessageId)
            .OrderBy(m => m.FinishedAt).Select(m => m.Id).Take(BatchRows)];
        if (messages.Length > 0)
        {
            db.Journey.Where(j => Enumerable.Contains(messages, j.MessageId)).ExecuteDelete();
            db.MessageParts.Where(p => Enumerable.Contains(messages, p.MessageId)).ExecuteDelete();
            db.MessageContents.Where(c => Enumerable.Contains(messages, c.MessageId)).ExecuteDelete();
            db.Messages.Where(m => Enumerable.Contains(messages, m.Id)).ExecuteDelete();
        }

        long events = db.Events.Max(e => (long?)e.Id) ?? 0;
        long samples = db.Telemetry.Max(t => (long?)t.Id) ?? 0;
        long reports = db.AsmReports.Max(r => (long?)r.Id) ?? 0;
        int[] deleted =
        [
            messages.Length,
            db.Inbox.Where(m => m.TakenAt < cutoff || (m.IsCopy && m.ReceivedAt < cutoff))
                .Where(m => !db.RouteDeliveries.Any(d => d.InboxId == m.Id && d.TakenAt == null))
                .OrderBy(m => m.Id).Take(BatchRows).ExecuteDelete(),
            db.Events.Where(e => e.Time < cutoff || e.Id <= events - MaxEvents).OrderBy(e => e.Id).Take(BatchRows).ExecuteDelete(),
            db.Telemetry.Where(t => t.Time < cutoff || t.Id <= samples - MaxTelemetrySamples)
                .OrderBy(t => t.Id).Take(BatchRows).ExecuteDelete(),
            db.AsmReports.Where(r => r.HeardAt < cutoff || r.Id <= reports - MaxAsmReports)
                .OrderBy(r => r.Id).Take(BatchRows).ExecuteDelete(),
            db.AirSpells.Where(s => s.StartedAt < cutoff && !db.Messages.Any(m => m.Id == s.MessageId))
                .OrderBy(s => s.Id).Take(BatchRows).ExecuteDelete(),
            db.Alarms.Where(a => a.ClearedAt < recordCutoff).OrderBy(a => a.Id).Take(BatchRows).ExecuteDelete(),
            db.Audit.Where(e => e.Time < recordCutoff).OrderBy(e => e.Id).Take(BatchRows).ExecuteDelete(),
        ];

        // The parts of an unfinished file stay for as long as more of them come.
        db.InboxParts.Where(p => p.InboxId != null && !db.Inbox.Any(m => m.Id == p.InboxId)).ExecuteDelete();
        db.InboxParts.Where(p => p.InboxId == null
            && !db.InboxParts.Any(later => later.Source == p.Source && later.TransactionId == p.TransactionId && later.ReceivedAt >= cutoff))
            .ExecuteDelete();
        return deleted.Contains(BatchRows) ? step.Now : step.Now + Duration.FromHours(1);
    }
}

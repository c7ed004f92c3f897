using NodaTime;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Messages;

/// <summary>What ships have sent.</summary>
public sealed class InboxService(Database database, IClock clock)
{
    public InboxMessage? Get(long id) => database.Read(db => db.Inbox.FirstOrDefault(m => m.Id == id));

    public byte[]? Content(long id)
    {
        byte[]? whole = database.Read(db => db.InboxContents.Where(c => c.InboxId == id).Select(c => c.Bytes).FirstOrDefault());
        return whole is [] ? [.. Parts(id).SelectMany(part => part)] : whole;
    }

    /// <summary>The content of a file that came in parts, each read as it is asked for. Any other message has none.</summary>
    public IEnumerable<byte[]> Parts(long id) =>
        database.Read(db => db.InboxParts.Where(p => p.InboxId == id).OrderBy(p => p.Offset).Select(p => p.Offset).ToList())
            .Select(offset => database.Read(db => db.InboxParts.Where(p => p.InboxId == id && p.Offset == offset).Select(p => p.Bytes).First()));

    public bool CameInParts(long id) => database.Read(db => db.InboxParts.Any(p => p.InboxId == id));

    internal List<ArrivingFile> Arriving() => database.Read(db => db.InboxParts.Where(p => p.InboxId == null)
        .GroupBy(p => new { p.Source, p.TransactionId, p.IsVerified, p.FileBytes, p.Name })
        .Select(file => new ArrivingFile(file.Key.Source, file.Key.Name, file.Key.FileBytes, file.Sum(p => p.End - p.Offset), file.Key.IsVerified))
        .ToList());

    /// <summary>Oldest first when <paramref name="after"/> is given, and otherwise newest first.</summary>
    public List<InboxMessage> List(
        long? after = null, long? before = null, bool untakenOnly = false, string? owner = null, int limit = 100) =>
        database.Read(db =>
        {
            IQueryable<InboxMessage> inbox = untakenOnly ? db.Inbox.Where(m => m.TakenAt == null) : db.Inbox;
            inbox = owner is null ? inbox : inbox.Where(m => m.Owner == owner);
            inbox = before is null ? inbox : inbox.Where(m => m.Id < before);
            inbox = after is null ? inbox.OrderByDescending(m => m.Id) : inbox.Where(m => m.Id > after).OrderBy(m => m.Id);
            return inbox.Take(limit).ToList();
        });

    public int CountUntaken() => database.Read(db => db.Inbox.Count(m => m.TakenAt == null));

    /// <summary>Records that its destination has a message, after which the ship is told. Taking it twice does no harm.</summary>
    public Task<InboxMessage> TakeAsync(long id) => database.WriteAsync(db => Take(db, id));

    /// <summary>Takes a message as part of a larger write.</summary>
    public InboxMessage Take(GatewayDb db, long id)
    {
        InboxMessage message = db.Inbox.Find(id) ?? throw new RefusedException(Refusal.NotFound, $"the inbox has no message {id}");
        if (message.TakenAt is null)
        {
            message.TakenAt = clock.GetCurrentInstant();
            db.Changes.Add(new Change { Kind = ChangeKind.InboxTaken, Subject = id });
        }

        return message;
    }

    /// <summary>Application specific messages that satellites overheard, oldest first.</summary>
    internal List<AsmReport> AsmReports(long after = 0, int limit = 100) =>
        database.Read(db => db.AsmReports.Where(r => r.Id > after).OrderBy(r => r.Id).Take(limit).ToList());
}

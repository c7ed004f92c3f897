using Microsoft.EntityFrameworkCore;
using NodaTime;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Accepting;

/// <summary>Messages to ships, as their senders and the operator see them.</summary>
public sealed class MessageService(Database database, GatewayOptions options, IClock clock) : IDisposable
{
    private readonly SubmissionWriter _writer = new(database, options, clock);

    public List<string> Warnings() => _writer.NoRoom is { } cause ? [$"the last new message was refused: {cause}"] : [];

    /// <summary>Accepts a message, which is on disk when this returns.</summary>
    public async Task<Receipt> SubmitAsync(Submission submission) => (await _writer.WriteAsync([submission]).ConfigureAwait(false))[0];

    /// <summary>Accepts all of the messages or none.</summary>
    public Task<Receipt[]> SubmitAllAsync(IReadOnlyList<Submission> submissions) => _writer.WriteAsync(submissions);

    public Message? Get(long id) => database.Read(db => db.Messages.FirstOrDefault(m => m.Id == id));

    public byte[]? Content(long id) =>
        Get(id) is { IsLarge: true } ? [.. Parts(id).SelectMany(part => part)] : database.Read(db => Queries.For(db).Content(db, id));

    /// <summary>A large file's content, each part read as it is asked for.</summary>
    public IEnumerable<byte[]> Parts(long id) =>
        database.Read(db => db.MessageParts.Where(p => p.MessageId == id).OrderBy(p => p.Offset).Select(p => p.Offset).ToList())
            .Select(offset => database.Read(db => db.MessageParts.Where(p => p.MessageId == id && p.Offset == offset).Select(p => p.Bytes).First()));

    /// <summary>What has happened to a message, oldest first.</summary>
    public List<JourneyEntry> Journey(Message message) =>
    [
        new() { MessageId = message.Id, Time = message.SubmittedAt, Detail = $"accepted from {message.Sender} by {message.Via}" },
        .. (message.LeftOut?.Split('\n') ?? [])
            .Select(item => new JourneyEntry { MessageId = message.Id, Time = message.SubmittedAt, Detail = $"left out: {item}" }),
        .. database.Read(db => db.Journey.Where(j => j.MessageId == message.Id).OrderBy(j => j.Number).ToList()),
    ];

    /// <summary>Messages, newest first. Pass the last ID of one page as <paramref name="before"/> to get the next.</summary>
    public List<Message> List(
        string? sender = null, MessageState? state = null, uint? destination = null, long? before = null, int limit = 100) =>
        database.Read(db => new MessageSearch { Sender = sender, State = state, Destination = destination, Before = before }.Run(db, limit));

    /// <summary>How many messages are in each state, with a zero for a state that has none.</summary>
    public Dictionary<MessageState, int> CountByState(string? sender = null)
    {
        Dictionary<MessageState, int> counts = database.Read(db => db.Messages.Where(m => sender == null || m.Sender == sender)
            .GroupBy(m => m.State).Select(group => new { group.Key, Count = group.Count() })
            .ToDictionary(row => row.Key, row => row.Count));
        return Enum.GetValues<MessageState>().ToDictionary(state => state, counts.GetValueOrDefault);
    }

    /// <summary>
    /// Cancels a message and returns it. One that a satellite holds keeps its state until the satellite answers, since the ship may
    /// have it by then. Cancelling twice does no harm.
    /// </summary>
    public Task<Message> CancelAsync(long id, string who) => database.WriteAsync(db =>
    {
        Message message = db.Messages.Find(id) ?? throw new RefusedException(Refusal.NotFound, $"there is no message {id}");
        if (message.State == MessageState.Cancelled || (message.Open && message.CancelledBy is not null))
        {
            return message;
        }

        if (!message.Open)
        {
            throw new RefusedException(Refusal.Conflict, $"message {id} is already {message.State.Name()}");
        }

        message.CancelledBy = who;
        if (message.Custody == Custody.Gateway)
        {
            db.Finish(message, MessageState.Cancelled, clock.GetCurrentInstant(), $"cancelled by {who}");
        }
        else
        {
            db.Record(
                message, clock.GetCurrentInstant(), $"{who} asked to cancel it; waiting for satellite {message.SatelliteId} to let it go");
        }

        db.Changes.Add(new Change { Kind = ChangeKind.Cancel, Subject = id });
        return message;
    });

    /// <summary>Final messages whose senders have not been told yet, oldest first.</summary>
    public List<Message> NotificationsOwed(long after = 0, int limit = 100) => database.Read(db => db.Messages
        .Where(m => m.NotifyAddress != null && m.NotifiedAt == null && m.State >= MessageState.Delivered && m.Id > after)
        .OrderBy(m => m.Id).Take(limit).ToList());

    public Task MarkNotifiedAsync(long id)
    {
        Instant now = clock.GetCurrentInstant();
        return database.WriteAsync(db => db.Messages.Where(m => m.Id == id).ExecuteUpdate(set => set.SetProperty(m => m.NotifiedAt, now)));
    }

    public void Dispose() => _writer.Dispose();
}

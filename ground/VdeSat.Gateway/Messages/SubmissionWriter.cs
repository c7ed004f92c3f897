using System.Collections.Concurrent;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Messages;

/// <summary>
/// Stores submissions. Those that arrive while one commit waits for the disk share the next commit. There is no thread: the
/// caller whose turn it is writes for all who wait.
/// </summary>
internal sealed class SubmissionWriter(Database database, GatewayOptions options, IClock clock) : IDisposable
{
    private const int MaxBatchBytes = 8 << 20;

    private readonly ConcurrentQueue<Request> _waiting = [];
    private readonly SemaphoreSlim _turn = new(1, 1);

    /// <summary>The ID for a message that is stored after <paramref name="lastId"/>.</summary>
    public static long NextId(long lastId, Instant now) => Math.Max(lastId + 1, now.ToUnixTimeMilliseconds() - (Slot.EpochUnixSeconds * 1000));

    public async Task<Receipt[]> WriteAsync(IReadOnlyList<Submission> submissions)
    {
        Instant now = clock.GetCurrentInstant();
        var request = new Request([.. submissions.Select(s => (s.ToMessage(options, now), s.Content))]);
        _waiting.Enqueue(request);
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            while (!request.Done.Task.IsCompleted)
            {
                await CommitAsync(TakeBatch()).ConfigureAwait(false);
            }
        }
        finally
        {
            _turn.Release();
        }

        return await request.Done.Task.ConfigureAwait(false);
    }

    public void Dispose() => _turn.Dispose();

    private List<Request> TakeBatch()
    {
        List<Request> batch = [];
        for (long bytes = 0; bytes < MaxBatchBytes && _waiting.TryDequeue(out Request? request); bytes += request.Bytes)
        {
            batch.Add(request);
        }

        return batch;
    }

    private async Task CommitAsync(List<Request> batch)
    {
        try
        {
            await database.WriteAsync(db => Store(db, batch)).ConfigureAwait(false);
            foreach (Request request in batch)
            {
                _ = request.Refusal is null ? request.Done.TrySetResult(request.Receipts) : request.Done.TrySetException(request.Refusal);
            }
        }
        catch (Exception e)
        {
            // Every caller in the batch gets the error from its own await.
            batch.ForEach(request => request.Done.TrySetException(e));
        }
    }

    private void Store(GatewayDb db, List<Request> batch)
    {
        long lastId = Queries.For(db).LastMessageId(db) ?? 0;
        long batchBytes = 0;
        Dictionary<(string Sender, string Key), Message> keyed = [];
        foreach (Request request in batch)
        {
            try
            {
                Message?[] earlier = FindEarlier(db, request, keyed);
                if (earlier.Contains(null))
                {
                    database.RequireRoom(db, batchBytes += request.Bytes);
                }

                foreach ((int i, (Message message, byte[] content)) in request.Items.Index())
                {
                    if (earlier[i] is null)
                    {
                        message.Id = lastId = NextId(lastId, message.SubmittedAt);
                        message.TransactionId = unchecked((uint)message.Id);
                        db.Messages.Add(message);
                        db.MessageContents.Add(new MessageContent { MessageId = message.Id, Bytes = content });
                        if (message.IdempotencyKey is { } key)
                        {
                            keyed[(message.Sender, key)] = message;
                        }
                    }

                    request.Receipts[i] = new Receipt((earlier[i] ?? message).Id, earlier[i] is not null);
                }
            }
            catch (RefusedException refusal)
            {
                request.Refusal = refusal;
            }
        }
    }

    /// <summary>For each message of a request, the one that it repeats, if any. A request is refused whole.</summary>
    private static Message?[] FindEarlier(GatewayDb db, Request request, Dictionary<(string Sender, string Key), Message> keyed)
    {
        var earlier = new Message?[request.Items.Length];
        Dictionary<(string Sender, string Key), Message> own = [];
        foreach ((int i, (Message message, _)) in request.Items.Index())
        {
            if (message.IdempotencyKey is { } key)
            {
                earlier[i] = own.GetValueOrDefault((message.Sender, key))
                    ?? keyed.GetValueOrDefault((message.Sender, key))
                    ?? Queries.For(db).MessageByKey(db, message.Sender, key);
                own.TryAdd((message.Sender, key), earlier[i] ?? message);
                if (earlier[i] is { } first && first.Fingerprint != message.Fingerprint)
                {
                    throw new RefusedException(Refusal.Conflict, $"idempotency key {InputException.Quote(key)} belongs to a different message");
                }
            }

            // Checked here because a retry is still answered after its message has expired.
            if (earlier[i] is null && message.ExpiresAt <= message.SubmittedAt)
            {
                throw new RefusedException(Refusal.Invalid, $"the expiry, {TimeText.Format(message.ExpiresAt)}, has passed");
            }
        }

        return earlier;
    }

    private sealed class Request((Message Message, byte[] Content)[] items)
    {
        public (Message Message, byte[] Content)[] Items { get; } = items;

        public long Bytes { get; } = items.Sum(item => item.Content.Length + 512L);

        public Receipt[] Receipts { get; } = new Receipt[items.Length];

        public RefusedException? Refusal { get; set; }

        public TaskCompletionSource<Receipt[]> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}

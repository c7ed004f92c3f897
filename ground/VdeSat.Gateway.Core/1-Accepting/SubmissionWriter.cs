using System.Collections.Concurrent;
using NodaTime;
using VdeSat.Codec;
using VdeSat.Files;
using VdeSat.Gateway.Messages;
using VdeSat.Gateway.Storage;

namespace VdeSat.Gateway.Accepting;

/// <summary>
/// Stores submissions. Those that arrive while one commit waits for the disk share the next commit. There is no thread: the
/// caller whose turn it is writes for all who wait.
/// </summary>
internal sealed class SubmissionWriter(Database database, GatewayOptions options, IClock clock) : IDisposable
{
    private const int MaxBatchBytes = 8 << 20;

    private readonly ConcurrentQueue<Request> _waiting = [];
    private readonly SemaphoreSlim _turn = new(1, 1);

    /// <summary>Why a message was refused for want of room, until another has been stored.</summary>
    public string? NoRoom { get; private set; }

    /// <summary>The ID for a message that is stored after <paramref name="lastId"/>.</summary>
    public static long NextId(long lastId, Instant now) =>
        Math.Max(lastId + 1, now.ToUnixTimeMilliseconds() - (Slot.EpochUnixSeconds * 1000));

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

        try
        {
            Receipt[] receipts = await request.Done.Task.ConfigureAwait(false);
            NoRoom = Array.TrueForAll(receipts, receipt => receipt.WasDuplicate) ? NoRoom : null;
            return receipts;
        }
        catch (RefusedException e) when (e.Reason == Refusal.StorageFull)
        {
            NoRoom = e.Message;
            throw;
        }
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
        long lastId = db.Submissions.LastId();
        long batchBytes = 0;
        List<Quota> quotas = [.. Queries.For(db).Quotas(db)];
        foreach (Request request in batch)
        {
            try
            {
                // A request is refused whole, so nothing of it is written until all of it has been checked.
                List<(Message Message, byte[] Content)> fresh = Admit(db, request, lastId);
                if (fresh.Count > 0)
                {
                    Quotas.Check(db, quotas, fresh.Select(item => item.Message));
                    database.RequireRoom(batchBytes += request.Bytes);
                    fresh.ForEach(item => db.Submissions.Add(item.Message, item.Content));
                    lastId = fresh[^1].Message.Id;
                }
            }
            catch (RefusedException refusal)
            {
                request.Refusal = refusal;
            }
        }
    }

    /// <summary>Fills in a request's receipts, and returns those of its messages that are not retries, with their IDs.</summary>
    private static List<(Message Message, byte[] Content)> Admit(GatewayDb db, Request request, long lastId)
    {
        List<(Message Message, byte[] Content)> fresh = [];
        for (int i = 0; i < request.Items.Length; i++)
        {
            Message message = request.Items[i].Message;
            if (message.IdempotencyKey is { } key && FindEarlier(message.Sender, key) is var (id, fingerprint))
            {
                request.Receipts[i] = fingerprint == message.Fingerprint
                    ? new Receipt(id, WasDuplicate: true)
                    : throw new RefusedException(
                        Refusal.Conflict, $"idempotency key {InputException.Quote(key)} belongs to a different message");
                continue;
            }

            // Checked here because a retry is still answered after its message has expired.
            if (message.ExpiresAt <= message.SubmittedAt)
            {
                throw new RefusedException(Refusal.Invalid, $"the expiry, {TimeText.Format(message.ExpiresAt)}, has passed");
            }

            message.Id = lastId = NextId(lastId, message.SubmittedAt);
            message.TransactionId = unchecked((uint)message.Id);
            request.Receipts[i] = new Receipt(message.Id, WasDuplicate: false);
            fresh.Add(request.Items[i]);
        }

        return fresh;

        (long Id, long Fingerprint)? FindEarlier(string sender, string key) =>
            fresh.Find(item => item.Message.IdempotencyKey == key && item.Message.Sender == sender).Message is { } twin
                ? (twin.Id, twin.Fingerprint)
                : db.Submissions.FindByKey(sender, key);
    }

    private sealed class Request((Message Message, byte[] Content)[] items)
    {
        public (Message Message, byte[] Content)[] Items { get; } = items;

        public long Bytes { get; } = items.Sum(item => item.Message.Bytes + 512L);

        public Receipt[] Receipts { get; } = new Receipt[items.Length];

        public RefusedException? Refusal { get; set; }

        public TaskCompletionSource<Receipt[]> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}

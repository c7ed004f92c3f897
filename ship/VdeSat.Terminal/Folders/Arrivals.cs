using System.Collections.Concurrent;
using NodaTime;

namespace VdeSat.Terminal.Folders;

/// <summary>The messages that have arrived and are not yet on disk. They are saved in order, and a disk that fails is tried again.</summary>
/// <param name="inbox">Where they go.</param>
/// <param name="errands">The way to the disk's thread.</param>
/// <param name="clock">Times the retries.</param>
/// <param name="saved">Told, on the disk's thread, of each message and its name in the inbox.</param>
/// <param name="stuck">Told, on the disk's thread, when the disk begins to fail.</param>
internal sealed class Arrivals(ShipInbox inbox, DiskErrands errands, IClock clock, Action<ReceivedMessage, string> saved, Action<string> stuck)
{
    private const long MostBytes = 64 << 20;

    // What a message costs in memory beside its content, roughly.
    private const int OverheadBytes = 256;

    private static readonly Duration RetryPeriod = Duration.FromSeconds(2);

    private readonly ConcurrentQueue<ReceivedMessage> _waiting = new();
    private long _bytes;
    private Instant _retryAt = Instant.MinValue;
    private bool _isStuck;

    public void Add(ReceivedMessage message)
    {
        if (Interlocked.Add(ref _bytes, OverheadBytes + message.Content.Length) > MostBytes)
        {
            throw new IOException($"The inbox cannot be written, and {MostBytes >> 20} MB of messages are waiting for it.");
        }

        _waiting.Enqueue(message);
        Save();
    }

    public void Poll()
    {
        if (!_waiting.IsEmpty && errands.IsIdle && clock.GetCurrentInstant() >= _retryAt)
        {
            Save();
        }
    }

    private void Save()
    {
        _retryAt = clock.GetCurrentInstant() + RetryPeriod;
        errands.OnDisk(SaveWaiting);
    }

    private void SaveWaiting()
    {
        try
        {
            while (_waiting.TryPeek(out ReceivedMessage? message))
            {
                string name = inbox.Put(message);
                _waiting.TryDequeue(out _);
                Interlocked.Add(ref _bytes, -(OverheadBytes + message.Content.Length));
                _isStuck = false;
                saved(message, name);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (!_isStuck)
            {
                _isStuck = true;
                stuck(e.Message);
            }
        }
    }
}

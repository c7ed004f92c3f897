using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Control;

namespace VdeSat.Flight.Host.Store;

/// <summary>
/// Commits the store without waiting for it, and rides out a disk that is full or failing. Changes wait in memory until the disk has
/// them, and until then the payload acknowledges nothing.
/// </summary>
internal sealed class StoreKeeper(RecordStore store, Outbox outbox, Watchdog watchdog)
{
    private const int RetrySlots = 75;

    // While a commit is under way, the last report in it.
    private ulong? _committing;
    private Slot _failedAt;

    public bool HasFault { get; private set; }

    public long Committed => store.Changes;

    public long Durable => store.DurableChanges;

    /// <summary>Whether the disk has finished a commit, or one that failed is due to be tried again.</summary>
    public bool HasWork(Slot now) => _committing is null ? HasFault && IsRetryDue(now) : store.IsCommitOver;

    /// <summary>Takes the outcome of the last commit and begins the next. False if the disk is known to be failing.</summary>
    public bool Commit()
    {
        while (TryEnd() && store.HasChanges && (!HasFault || IsRetryDue(outbox.Now)))
        {
            _committing = outbox.LastNumber;
            watchdog.Begin(Watched.Store);
            store.BeginCommit();
        }

        return !HasFault;
    }

    /// <summary>For the start and the stop, when there is no radio to keep up with.</summary>
    public void CommitAndWait(Disk disk, TimeSpan patience)
    {
        Commit();
        while (_committing is not null && disk.Wait(patience) && store.IsCommitOver)
        {
            Commit();
        }
    }

    // The clock may have been set back.
    private bool IsRetryDue(Slot now) => Math.Abs(now - _failedAt) >= RetrySlots;

    private bool TryEnd()
    {
        if (_committing is not { } lastReport)
        {
            return true;
        }

        try
        {
            if (!store.TryEndCommit())
            {
                return false;
            }

            outbox.MarkDurable(lastReport);
            if (HasFault)
            {
                HasFault = false;
                outbox.AddEvent(Feeder.EventCode.StoreRecovered, Severity.Info, "the store can be written again");
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (!HasFault)
            {
                outbox.AddEvent(Feeder.EventCode.StoreFault, Severity.Fault, $"the store cannot be written: {e.Message}");
            }

            (HasFault, _failedAt) = (true, outbox.Now);
        }
        finally
        {
            if (!store.IsCommitting)
            {
                _committing = null;
                watchdog.End(Watched.Store);
            }
        }

        return true;
    }
}

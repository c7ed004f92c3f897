using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;

namespace VdeSat.Flight.Host.Store;

/// <summary>
/// Commits the store, and rides out a disk that is full or failing. During a fault the changes wait in memory, and the payload
/// acknowledges nothing.
/// </summary>
internal sealed class StoreKeeper(RecordStore store, Outbox outbox)
{
    private const int RetrySlots = 75;

    public bool HasFault => RetryAt != Slot.Never;

    public Slot RetryAt { get; private set; } = Slot.Never;

    /// <summary>Whether all changes are now on disk.</summary>
    public bool Commit()
    {
        if (!store.HasChanges || (HasFault && outbox.Now < RetryAt))
        {
            return !HasFault;
        }

        try
        {
            store.Commit();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (!HasFault)
            {
                outbox.AddEvent(Feeder.EventCode.StoreFault, Severity.Fault, $"the store cannot be written: {e.Message}");
            }

            RetryAt = outbox.Now + RetrySlots;
            return false;
        }

        outbox.MarkDurable();
        if (HasFault)
        {
            RetryAt = Slot.Never;
            outbox.AddEvent(Feeder.EventCode.StoreRecovered, Severity.Info, "the store can be written again");
            return Commit();
        }

        return true;
    }
}

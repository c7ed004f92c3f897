namespace VdeSat.Monitor;

/// <summary>
/// Keeps peak memory near what is in use. Left alone, the collector lets dead buffers pile up in proportion to the live ones,
/// which are most of the 300 MB allowed. The heap is a few large arrays, so a full collection is quick.
/// </summary>
internal sealed class GarbageLimit
{
    private const long MaxBytes = 8 << 20;

    private long _allocatedAtCollection = GC.GetTotalAllocatedBytes();

    public void Enforce()
    {
        if (GC.GetTotalAllocatedBytes() - _allocatedAtCollection > MaxBytes)
        {
            GC.Collect();
            _allocatedAtCollection = GC.GetTotalAllocatedBytes();
        }
    }
}

using VdeSat.Files.Storage;
using VdeSat.Flight.Control;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Safety;

/// <summary>The supervisor's records, as a table of the payload's store.</summary>
internal sealed class ControlStore(RecordStore store) : IControlStore
{
    public long Committed => store.Changes;

    public long Durable => store.DurableChanges;

    public byte[]? Read(int record) => store.Get(Tables.Control, (ulong)record);

    public void Write(int record, byte[] bytes) => store.Put(Tables.Control, (ulong)record, bytes);

    public void Delete(int record) => store.Delete(Tables.Control, (ulong)record);
}

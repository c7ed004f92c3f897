using System.Buffers.Binary;
using System.Security.Cryptography;
using Google.Protobuf;
using VdeSat.Feeder;
using VdeSat.Files.Storage;

namespace VdeSat.Flight.Host.Store;

/// <summary>
/// The results of the latest commands, which make every command repeatable. They go by content and not by ID alone, because a gateway
/// that was restored from a backup uses IDs again.
/// </summary>
internal sealed class RecentResults
{
    // The ground repeats only what was in flight.
    private const int Kept = 2 * FeederLimits.PacedCommands;

    private readonly RecordStore _store;
    private readonly Dictionary<ulong, CommandResult> _byDigest = [];
    private readonly Queue<(ulong Number, ulong Digest)> _order = new();
    private ulong _last;

    public RecentResults(RecordStore store)
    {
        _store = store;
        foreach (ulong number in store.Numbers(Tables.Results))
        {
            StoredResult stored = StoredResult.Parser.ParseFrom(store.Get(Tables.Results, number));
            _order.Enqueue((_last = number, stored.Digest));

            // After damage, what an old command did may be gone, so it must be able to run again.
            if (store.Damage != StoreDamage.LostRecords)
            {
                _byDigest[stored.Digest] = stored.Result;
            }
        }
    }

    public CommandResult Once(Command command, Func<Command, CommandResult> execute)
    {
        ulong digest = BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(command.ToByteArray()));
        if (_byDigest.TryGetValue(digest, out CommandResult? known))
        {
            return known;
        }

        CommandResult result = _byDigest[digest] = execute(command);
        _order.Enqueue((++_last, digest));
        _store.Put(Tables.Results, _last, new StoredResult { Digest = digest, Result = result }.ToByteArray());
        if (_order.Count > Kept)
        {
            (ulong number, ulong oldest) = _order.Dequeue();
            _byDigest.Remove(oldest);
            _store.Delete(Tables.Results, number);
        }

        return result;
    }
}

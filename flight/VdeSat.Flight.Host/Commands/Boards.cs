using VdeSat.Codec;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Commands;

/// <summary>Keeps copies of the two bulletin boards that the flight core holds.</summary>
internal sealed class Boards(FlightCore core, RecordStore store)
{
    private const ulong InForce = 0;
    private const ulong Staged = 1;

    public void Restore()
    {
        foreach (ulong place in store.Numbers(Tables.Boards))
        {
            // One that has run out meanwhile is refused, and that is as it should be.
            core.StageBoard(store.Get(Tables.Boards, place)!);
        }

        Follow();
    }

    public Verdict Stage(byte[] board)
    {
        Reason reason = core.StageBoard(board);
        if (reason == Reason.None)
        {
            Follow(board);
        }

        return reason == Reason.InvalidBoard ? Verdict.Invalid($"{Wording.Of(reason)} ({core.BoardFault})") : Verdict.Of(reason);
    }

    /// <summary>Moves the copies to where the core now has them.</summary>
    public void Follow(byte[]? newest = null)
    {
        (byte[]? inForce, byte[]? staged) = (store.Get(Tables.Boards, InForce), store.Get(Tables.Boards, Staged));

        // While two boards bear one version, the older is the one in force.
        bool isInForce = Keep(InForce, core.BoardVersion, core.BoardVersion == core.StagedBoardVersion ? [inForce] : [newest, staged, inForce]);

        // With none in force the copies stay. The clock may be wrong, as it often is at a start, and the ground will not send them again.
        if (!Keep(Staged, core.StagedBoardVersion, [newest, staged]) && isInForce)
        {
            store.Delete(Tables.Boards, Staged);
        }
    }

    private bool Keep(ulong place, int version, byte[]?[] known)
    {
        if (Array.Find(known, bytes => bytes is not null && BulletinBoard.FromBytes(bytes).Version == version) is not { } board)
        {
            return false;
        }

        store.Put(Tables.Boards, place, board);
        return true;
    }
}

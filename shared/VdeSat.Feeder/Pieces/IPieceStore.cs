namespace VdeSat.Feeder;

/// <summary>
/// Keeps the pieces of unfinished commands or reports across a restart. Nothing waits for it to reach the disk: each session
/// starts from what is really held, so a piece that is lost is only sent again.
/// </summary>
public interface IPieceStore
{
    /// <summary>What was kept, in the order in which it was added.</summary>
    IEnumerable<Piece> Load();

    void Add(Piece piece);

    /// <summary>Forgets all the pieces of a parcel.</summary>
    void Drop(ulong parcel);
}

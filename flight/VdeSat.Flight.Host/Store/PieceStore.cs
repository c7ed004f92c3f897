using Google.Protobuf;
using VdeSat.Feeder;
using VdeSat.Files.Storage;

namespace VdeSat.Flight.Host.Store;

/// <summary>The pieces of unfinished commands. They leave the store in the commit that holds the command's result.</summary>
internal sealed class PieceStore(RecordStore store) : IPieceStore
{
    private readonly Dictionary<ulong, List<ulong>> _records = [];
    private ulong _last;

    public IEnumerable<Piece> Load()
    {
        List<Piece> pieces = [];
        foreach (ulong number in store.Numbers(Tables.Pieces))
        {
            pieces.Add(Piece.Parser.ParseFrom(store.Get(Tables.Pieces, number)));
            Note(pieces[^1].Parcel, _last = number);
        }

        return pieces;
    }

    public void Add(Piece piece)
    {
        store.Put(Tables.Pieces, ++_last, piece.ToByteArray());
        Note(piece.Parcel, _last);
    }

    public void Drop(ulong parcel)
    {
        if (_records.Remove(parcel, out List<ulong>? numbers))
        {
            numbers.ForEach(number => store.Delete(Tables.Pieces, number));
        }
    }

    private void Note(ulong parcel, ulong number)
    {
        _records.TryAdd(parcel, []);
        _records[parcel].Add(number);
    }
}

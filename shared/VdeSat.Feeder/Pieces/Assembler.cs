using Google.Protobuf;

namespace VdeSat.Feeder;

/// <summary>Puts pieces together again, in memory and with a copy in a store.</summary>
internal sealed class Assembler
{
    private readonly PieceLedger _ledger;
    private readonly List<ByteString>[] _pieces;
    private readonly IPieceStore? _store;

    public Assembler(int places, IPieceStore? store)
    {
        (_ledger, _store) = (new PieceLedger(places), store);
        _pieces = [.. Enumerable.Range(0, places).Select(_ => new List<ByteString>())];
        foreach (IGrouping<ulong, Piece> parcel in (store?.Load() ?? []).GroupBy(piece => piece.Parcel).ToList())
        {
            // A damaged store may have lost a piece from the middle.
            if (!parcel.All(piece => Keep(piece) is not PieceLedger.None and int place && !_ledger.IsWhole(place)))
            {
                Drop(parcel.Key);
                store!.Drop(parcel.Key);
            }
        }
    }

    /// <summary>For each unfinished parcel, a piece without data whose offset is where to go on.</summary>
    public IEnumerable<Piece> Held() =>
        from place in Enumerable.Range(0, _ledger.Places)
        where _ledger.IsTaken(place)
        select new Piece { Parcel = (ulong)_ledger.Id(place), TotalBytes = _ledger.TotalBytes(place), Offset = _ledger.HeldBytes(place) };

    /// <summary>Takes a piece, and gives the command or report that it finishes, if any. False if it is out of place or malformed.</summary>
    public bool TryAdd<T>(Piece piece, MessageParser<T> parser, out T? whole)
        where T : class, IMessage<T>
    {
        whole = null;
        if (piece.TotalBytes == 0)
        {
            Drop(piece.Parcel);
            return true;
        }

        int place = Keep(piece);
        if (place == PieceLedger.None)
        {
            Drop(piece.Parcel);
            return false;
        }

        if (!_ledger.IsWhole(place))
        {
            _store?.Add(piece);
            return true;
        }

        whole = Parse(Join(place), parser);
        Drop(piece.Parcel);
        return whole is not null;
    }

    private static T? Parse<T>(byte[] bytes, MessageParser<T> parser)
        where T : class, IMessage<T>
    {
        try
        {
            return FrameShape.IsEntryBounded(bytes) ? parser.ParseFrom(bytes) : null;
        }
        catch (Exception e) when (e is InvalidProtocolBufferException or InvalidOperationException)
        {
            return null;
        }
    }

    private int Keep(Piece piece)
    {
        // Tiny pieces would cost more to keep than they hold. Only the last may be one.
        bool isTiny = piece.Data.Length < PieceSize.LeastBytes && piece.Offset + piece.Data.Length != piece.TotalBytes;
        if (piece.TotalBytes is <= 0 or > FeederLimits.PacketBytes || isTiny)
        {
            return PieceLedger.None;
        }

        if (piece.Offset == 0)
        {
            Drop(piece.Parcel);
            int spare = _ledger.Spare();
            if (_ledger.IsTaken(spare))
            {
                Drop((ulong)_ledger.Id(spare));
            }

            _ledger.Begin(spare, (long)piece.Parcel, piece.TotalBytes);
        }

        int place = _ledger.Find((long)piece.Parcel);
        if (place == PieceLedger.None || !_ledger.Add(place, piece.TotalBytes, piece.Offset, piece.Data.Length))
        {
            return PieceLedger.None;
        }

        _pieces[place].Add(piece.Data);
        return place;
    }

    private byte[] Join(int place)
    {
        byte[] bytes = new byte[_ledger.TotalBytes(place)];
        int offset = 0;
        foreach (ByteString data in _pieces[place])
        {
            data.CopyTo(bytes, offset);
            offset += data.Length;
        }

        return bytes;
    }

    private void Drop(ulong parcel)
    {
        int place = _ledger.Find((long)parcel);
        if (place != PieceLedger.None)
        {
            _ledger.Free(place);
            _pieces[place].Clear();
            _store?.Drop(parcel);
        }
    }
}

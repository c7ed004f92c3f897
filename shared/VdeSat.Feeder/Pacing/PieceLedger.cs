namespace VdeSat.Feeder;

/// <summary>
/// Keeps count of the parcels, that is, the commands or reports, of which a part has arrived. It never sees their bytes, so its owner
/// may keep them in flash. Pieces arrive in order, so what is held of a parcel is always its start.
/// </summary>
/// <param name="places">How many parcels may be unfinished at once.</param>
internal sealed class PieceLedger(int places)
{
    public const int None = -1;

    private readonly long[] _ids = new long[places];
    private readonly int[] _totalBytes = new int[places];
    private readonly int[] _heldBytes = new int[places];
    private readonly long[] _lastUse = new long[places];
    private long _uses;

    public int Places => _ids.Length;

    public bool IsTaken(int place) => _totalBytes[place] != 0;

    public long Id(int place) => _ids[place];

    public int TotalBytes(int place) => _totalBytes[place];

    public int HeldBytes(int place) => _heldBytes[place];

    public bool IsWhole(int place) => _heldBytes[place] == _totalBytes[place];

    /// <summary>A parcel's place, or <see cref="None"/>.</summary>
    public int Find(long id)
    {
        for (int place = 0; place < Places; place++)
        {
            if (IsTaken(place) && _ids[place] == id)
            {
                return place;
            }
        }

        return None;
    }

    /// <summary>The place for a new parcel: a free one, or else the one that has waited longest, which the caller must free.</summary>
    public int Spare()
    {
        int spare = 0;
        for (int place = 1; place < Places; place++)
        {
            if (_lastUse[place] < _lastUse[spare])
            {
                spare = place;
            }
        }

        return spare;
    }

    public void Begin(int place, long id, int totalBytes)
    {
        _ids[place] = id;
        _totalBytes[place] = totalBytes;
        _heldBytes[place] = 0;
    }

    /// <summary>Counts a piece. False, with nothing changed, if it is not the next of its parcel.</summary>
    public bool Add(int place, int totalBytes, int offset, int bytes)
    {
        if (totalBytes != _totalBytes[place] || offset != _heldBytes[place] || bytes > totalBytes - offset)
        {
            return false;
        }

        _heldBytes[place] += bytes;
        _lastUse[place] = ++_uses;
        return true;
    }

    public void Free(int place)
    {
        _totalBytes[place] = 0;
        _lastUse[place] = 0;
    }
}

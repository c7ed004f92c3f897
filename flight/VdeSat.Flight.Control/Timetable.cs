namespace VdeSat.Flight.Control;

/// <summary>The time-tagged commands. Their bytes stay in the store, and mean nothing here.</summary>
public sealed class Timetable
{
    public const int Capacity = 64;
    public const int MostCommandBytes = 4096;

    private const int Nowhere = -1;

    private readonly IControlStore _store;

    // For each place, a slot and an ID. A free place has slot 0.
    private readonly long[] _entries;
    private int _first;

    public Timetable(IControlStore store)
    {
        _store = store;
        _entries = Records.Load(store, Records.Timetable, 2 * Capacity) ?? new long[2 * Capacity];
        Survey();
    }

    public int Count { get; private set; }

    /// <summary>The slot of the first command.</summary>
    public long NextSlot => _first == Nowhere ? Slots.Never : SlotAt(_first);

    /// <summary>Adds a command for a slot above 0, in place of any with the same ID. False if the table is full.</summary>
    public bool Add(long id, long slot, byte[] command)
    {
        Remove(id);
        for (int place = 0; place < Capacity; place++)
        {
            if (SlotAt(place) == 0)
            {
                _store.Write(Records.FirstCommand + place, command);
                Set(place, slot, id);
                return true;
            }
        }

        return false;
    }

    /// <summary>False if no such command is waiting.</summary>
    public bool Remove(long id)
    {
        for (int place = 0; place < Capacity; place++)
        {
            if (SlotAt(place) != 0 && IdAt(place) == id)
            {
                _store.Delete(Records.FirstCommand + place);
                Set(place, 0, 0);
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes out the first command if its time has come, however long ago. Those of one slot go in the order of their IDs.</summary>
    /// <returns>Its bytes, which are none if the store has lost them; or null if no command is due.</returns>
    public byte[]? TakeDue(long now, out long id)
    {
        id = 0;
        if (NextSlot > now)
        {
            return null;
        }

        int place = _first;
        id = IdAt(place);

        // It leaves the table first, so that one which cannot be read is not tried for ever.
        Set(place, 0, 0);
        byte[] command = _store.Read(Records.FirstCommand + place) ?? new byte[0];
        _store.Delete(Records.FirstCommand + place);
        return command;
    }

    private long SlotAt(int place) => _entries[2 * place];

    private long IdAt(int place) => _entries[(2 * place) + 1];

    private void Set(int place, long slot, long id)
    {
        _entries[2 * place] = slot;
        _entries[(2 * place) + 1] = id;
        Records.Save(_store, Records.Timetable, _entries);
        Survey();
    }

    private void Survey()
    {
        Count = 0;
        _first = Nowhere;
        for (int place = 0; place < Capacity; place++)
        {
            if (SlotAt(place) != 0)
            {
                Count++;
                if (_first == Nowhere || SlotAt(place) < NextSlot || (SlotAt(place) == NextSlot && IdAt(place) < IdAt(_first)))
                {
                    _first = place;
                }
            }
        }
    }
}

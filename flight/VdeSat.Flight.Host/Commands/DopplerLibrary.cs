using Google.Protobuf;
using VdeSat.Codec;
using VdeSat.Feeder;
using VdeSat.Files.Storage;
using VdeSat.Flight.Host.Store;

namespace VdeSat.Flight.Host.Commands;

/// <summary>Keeps Doppler tables for a whole fleet in the store, and lends the flight core those of the transfers at hand (D14).</summary>
internal sealed class DopplerLibrary
{
    public const int CoreTables = 96;
    public const int CorePoints = 256;

    private const int MostTables = 8192;
    private const long MostBytes = 16 << 20;
    private const ulong BroadcastMark = 1UL << 63;

    private readonly FlightCore _core;
    private readonly RecordStore _store;
    private readonly SortedSet<(long End, ulong Key)> _byEnd = [];
    private readonly Dictionary<ulong, long> _ends = [];
    private readonly List<ulong> _lent = [];
    private long _bytes;

    public DopplerLibrary(FlightCore core, RecordStore store)
    {
        (_core, _store) = (core, store);
        foreach (ulong key in store.Numbers(Tables.Doppler))
        {
            Index(key, Read(key));
        }
    }

    public Verdict Set(DopplerTable table, Slot now)
    {
        ulong key = KeyOf(table.Station, table.MessageId);
        bool wasLent = _lent.Contains(key);
        Remove(key);
        if (table.Points.Count > 0)
        {
            _store.Put(Tables.Doppler, key, table.ToByteArray());
            Index(key, table);
        }

        while (_byEnd.Count > 0 && (_byEnd.Min.End < now.Index || _byEnd.Count > MostTables || _bytes > MostBytes))
        {
            Remove(_byEnd.Min.Key);
        }

        // Its transfer may be under way already, so it takes any place that is free.
        if (wasLent || _lent.Count < CoreTables)
        {
            Lend(key, now);
        }

        return Verdict.Accepted;
    }

    /// <summary>A transfer is about to start.</summary>
    public void Prepare(StationId ship, long messageId, Slot now) => Lend(KeyOf((uint)ship.Value, (ulong)messageId), now);

    private static ulong KeyOf(uint station, ulong messageId) => station == 0 ? BroadcastMark | messageId : station;

    private DopplerTable Read(ulong key) => DopplerTable.Parser.ParseFrom(_store.Get(Tables.Doppler, key));

    private void Index(ulong key, DopplerTable table)
    {
        _byEnd.Add((_ends[key] = table.Points[^1].Slot, key));
        _bytes += _store.LengthOf(Tables.Doppler, key) ?? 0;
    }

    private void Remove(ulong key)
    {
        if (_ends.Remove(key, out long end))
        {
            _byEnd.Remove((end, key));
            _bytes -= _store.LengthOf(Tables.Doppler, key) ?? 0;
            _store.Delete(Tables.Doppler, key);
            TakeBack(key);
        }
    }

    private void Lend(ulong key, Slot now)
    {
        if (!_ends.TryGetValue(key, out long end) || end <= now.Index)
        {
            return;
        }

        if (!_lent.Remove(key) && _lent.Count == CoreTables)
        {
            TakeBack(_lent[0]);
        }

        IList<Feeder.DopplerPoint> points = Read(key).Points;
        int first = Math.Max(0, points.Count(point => point.Slot <= now.Index) - 1);
        _lent.Add(key);
        Give(key, [.. points.Skip(first).Take(CorePoints).Select(p => new DopplerPoint(new Slot(p.Slot), (int)Math.Round(p.DopplerHz)))]);
    }

    private void TakeBack(ulong key)
    {
        if (_lent.Remove(key))
        {
            Give(key, []);
        }
    }

    private void Give(ulong key, DopplerPoint[] points)
    {
        if (key >= BroadcastMark)
        {
            _core.SetDoppler(new StationId(0), (long)(key - BroadcastMark), points);
        }
        else
        {
            _core.SetDoppler(new StationId((long)key), 0, points);
        }
    }
}

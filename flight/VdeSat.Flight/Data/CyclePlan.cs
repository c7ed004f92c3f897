using System;
using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The data turns between one turn of the ASC and the next, and the type 12 messages that give them out.</summary>
internal sealed class CyclePlan
{
    private const int AckSlots = PairMap.UplinkSignallingSlots;

    private readonly FlightContext _context;
    private readonly BoardKeeper _boards;
    private readonly QuietTimes _quiet;
    private readonly GrantBook _book;
    private readonly DataTurn[] _turns;
    private readonly byte[] _entries;
    private int _maxBursts;
    private int _grants;

    public CyclePlan(FlightContext context, BoardKeeper boards, QuietTimes quiet, GrantBook book)
    {
        _context = context;
        _boards = boards;
        _quiet = quiet;
        _book = book;
        _entries = new byte[book.PerCycle];
        _turns = new DataTurn[book.PerCycle];
        for (int index = 0; index < _turns.Length; index++)
        {
            _turns[index] = new DataTurn();
        }
    }

    /// <summary>The data turns of this cycle.</summary>
    public int Count { get; private set; }

    /// <summary>The type 12 messages needed so far.</summary>
    public int AllocationBursts { get; private set; }

    /// <summary>Whether the allocations should go twice if there is room: for a broadcast, or a ship that has been missing them.</summary>
    public bool WantsRepeat { get; set; }

    /// <summary>Whether a broadcast has a turn. No acknowledgement would show that a ship had missed its allocation.</summary>
    public bool HasBroadcast { get; set; }

    /// <summary>The most entries that one type 12 message still has free.</summary>
    public int FreeEntries
    {
        get
        {
            int free = AllocationBursts < _maxBursts ? ResourceAllocation.Entries : 0;
            for (int burst = 0; burst < AllocationBursts; burst++)
            {
                free = Bounds.Max(free, ResourceAllocation.Entries - _entries[burst]);
            }

            return Bounds.Min(free, _book.PerCycle - _grants);
        }
    }

    public DataTurn At(int index) => _turns[index];

    /// <summary>Lists the turns that follow the ASC's turn, which may announce them in a number of bursts.</summary>
    public void Begin(long ascEnd, int maxBursts)
    {
        Count = AllocationBursts = _grants = 0;
        WantsRepeat = HasBroadcast = false;
        _maxBursts = Bounds.Min(maxBursts, _entries.Length);
        Array.Clear(_entries, 0, _entries.Length);
        SignallingMap signalling = _boards.Signalling;
        long end = signalling.Asc.NextTurn(SlotFunction.Asc, ascEnd, out _);
        end = Bounds.Min(end, _boards.NextChange);

        // A board that leaves the served pairs no usable turn must not stop the service: the pair that signals takes over.
        if (!List(_context.Options.Pairs, ascEnd, end)
            && signalling.Map.FirstWith(SlotFunction.Data, 1 << signalling.Asc.Index) is { } pair)
        {
            List((1 << pair.Index) & ~_context.Options.Pairs, ascEnd, end);
        }
    }

    /// <summary>The first type 12 message that has some entries free; <see cref="FreeEntries"/> must allow it.</summary>
    public int BurstWithRoom(int entries)
    {
        int burst = 0;
        while (_entries[burst] + entries > ResourceAllocation.Entries)
        {
            burst++;
        }

        return burst;
    }

    public Grant Give(DataTurn turn, StationId station, int session, Waveform waveform, int allocationBurst)
    {
        _entries[allocationBurst]++;
        _grants++;
        AllocationBursts = Bounds.Max(AllocationBursts, allocationBurst + 1);
        _context.Check(
            _grants <= _book.PerCycle && AllocationBursts <= _maxBursts && _entries[allocationBurst] <= ResourceAllocation.Entries,
            Invariant.GrantsBounded);
        Grant grant = _book.Add(turn);
        grant.Station = station;
        grant.Session = session;
        grant.Waveform = waveform;
        grant.AllocationBurst = allocationBurst;
        return grant;
    }

    public int WriteAllocations(int burst)
    {
        int length = ResourceAllocation.WriteEmpty(_context.Buffer, 0);
        int entry = 0;
        for (int age = _grants - 1; age >= 0; age--)
        {
            Grant grant = _book.At(age);
            if (grant.AllocationBurst == burst)
            {
                ResourceAllocation allocation = new()
                {
                    Station = grant.Station,
                    Channel = grant.Channel,
                    Link = grant.Waveform!.Link,
                    Session = grant.Session,
                    Cqi = grant.Cqi,
                };
                allocation.Write(_context.Buffer, 0, entry++);
            }
        }

        return length;
    }

    // Says whether the map gives these pairs any turn that serves both directions, even if it is not to be had in this cycle.
    private bool List(int pairs, long from, long to)
    {
        SignallingMap signalling = _boards.Signalling;
        bool isAnyUsable = false;
        for (int channel = 0; channel < SlotMap.LogicalChannels && Count < _turns.Length; channel++)
        {
            PairMap pair = signalling.Map.PairOf(channel);
            if (((pairs >> pair.Index) & 1) == 0 || pair.Function(channel) != SlotFunction.Data)
            {
                continue;
            }

            // Where the pairs' maps differ, a turn may fall on signalling, for which every ship must be free.
            long start = pair.NextDataTurn(channel, from, out int slots);
            if (signalling.Announces(start, start + slots + 1) || signalling.Rac.Overlaps(SlotFunction.Rac, start - 1, start + slots))
            {
                continue;
            }

            long ack = pair.AckSlot(channel, start + slots);
            bool canAcknowledge = !signalling.Announces(ack, ack + AckSlots + 1);
            isAnyUsable |= canAcknowledge && LinkChoice.HasDownlink(1000 * pair.DownlinkBandwidthKhz, slots);
            canAcknowledge &= ack + AckSlots <= _boards.NextChange && !_quiet.Covers(pair.Index, ack, ack + AckSlots);
            if (start + slots <= to && !_quiet.Covers(pair.Index, start, start + slots))
            {
                Add(pair, channel, start, slots, canAcknowledge ? ack : -1);
            }
        }

        return isAnyUsable;
    }

    private void Add(PairMap pair, int channel, long start, int slots, long ackSlot)
    {
        DataTurn turn = _turns[Count++];
        turn.Channel = channel;
        turn.Start = start;
        turn.Slots = slots;
        turn.AckSlot = ackSlot;
        turn.DownlinkHz = pair.DownlinkHz;
        turn.UplinkHz = pair.UplinkHz;
        turn.BandwidthHz = 1000 * pair.DownlinkBandwidthKhz;
        _context.Count(Counter.DataSlotsOffered, _context.Options.IsFullDuplex ? 2 * slots : slots);
    }
}

using VdeSat.Codec;

namespace VdeSat.Terminal;

/// <summary>
/// A file in one uplink session: the bursts allocated to it, and the reading of the masks that report on them (Annex 5 §3.12).
/// </summary>
/// <remarks>
/// A mask counts bursts allocated, latest first, so a ship that missed an allocation would miscount and take a loss for an
/// acknowledgement. Bits are therefore read back only for as long as the ship can tell that it has missed none.
/// </remarks>
internal sealed class UplinkTransfer
{
    private const int MaxFurtherSubframes = 16;
    private const int SlowestLink = 21;
    private const int FastestLink = 24;
    private const int CycleMemorySlots = 4 * Slot.PerFrame;

    private readonly StationId _station;
    private readonly bool _isInSegments;
    private readonly List<Cycle> _cycles = [];

    // The channels that recent turns of the ASC gave to others. A type 13 that comes later does not win them back.
    private readonly HashSet<(long AscEnd, int Channel)> _surrendered = [];
    private Waveform? _waveform;
    private PowerControl _power;
    private bool _isAcknowledged;

    public UplinkTransfer(
        StationId station, OutboxItem item, SatelliteTrack satellite, int session, bool satelliteHoldsPart, bool isInSegments)
    {
        _station = station;
        Item = item;
        Satellite = satellite;
        Session = session;
        _isInSegments = isInSegments;
        Window.Open(item.Bytes.Length, 0, 0, satelliteHoldsPart);
    }

    public OutboxItem Item { get; }

    public SatelliteTrack Satellite { get; }

    public int Session { get; }

    public FragmentWindow Window { get; } = new();

    /// <summary>The next slot in which the ship may transmit.</summary>
    public long NextBurst(long from)
    {
        long next = PairMap.Never;
        foreach (Cycle cycle in _cycles)
        {
            int index = cycle.Bursts.FindIndex(burst => burst.Slot >= from);
            if (index >= 0 && !cycle.IsSpent)
            {
                next = Math.Min(next, cycle.Bursts[index].Slot);
            }
        }

        return next;
    }

    /// <summary>Takes a data channel for the cycle that a turn of the ASC opens, and returns the end of the next turn.</summary>
    public long Allocate(KnownBoard board, long ascEnd, int channel, Waveform waveform, bool isImplied = false)
    {
        _cycles.RemoveAll(old => old.Map != board.Signalling.Map || old.AscEnd < ascEnd - CycleMemorySlots
            || (old.IsImplied && !isImplied && old.AscEnd >= ascEnd));
        Cycle? cycle = _cycles.Find(known => known.AscEnd == ascEnd);
        if (cycle is null)
        {
            cycle = new(board.Signalling.Map, ascEnd, board.NextAscEnd(ascEnd), waveform, isImplied);
            _cycles.Add(cycle);
        }

        PairMap pair = board.Signalling.Map.PairOf(channel);
        long start = pair.NextDataTurn(channel, ascEnd, out int slots);
        if (waveform == cycle.Waveform && !cycle.Channels.Contains(channel))
        {
            cycle.Channels.Add(channel);
            cycle.Bursts.AddRange(Enumerable.Range(0, LinkRules.Bursts(waveform, slots))
                .Select(index => new Burst(start + (index * waveform.Slots), pair.UplinkHz, channel)));
            cycle.Bursts.Sort((a, b) => a.Slot.CompareTo(b.Slot));
        }

        return cycle.NextAscEnd;
    }

    /// <summary>Takes a type 13 from the turn of the ASC that ends in a slot.</summary>
    public void Acknowledge(KnownBoard board, long ascEnd, byte[] payload, int at)
    {
        UplinkAck ack = UplinkAck.Read(payload, at);
        _power = ack.Power;
        _isAcknowledged = true;
        List<Cycle> past = [.. _cycles.Where(cycle => cycle.AscEnd < ascEnd).OrderByDescending(cycle => cycle.AscEnd)];

        int bit = 0;
        long expected = ascEnd;
        foreach (Cycle cycle in past)
        {
            // After a gap, a clear bit shows that no allocation lies in it: one that the ship missed would have left its bits set.
            if (bit >= UplinkAck.MaskBits || (cycle.NextAscEnd != expected && UplinkAck.IsNack(payload, at, bit)))
            {
                break;
            }

            for (int index = cycle.Bursts.Count - 1; index >= 0 && bit < UplinkAck.MaskBits; index--, bit++)
            {
                Window.Acknowledge(UplinkAck.IsNack(payload, at, bit) ? -1 : cycle.Bursts[index].Number);
            }

            expected = cycle.AscEnd;
        }

        if (!_cycles.Exists(cycle => cycle.AscEnd == ascEnd && cycle.IsBegun))
        {
            Window.LoseAllInFlight();
            EndExtension(ascEnd);
            Extend(board, ascEnd, past.FirstOrDefault(), ack);
        }
    }

    /// <summary>Gives up a channel that a type 13 had extended, from the cycle that a turn of the ASC opens.</summary>
    public void Surrender(long ascEnd, int channel)
    {
        _surrendered.RemoveWhere(old => old.AscEnd < ascEnd - CycleMemorySlots);
        _surrendered.Add((ascEnd, channel));
        foreach (Cycle cycle in _cycles.Where(cycle => cycle.IsImplied && cycle.AscEnd >= ascEnd))
        {
            cycle.Channels.Remove(channel);
            cycle.Bursts.RemoveAll(burst => burst.Channel == channel);
        }

        _cycles.RemoveAll(cycle => cycle.Channels.Count == 0);
    }

    /// <summary>Gives up all that a type 13 had extended, from the cycle that a turn of the ASC opens.</summary>
    public void EndExtension(long ascEnd) => _cycles.RemoveAll(cycle => cycle.IsImplied && cycle.AscEnd >= ascEnd);

    /// <summary>Forgets the allocations, and makes all from the first fragment not acknowledged due again.</summary>
    public void Interrupt()
    {
        _cycles.Clear();
        _power = PowerControl.Default;
        Window.Rewind();
    }

    /// <summary>Makes everything due again, but keeps the allocations.</summary>
    public void Rewind()
    {
        _cycles.RemoveAll(cycle => cycle.IsBegun);
        Window.Rewind();
    }

    /// <summary>Sends a fragment if this slot opens an allocated burst, and says whether it was the cycle's first repeat.</summary>
    public bool Step(Transceiver radio)
    {
        foreach (Cycle cycle in _cycles)
        {
            if (!cycle.IsSpent && radio.IsFree && cycle.Bursts.Find(burst => burst.Slot == radio.Now) is { } burst)
            {
                return Send(radio, cycle, burst);
            }
        }

        return false;
    }

    // Table 80: a satellite may extend the last allocation instead of sending type 12 again, and step the link as it does.
    private void Extend(KnownBoard board, long ascEnd, Cycle? last, UplinkAck ack)
    {
        if (last is null || _cycles.Exists(cycle => cycle.AscEnd == ascEnd))
        {
            return;
        }

        int step = ack.Rate switch
        {
            RateControl.Faster => 1,
            RateControl.Slower => -1,
            _ => 0,
        };
        Waveform waveform = Waveform.For(new LinkId(Math.Clamp(last.Waveform.Link.Value + step, SlowestLink, FastestLink)));
        List<int> kept = last.Channels.FindAll(channel => !_surrendered.Any(given => given.Channel == channel && given.AscEnd > last.AscEnd));
        for (int further = 0; further < Math.Min(ack.FurtherSubframes, MaxFurtherSubframes); further++)
        {
            kept.ForEach(channel => Allocate(board, ascEnd, channel, waveform, isImplied: true));
            ascEnd = board.NextAscEnd(ascEnd);
        }
    }

    private void Begin(Cycle cycle)
    {
        cycle.IsBegun = true;
        if (!_isAcknowledged)
        {
            _power = PowerControl.Default;
        }

        _isAcknowledged = false;
        if (cycle.Waveform != _waveform)
        {
            _waveform = cycle.Waveform;
            _cycles.RemoveAll(old => old.AscEnd < cycle.AscEnd);
            Window.Cut(LinkRules.FragmentBytes(_waveform), _isInSegments);
        }

        if (Window.Due == 0)
        {
            Window.LoseAllInFlight();
        }

        // Until it is acknowledged the start fragment leads every cycle: it tells the satellite that this is not a resumed message.
        Window.Lose(0);
    }

    private bool Send(Transceiver radio, Cycle cycle, Burst burst)
    {
        if (!cycle.IsBegun)
        {
            Begin(cycle);
        }

        int number = Window.Take(out bool isRepeat);
        if (number is < 0 or > ushort.MaxValue)
        {
            cycle.IsSpent = true;
            return false;
        }

        byte[] payload = new byte[cycle.Waveform.PayloadBytes];
        new Fragment
        {
            Type = Window.TypeOf(number),
            Source = _station,
            Satellite = Satellite.Id,
            Session = Session,
            Destination = Item.Message.Destination,
            Number = number,
            DataLength = Window.LengthOf(number),
        }.Write(payload, 0);
        Array.Copy(Item.Bytes, Window.OffsetOf(number), payload, Fragment.HeaderLength, Window.LengthOf(number));
        radio.Send(burst.CarrierHz, cycle.Waveform, payload, LinkRules.ToDb(_power), isRepeat);
        burst.Number = number;
        Item.IsEndSent |= number == Window.Count - 1;
        bool isFirstRepeat = isRepeat && !cycle.HasRepeat;
        cycle.HasRepeat |= isRepeat;
        return isFirstRepeat;
    }

    private sealed class Burst(long slot, int carrierHz, int channel)
    {
        public int Channel { get; } = channel;

        public long Slot { get; } = slot;

        public int CarrierHz { get; } = carrierHz;

        /// <summary>The fragment sent in it, or -1.</summary>
        public int Number { get; set; } = -1;
    }

    private sealed class Cycle(SlotMap map, long ascEnd, long nextAscEnd, Waveform waveform, bool isImplied)
    {
        public SlotMap Map { get; } = map;

        public long AscEnd { get; } = ascEnd;

        public long NextAscEnd { get; } = nextAscEnd;

        public Waveform Waveform { get; } = waveform;

        /// <summary>Whether it comes from a type 13's further subframes, and not from a type 12.</summary>
        public bool IsImplied { get; } = isImplied;

        public List<int> Channels { get; } = [];

        public List<Burst> Bursts { get; } = [];

        public bool IsBegun { get; set; }

        /// <summary>Whether there is nothing more to send in it.</summary>
        public bool IsSpent { get; set; }

        public bool HasRepeat { get; set; }
    }
}

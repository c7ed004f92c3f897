using VdeSat.Codec;

namespace VdeSat.Flight;

/// <summary>The grants of the last few cycles, in a ring, and the rules by which a new one must not disturb them.</summary>
internal sealed class GrantBook
{
    /// <summary>Type 29 speaks of three turns.</summary>
    public const int MaskDepth = 3;

    // The six DCs of the default board in both directions. No pair has as many DCs as this.
    private const int GrantsPerPairAndCycle = 12;
    private const int AckSlots = PairMap.UplinkSignallingSlots;
    private const int UplinkBandwidthHz = 50_000;
    private const int UpperBandHz = 160_000_000;

    private readonly FlightContext _context;
    private readonly Grant[] _grants;
    private int _newest;

    public GrantBook(FlightContext context)
    {
        _context = context;
        for (int pair = 0; pair < BulletinBoard.Pairs; pair++)
        {
            PerCycle += ((context.Options.Pairs >> pair) & 1) * GrantsPerPairAndCycle;
        }

        _grants = new Grant[MaskDepth * PerCycle];
        for (int index = 0; index < _grants.Length; index++)
        {
            _grants[index] = new Grant();
        }
    }

    /// <summary>The most grants that a cycle may make.</summary>
    public int PerCycle { get; }

    public int Count { get; private set; }

    /// <summary>The slot from which this cycle's grants are void, because a board that came after them takes over.</summary>
    public long VoidFrom { get; set; } = FlightContext.Never;

    /// <summary>A grant by its age; 0 is the newest.</summary>
    public Grant At(int age) => _grants[(_newest - age + _grants.Length) % _grants.Length];

    /// <summary>The end of the last turn that an uplink session has been given.</summary>
    public long LastEndOf(UplinkSession session)
    {
        long end = 0;
        for (int age = 0; age < Count; age++)
        {
            if (At(age).Uplink == session)
            {
                end = Bounds.Max(end, At(age).End);
            }
        }

        return end;
    }

    /// <summary>
    /// Whether there is a grant of an age whose bursts or acknowledgement may be yet to come. If not, no older one's are either.
    /// A board may put several turns of the ASC between a DC and its DSCH.
    /// </summary>
    public bool IsRecent(int age) => age < Count && (At(age).Cycle >= _context.Cycle - 1 || At(age).End > _context.Now - Slot.PerFrame);

    public Grant Add(DataTurn turn)
    {
        _newest = (_newest + 1) % _grants.Length;
        Count = Bounds.Min(Count + 1, _grants.Length);
        Grant grant = _grants[_newest];
        grant.CopyFrom(turn);
        grant.Cycle = _context.Cycle;
        grant.Downlink = null;
        grant.Uplink = null;
        grant.Repeats = grant.Open = 0;
        grant.IsReviewed = grant.IsAnswered = false;
        return grant;
    }

    /// <summary>Forgets grants so old that no mask can speak of them, which leaves an idle payload nothing to search.</summary>
    public void Prune()
    {
        while (Count > 0 && At(Count - 1).End < _context.Now - ((MaskDepth + 1) * Slot.PerFrame))
        {
            Count--;
        }
    }

    /// <summary>Whether a downlink grant has any of the slots from one up to another.</summary>
    public bool Transmits(long from, long to)
    {
        for (int age = 0; age < Count; age++)
        {
            Grant grant = At(age);
            if (!grant.IsUplink && Overlap(grant.Start, grant.Start + (grant.Bursts * grant.Waveform!.Slots), from, to))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a turn can be given to a ship, or to all (station 0), in one direction.</summary>
    public bool Allows(DataTurn turn, StationId station, bool isUplink)
    {
        for (int age = 0; IsRecent(age); age++)
        {
            if (Clash(turn, station, isUplink, At(age)))
            {
                return false;
            }
        }

        return true;
    }

    private static bool Overlap(long start, long end, long from, long to) => start < to && from < end;

    private static bool ShareSpectrum(int centreHz, int widthHz, int otherHz, int otherWidthHz) =>
        2 * (centreHz > otherHz ? centreHz - otherHz : otherHz - centreHz) < widthHz + otherWidthHz;

    // A transmitter deafens a receiver anywhere in its own band, and on a half-duplex satellite in either band.
    private bool Deafens(int downlinkHz, int uplinkHz) =>
        !_context.Options.IsFullDuplex || (downlinkHz > UpperBandHz) == (uplinkHz > UpperBandHz);

    private bool Clash(DataTurn turn, StationId station, bool isUplink, Grant grant)
    {
        // A ship has one transceiver, and a broadcast is for every ship.
        bool isOneShip = grant.Station == station || grant.Station.IsBroadcast || station.IsBroadcast;
        if (isUplink == grant.IsUplink)
        {
            return ClashInOneDirection(turn, grant, isUplink, isOneShip);
        }

        return isUplink
            ? ClashAcrossDirections(downlink: grant, uplink: turn, isOneShip, grant.Cycle)
            : ClashAcrossDirections(downlink: turn, uplink: grant, isOneShip, grant.Cycle);
    }

    private bool ClashInOneDirection(DataTurn a, DataTurn b, bool isUplink, bool isOneShip)
    {
        if (isUplink)
        {
            return Overlap(a.Start, a.End, b.Start, b.End)
                && (isOneShip || ShareSpectrum(a.UplinkHz, UplinkBandwidthHz, b.UplinkHz, UplinkBandwidthHz));
        }

        bool isShared = isOneShip || ShareSpectrum(a.DownlinkHz, a.BandwidthHz, b.DownlinkHz, b.BandwidthHz);
        return (isShared && Overlap(a.Start, a.End, b.Start, b.End))
            || CoversAck(a, b, isOneShip) || CoversAck(b, a, isOneShip)
            || (isOneShip && a.AckSlot == b.AckSlot);
    }

    private bool CoversAck(DataTurn downlink, DataTurn acknowledged, bool isOneShip) =>
        Overlap(downlink.Start, downlink.End, acknowledged.AckSlot, acknowledged.AckSlot + AckSlots + 1)
        && (isOneShip || Deafens(downlink.DownlinkHz, acknowledged.UplinkHz));

    // An uplink burst arrives up to 10 ms late and a downlink burst leaves 2 ms early, so turning to transmit costs a slot
    // (Annex 5 §2.1.1). §3.6 avoids that by putting a half-duplex satellite's downlinks before its uplinks.
    private bool ClashAcrossDirections(DataTurn downlink, DataTurn uplink, bool isOneShip, int grantCycle)
    {
        if (Deafens(downlink.DownlinkHz, uplink.UplinkHz)
            && (Overlap(downlink.Start, downlink.End, uplink.Start, uplink.End + 1)
                || (!_context.Options.IsFullDuplex && grantCycle == _context.Cycle && downlink.Start > uplink.Start)))
        {
            return true;
        }

        return (isOneShip && Overlap(downlink.Start, downlink.End, uplink.Start, uplink.End))
            || ((isOneShip || downlink.UplinkHz == uplink.UplinkHz)
                && Overlap(downlink.AckSlot, downlink.AckSlot + AckSlots, uplink.Start, uplink.End));
    }
}

using VdeSat.Codec;
using VdeSat.Radio.Stations;

namespace VdeSat.Terminal;

/// <summary>One satellite as a ship hears it.</summary>
internal sealed class SatelliteTrack
{
    public const int Unknown = -1;

    // The board comes once a frame, and message 10 nearly every subframe.
    private const int InViewSlots = Slot.PerFrame + (LinkRules.SubframeSlots / 2);
    private const int MaxGapSlots = 3 * Slot.PerFrame;
    private const double NewCn0Weight = 0.35;

    // Doppler changes by up to 60 Hz/s, and the delay by up to 25 µs/s. The tolerances allow for the error of two measurements.
    private const double MaxDriftHzPerS = 75;
    private const double MaxDelayDriftSPerS = 27e-6;
    private const double FrequencyToleranceHz = 200;
    private const double DelayToleranceS = 150e-6;

    // A gap of this length counts as much against a match as a whole tolerance does.
    private const double GapScaleS = 60;

    private GoldCode _gold;
    private double _offsetHz;
    private double _delayS;
    private long _accessSlot = -1;
    private long _installedSlot;

    public int Id { get; set; } = Unknown;

    public BoardAssembler Assembler { get; } = new();

    public NetworkClues Clues { get; } = new();

    public KnownBoard? Current { get; private set; }

    /// <summary>A board that was announced ahead of its start.</summary>
    public KnownBoard? Next { get; private set; }

    public MediaAccessControl Access { get; private set; } = MediaAccessControl.Default;

    public long HeardAt { get; private set; }

    /// <summary>A running mean over the signalling bursts.</summary>
    public double Cn0DbHz { get; private set; }

    public int AscCqi => LinkRules.ToCqi(Cn0DbHz, Transceiver.DownlinkSignalling);

    /// <summary>The last acknowledged short message from this satellite, by its CRC, and when it last came.</summary>
    public (int Crc, long Slot) LastShort { get; set; }

    public bool IsInView(long slot) => slot - HeardAt < InViewSlots;

    /// <summary>Whether it was heard too long ago to be known by its Doppler and delay.</summary>
    public bool IsStale(long slot) => slot - HeardAt > MaxGapSlots;

    /// <summary>The board in force; null if there is none, or if message 10 shows that the ship has missed a new one.</summary>
    public KnownBoard? BoardAt(long slot)
    {
        KnownBoard? board = Next is not null && slot >= Next.Start ? Next : Current;
        return board is null || slot >= board.End
            || (Access.BoardVersion != board.Version && _accessSlot >= Math.Max(board.Start, _installedSlot)) ? null : board;
    }

    public void Install(KnownBoard board, long slot)
    {
        Current = Next is not null && slot >= Next.Start ? Next : Current;
        (Current, Next) = board.Start > slot ? (Current, board) : (board, null);
        _installedSlot = board.Start > slot ? _installedSlot : slot;
    }

    public void Obey(MediaAccessControl access, long slot)
    {
        Access = access;
        Clues.NoteAccess(access);
        _accessSlot = slot;
    }

    public void Hear(in Reception burst, double cn0DbHz)
    {
        long slot = burst.Window.Slot.Index;
        cn0DbHz = double.IsFinite(cn0DbHz) ? cn0DbHz : Cn0DbHz;
        Cn0DbHz = IsInView(slot) ? Cn0DbHz + ((cn0DbHz - Cn0DbHz) * NewCn0Weight) : cn0DbHz;
        HeardAt = slot;
        _gold = burst.Gold;
        _offsetHz = burst.FrequencyOffsetHz;
        _delayS = burst.DelayS;
    }

    /// <summary>
    /// How unlike this satellite's last burst another is, or infinity if no orbit could join the two. Paging, allocations and
    /// most of the board bear no satellite ID, so code, Doppler and delay are all that tell two satellites apart.
    /// </summary>
    public double Distance(in Reception burst)
    {
        long gap = Math.Abs(burst.Window.Slot.Index - HeardAt);
        if (burst.Gold != _gold || gap > MaxGapSlots)
        {
            return double.PositiveInfinity;
        }

        double gapS = gap * Slot.Seconds;
        double frequency = Math.Abs(burst.FrequencyOffsetHz - _offsetHz) / (FrequencyToleranceHz + (MaxDriftHzPerS * gapS));
        double delay = Math.Abs(burst.DelayS - _delayS) / (DelayToleranceS + (MaxDelayDriftSPerS * gapS));
        return frequency > 1 || delay > 1 ? double.PositiveInfinity : frequency + delay + (gapS / GapScaleS);
    }
}

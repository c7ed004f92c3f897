using System.Collections.Concurrent;
using VdeSat.Codec;
using VdeSat.Modem.Dsp;

namespace VdeSat.Modem.Receiving;

/// <summary>
/// A waveform's row of the table, worked out into what the receiver looks up. Symbols are given without the turn of π/4-QPSK,
/// which the <see cref="Despreader"/> takes off like a spreading code.
/// </summary>
internal sealed class BurstFormat
{
    private const double BlockS = 0.004;
    private const int MinBlocks = 32;

    private static readonly ConcurrentDictionary<LinkId, BurstFormat> Formats = new();

    private BurstFormat(Waveform waveform)
    {
        Waveform = waveform;
        BurstLayout layout = waveform.Layout;
        Known = new Iq[waveform.Symbols];
        var known = new List<int>();
        var data = new List<int>();
        for (int position = 0; position < Known.Length; position++)
        {
            int point = layout.KnownPoint(position);
            (point < 0 ? data : known).Add(position);
            Known[position] = point < 0 ? default : ToIq(point) * Turn(position).Conjugate();
        }

        KnownPositions = [.. known];
        DataPositions = [.. data];
        Points = [.. Enumerable.Range(0, 1 << waveform.BitsPerSymbol).Select(bits => ToIq(Constellation.Point(waveform.Modulation, bits, 0)))];
        PreambleSymbols = layout.SyncwordLength + (layout.HasLinkIdField ? BurstLayout.LinkIdSymbols : 0);
        BlockSymbols = Math.Min((int)(BlockS * waveform.SymbolRateHz), waveform.Symbols / MinBlocks);
        Blocks = waveform.Symbols / BlockSymbols;
    }

    public Waveform Waveform { get; }

    /// <summary>The symbol at each position, or zero where it carries data.</summary>
    public Iq[] Known { get; }

    public int[] KnownPositions { get; }

    public int[] DataPositions { get; }

    /// <summary>The data constellation, by the bits that each point carries.</summary>
    public Iq[] Points { get; }

    /// <summary>The known symbols at each syncword, with the Link ID field where there is one.</summary>
    public int PreambleSymbols { get; }

    /// <summary>The symbols in a block, over which the channel is taken to be steady. The last block also has the remainder.</summary>
    public int BlockSymbols { get; }

    public int Blocks { get; }

    public int Syncwords => Waveform.Layout.Syncwords;

    public int SyncwordDistanceChips => Waveform.Layout.SyncwordDistance * Waveform.SpreadingFactor;

    /// <summary>Whether the spreading is long enough for bursts to overlap, and to be found by their code alone.</summary>
    public bool IsCdma => Waveform.Spreading is Spreading.Gold or Spreading.Cpm;

    /// <summary>After how many syncwords their chips repeat: π/4-QPSK at an odd distance alternates between two forms.</summary>
    public int SyncwordPeriod => Waveform.Modulation != Modulation.Bpsk && Waveform.Layout.SyncwordDistance % 2 == 1 ? 2 : 1;

    /// <summary>
    /// The symbols of each preamble that the search correlates with. The Link ID field is left out where the threshold is high enough,
    /// which needs fewer frequency bins and lets the links with one syncword share a search.
    /// </summary>
    public int SearchedSymbols => Waveform.ThresholdEsN0Db > 3 ? Waveform.Layout.SyncwordLength : PreambleSymbols;

    /// <summary>
    /// How much of a CDMA burst the search adds up. Over more than Link 32's length, a stretch of time would smear the peak.
    /// </summary>
    public int SearchedChips => Math.Min(Waveform.Chips, 13_128);

    /// <summary>The syncwords that the search adds up, which are few for the same reason.</summary>
    public int SearchedSyncwords =>
        IsCdma ? Math.Min(Syncwords, 1 + (SearchedChips / Math.Max(SyncwordDistanceChips, 1))) : Math.Min(Syncwords, 3);

    /// <summary>Whether the carrier must be found from the data too. Beside pilots, only BPSK data add anything at threshold.</summary>
    public bool TracksOnData => Waveform.Layout.PilotDistance == 0 || Waveform.Modulation == Modulation.Bpsk;

    public double DurationS => (double)Waveform.Symbols / Waveform.SymbolRateHz;

    /// <summary>Whether the burst is over before fading can change the channel much.</summary>
    public bool IsShort => DurationS < 0.2;

    public double PreambleS => (double)PreambleSymbols / Waveform.SymbolRateHz;

    /// <summary>The Es/N0, as a ratio, for which the synchronisers are tuned.</summary>
    public double DesignSnr => Estimates.FromDb(Waveform.ThresholdEsN0Db + 0.5);

    public static BurstFormat For(LinkId link) => Formats.GetOrAdd(link, id => new BurstFormat(Waveform.For(id)));

    /// <summary>What takes the place of <see cref="Points"/> under another 8-PSK map.</summary>
    public static Iq[] PointsOf(Psk8Map map) => [.. Enumerable.Range(0, Psk8Map.Size).Select(label => ToIq(map.Point(label)))];

    /// <summary>The turn that π/4-QPSK gives a position.</summary>
    public Iq Turn(int position) =>
        Waveform.Modulation == Modulation.Pi4Qpsk && position % 2 == 1 ? new(MathF.Sqrt(0.5f), -MathF.Sqrt(0.5f)) : new(1, 0);

    /// <summary>The first symbol of a block; for one past the last block, the end of the burst.</summary>
    public int BlockStart(int block) => block < Blocks ? block * BlockSymbols : Waveform.Symbols;

    public Range Block(int block) => BlockStart(block)..BlockStart(block + 1);

    /// <summary>The middle of a block, from −1 at the start of the burst to 1 at its end.</summary>
    public double BlockPlace(int block) => ((double)(BlockStart(block) + BlockStart(block + 1)) / Waveform.Symbols) - 1;

    private static Iq ToIq(int point) => new((float)Constellation.I(point), (float)Constellation.Q(point));
}

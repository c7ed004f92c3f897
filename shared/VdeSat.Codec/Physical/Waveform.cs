using System;

namespace VdeSat.Codec;

/// <summary>The parameters of one Link ID (Annex 2 Tables 7 to 11).</summary>
public sealed class Waveform
{
    internal Waveform(
        int link, string name, LinkUse use, Modulation modulation, int symbols, long syncword, int syncwords = 1,
        int syncwordDistance = 0, int pilotDistance = 0)
    {
        Link = new LinkId(link);
        Name = name;
        Use = use;
        Modulation = modulation;
        Symbols = symbols;
        bool hasLinkIdField = use != LinkUse.Downlink && Link != LinkId.UplinkSignalling;
        Layout = new BurstLayout(Link, modulation, symbols, syncword, syncwords, syncwordDistance, pilotDistance, hasLinkIdField);
    }

    /// <summary>The number of waveforms.</summary>
    public static int Count => WaveformTable.Rows.Length;

    /// <summary>The Link ID.</summary>
    public LinkId Link { get; }

    /// <summary>The standard's name for the format, such as SAT-MCS-0.50-2.</summary>
    public string Name { get; }

    /// <summary>The part of VDES that it serves.</summary>
    public LinkUse Use { get; }

    /// <summary>The width of its channel.</summary>
    public int BandwidthHz { get; internal init; }

    /// <summary>The roll-off of its root-raised-cosine pulse.</summary>
    public double RollOff => Use switch
    {
        LinkUse.Asm or LinkUse.AsmSatellite => 0.35,
        LinkUse.Terrestrial => 0.3,
        _ => 0.25,
    };

    /// <summary>The constellation of its data symbols.</summary>
    public Modulation Modulation { get; }

    /// <summary>The channel bits in a data symbol.</summary>
    public int BitsPerSymbol => Modulation switch
    {
        Modulation.Bpsk => 1,
        Modulation.Psk8 => 3,
        Modulation.Qam16 => 4,
        _ => 2,
    };

    /// <summary>Symbols a second, before spreading.</summary>
    public int SymbolRateHz { get; internal init; }

    /// <summary>How symbols become chips.</summary>
    public Spreading Spreading { get; internal init; }

    /// <summary>Chips in a symbol.</summary>
    public int SpreadingFactor => Spreading switch
    {
        Spreading.Gold => 8,
        Spreading.ShortCode => 2,
        Spreading.Cpm => 16,
        _ => 1,
    };

    /// <summary>Chips a second.</summary>
    public int ChipRateHz => SymbolRateHz * SpreadingFactor;

    /// <summary>The slots that a burst takes, guard time included.</summary>
    public int Slots { get; internal init; }

    /// <summary>The length of each of the two ramps, which last 417 µs.</summary>
    public int RampChips => ChipRateHz / 2400;

    /// <summary>Symbols in a burst, without ramps.</summary>
    public int Symbols { get; }

    /// <summary>Chips in a burst, without ramps.</summary>
    public int Chips => Symbols * SpreadingFactor;

    /// <summary>The time from the start of one ramp to the end of the other.</summary>
    public double DurationS => (Chips + (2.0 * RampChips)) / ChipRateHz;

    /// <summary>The bytes that a burst carries, without CRC.</summary>
    public int PayloadBytes => ((Blocks * BlockBits) - CrcBits) / 8;

    /// <summary>The width of the burst's one CRC (D1).</summary>
    public int CrcBits => Spreading == Spreading.Cpm ? 16 : 32;

    /// <summary>FEC blocks in a burst.</summary>
    public int Blocks { get; internal init; }

    /// <summary>Information bits in a block.</summary>
    public int BlockBits { get; internal init; }

    /// <summary>The length of the <see cref="BurstStage.Coded"/> and <see cref="BurstStage.Scrambled"/> stages.</summary>
    public int CodedBits => Blocks * CodedBlockBits;

    /// <summary>The length of the <see cref="BurstStage.Channel"/> stage: the coded bits and any stuffing.</summary>
    public int ChannelBits => Layout.DataSymbols * BitsPerSymbol;

    /// <summary>The standard's threshold in white noise.</summary>
    public double ThresholdCn0DbHz { get; internal init; }

    /// <summary>The same threshold for one symbol, which is what a <see cref="Cqi"/> measures.</summary>
    public double ThresholdEsN0Db { get; internal init; }

    internal BurstLayout Layout { get; }

    /// <summary>Null on the uncoded links.</summary>
    internal TurboCode? Turbo { get; init; }

    /// <summary>The zeros after each block's tail (D2).</summary>
    internal int BlockPaddingBits { get; init; }

    internal int CodedBlockBits => (Turbo is null ? BlockBits : Turbo.CodedBits) + BlockPaddingBits;

    /// <summary>Null except on the downlink.</summary>
    internal ChannelInterleaver? Interleaver { get; init; }

    /// <summary>A waveform by its place, from 0 to below <see cref="Count"/>, in order of Link ID.</summary>
    public static Waveform At(int index) => WaveformTable.Rows[index];

    /// <summary>The waveform of a Link ID, or null if it has none.</summary>
    public static Waveform? Find(LinkId link) => WaveformTable.Find(link.Value);

    /// <summary>The waveform of a Link ID.</summary>
    /// <exception cref="ArgumentException">The Link ID has none.</exception>
    public static Waveform For(LinkId link) => Find(link) ?? throw new ArgumentException("Link " + link.ToString() + " has no waveform.");

    /// <summary>The Link ID and the format's name.</summary>
    public override string ToString() => "Link " + Link.ToString() + " (" + Name + ")";
}

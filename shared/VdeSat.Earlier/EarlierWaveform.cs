using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>The text that a waveform is reconstructed from.</summary>
public enum Edition
{
    M2092Dash0,
    IalaDraft,
}

/// <summary>How the symbols after the preamble become a signal.</summary>
internal enum Chipping
{
    /// <summary>One chip a symbol.</summary>
    None,

    /// <summary>One chip a symbol, with Q half a symbol after I.</summary>
    Offset,

    /// <summary>Eight chips, the same for each symbol.</summary>
    ShortCodes,

    /// <summary>Eight chips of a long complex Gold code.</summary>
    Gold,

    /// <summary>Sixteen chips at a constant envelope.</summary>
    Cpm,
}

/// <summary>One format of an earlier edition, as docs/earlier-waveforms.md reconstructs it.</summary>
public sealed class EarlierWaveform
{
    /// <summary>What help and output say wherever one of these waveforms is used.</summary>
    public const string Caveat = "a reconstruction: its text is not enough to interoperate, and it has met no other maker's equipment";

    internal const double RollOff = 0.25;
    internal const int CrcBytes = 4;

    private const double SlotS = 60.0 / 2250;

    private FrameLayout? _layout;

    internal EarlierWaveform(string name, int header) => (Name, Header) = (name, header);

    public static IReadOnlyList<EarlierWaveform> All => EarlierTable.Rows;

    public string Name { get; }

    /// <summary>The seven bits that the coded header carries.</summary>
    public int Header { get; }

    public Edition Edition { get; internal init; }

    public bool IsUplink => Header >= 0x40;

    /// <summary>The slots that a burst takes, guard time included.</summary>
    public int Slots { get; internal init; }

    /// <summary>Symbols a second after the preamble, before spreading.</summary>
    public int SymbolRateHz { get; internal init; }

    /// <summary>The unfaded C/N0 that the text gives, for Rice fading of 10 dB and 3 Hz.</summary>
    public double TextCn0DbHz { get; internal init; }

    /// <summary>Where our blind receiver stops losing bursts in white noise, measured to about half a decibel.</summary>
    public double ThresholdCn0DbHz { get; internal init; }

    /// <summary>The bytes that a burst carries, without CRC.</summary>
    public int PayloadBytes => (Turbo.Bits / 8) - CrcBytes;

    public double SlotsS => Slots * SlotS;

    public double NetBitRate => 8 * PayloadBytes / SlotsS;

    public int ChipRateHz => SymbolRateHz * SpreadingFactor;

    public double OccupiedHz => ChipRateHz * (1 + RollOff);

    /// <summary>The time from the start of one ramp to the end of the other.</summary>
    public double DurationS => RampUpS + Preamble.DurationS + ((double)Layout.Symbols / SymbolRateHz) + RampDownS;

    internal Preamble Preamble { get; init; } = Preamble.None;

    internal Chipping Chipping { get; init; }

    internal int SpreadingFactor => Chipping switch
    {
        Chipping.ShortCodes or Chipping.Gold => 8,
        Chipping.Cpm => 16,
        _ => 1,
    };

    /// <summary>With <see cref="Chipping.ShortCodes"/>, the chips of each rail: the first is the highest bit, and 1 is +1.</summary>
    internal (byte I, byte Q) ShortCodes { get; init; }

    /// <summary>The point for each value of a symbol's bits, the first of them most significant.</summary>
    internal Iq[] Points { get; init; } = [];

    internal int BitsPerSymbol => int.Log2(Points.Length);

    internal TurboCode Turbo { get; init; } = null!;

    /// <summary>The channel interleaver's width and height, and the coded bits that share a cell.</summary>
    internal (int Columns, int Rows, int CellBits) Interleaver { get; init; }

    /// <summary>The known symbols, spread like the data, that come before the first of them.</summary>
    internal int LeadSymbols { get; init; }

    /// <summary>The data symbols in each of the draft's chunks. M.2092-0 has no chunks.</summary>
    internal int ChunkDataSymbols { get; init; }

    internal double RampUpS { get; init; } = 300e-6;

    internal double RampDownS { get; init; } = 300e-6;

    /// <summary>The receiver's rate, which is a whole multiple of every linear chip rate of the edition.</summary>
    internal int SampleRateHz => Edition == Edition.IalaDraft ? 84_000 : 134_400;

    internal FrameLayout Layout => LazyInitializer.EnsureInitialized(ref _layout, () => new FrameLayout(this));

    /// <summary>The waveform of a name in any letter case, or null.</summary>
    public static EarlierWaveform? Find(string name) =>
        All.FirstOrDefault(waveform => waveform.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public override string ToString() => $"{Name} (a reconstruction)";
}

namespace VdeSat.Modem;

/// <summary>The two tables with which Link 20 is spread at a constant envelope (Annex 5 §2.5.1).</summary>
public sealed class CpmSignature
{
    internal const int SamplesPerChip = 16;
    internal const int HalfSymbolSamples = 128;
    internal const int Rows = 261 * HalfSymbolSamples;

    /// <summary>A column for each turn, in quadrants, between a symbol and its neighbour.</summary>
    internal const int Columns = 4;

    private static readonly Lazy<CpmSignature> Own = new(() => BuiltInSignature.Create(Rows));

    private readonly Iq[] _first;
    private readonly Iq[] _second;
    private readonly int _rows;

    /// <summary>Each table is one column after another.</summary>
    internal CpmSignature(Iq[] first, Iq[] second, bool isBuiltIn)
    {
        _first = first;
        _second = second;
        _rows = first.Length / Columns;
        IsBuiltIn = isBuiltIn;
    }

    /// <summary>VdeSat's own signature. It is not the ITU's, so it cannot talk to other makers' equipment (D6).</summary>
    public static CpmSignature BuiltIn => Own.Value;

    /// <summary>Whether this is <see cref="BuiltIn"/>.</summary>
    public bool IsBuiltIn { get; }

    /// <summary>
    /// Reads the ITU's <c>cpa_SF16_NS16_BL261.txt</c> and <c>cpe_SF16_NS16_BL261.txt</c> from a folder, or else the pair whose names
    /// end in <c>_r1.txt</c>, as M.2092-2's are said to.
    /// </summary>
    /// <exception cref="IOException">The folder or a file is missing.</exception>
    /// <exception cref="InvalidDataException">A file is not 33,408 rows of four complex numbers.</exception>
    public static CpmSignature Load(string folder)
    {
        (string first, string second) = SignatureFile.FindPair(folder);
        return new(SignatureFile.Read(first), SignatureFile.Read(second), false);
    }

    /// <summary>A column of cpa: the first half of every symbol, given the turn from the symbol before.</summary>
    internal ReadOnlySpan<Iq> First(int turn) => _first.AsSpan(turn * _rows, _rows);

    /// <summary>A column of cpe: the second half of every symbol, given the turn to the symbol after.</summary>
    internal ReadOnlySpan<Iq> Second(int turn) => _second.AsSpan(turn * _rows, _rows);

    /// <summary>The samples by which one half of a symbol is multiplied. Halves count from the start of the burst.</summary>
    internal ReadOnlySpan<Iq> HalfSymbol(ReadOnlySpan<Iq> symbols, int half)
    {
        int after = (half + 1) / 2;
        int turn = after == 0 || after == symbols.Length ? 0 : Turn(symbols[after - 1], symbols[after]);
        return (half % 2 == 0 ? First(turn) : Second(turn)).Slice(half / 2 * HalfSymbolSamples, HalfSymbolSamples);
    }

    // A receiver's replica has zeros for the symbols that it does not know, and no turn is the best guess beside those.
    private static int Turn(Iq from, Iq to) => from.Power == 0 || to.Power == 0 ? 0 : (Quadrant(to) - Quadrant(from)) & 3;

    private static int Quadrant(Iq symbol) => symbol switch
    {
        { Q: >= 0, I: >= 0 } => 0,
        { Q: >= 0 } => 1,
        { I: < 0 } => 2,
        _ => 3,
    };
}

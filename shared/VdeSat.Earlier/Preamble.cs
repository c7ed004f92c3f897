using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>The BPSK opening of a burst: a pilot, the Barker word and the coded header (M.2092-0 Annex 4 §2.6.2 to §2.6.5).</summary>
/// <param name="PilotSymbols">The ones before the Barker word.</param>
/// <param name="SymbolRateHz">Symbols a second.</param>
/// <param name="Code">The chips of a symbol that is 1.</param>
internal sealed record Preamble(int PilotSymbols, int SymbolRateHz, Iq[] Code)
{
    public static readonly Preamble None = new(0, 2400, []);

    private const int Barker = 0b1_1111_0011_0101;
    private const int BarkerBits = 13;
    private const int HeaderBits = 32;

    // Without a mask a small header value is a square wave, which looks the same when shifted in time or frequency.
    private const uint HeaderMask = 0xC2E28E4F;

    public int ChipRateHz => SymbolRateHz * Code.Length;

    public double DurationS => Code.Length == 0 ? 0 : (double)(PilotSymbols + BarkerBits + HeaderBits) / SymbolRateHz;

    public static Preamble Spread(int pilotSymbols, int symbolRateHz, byte code) => new(pilotSymbols, symbolRateHz, ChipsOf(code));

    /// <summary>The uplink's preamble, with each symbol held for a whole number of the data's chips.</summary>
    public static Preamble Unspread(int chipRateHz) => new(4, 2400, [.. Enumerable.Repeat(new Iq(1, 0), chipRateHz / 2400)]);

    public static Iq[] ChipsOf(byte code) => [.. Enumerable.Range(0, 8).Select(n => new Iq((2 * ((code >> (7 - n)) & 1)) - 1, 0))];

    public Iq[] Chips(int header) =>
    [
        .. Enumerable.Repeat(1, PilotSymbols)
            .Concat(Enumerable.Range(0, BarkerBits).Select(n => (Barker >> (BarkerBits - 1 - n)) & 1))
            .Concat(Enumerable.Range(0, HeaderBits).Select(n => HeaderBit(header, n)))
            .SelectMany(bit => Code.Select(chip => chip * ((2 * bit) - 1))),
    ];

    /// <summary>Four sets of 32 orthogonal words: the Walsh words, their negatives, and both times a quadratic word.</summary>
    private static int HeaderBit(int header, int n)
    {
        int walsh = int.PopCount(header & n & 31);
        int quadratic = (n & (n >> 1)) ^ ((n >> 2) & (n >> 3));
        return (walsh ^ (header >> 5) ^ ((header >> 6) & quadratic) ^ (int)(HeaderMask >> (HeaderBits - 1 - n))) & 1;
    }
}

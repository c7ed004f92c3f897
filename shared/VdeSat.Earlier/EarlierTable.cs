using VdeSat.Codec;
using VdeSat.Modem;

namespace VdeSat.Earlier;

/// <summary>M.2092-0 Tables A4-12 to A4-14 and A5-6 to A5-10, and Tables 10.1 and 10.2 of IALA's draft.</summary>
internal static class EarlierTable
{
    // M.2092-0 Table A1-3: the copies sent of X, Y0, Y1, X', Y0' and Y1' at each clock.
    private const string Quarter = "111001 110011";
    private const string Third = "110010";
    private const string Half = "110000 100010";
    private const string ThreeQuarters = "101000 100000 100000 100000 100000 100001";

    // Table A1-4.
    private const string QuarterTail = "211000 211000 211000 000211 000211 000211";
    private const string HalfTail = "110000 110000 110000 000110 000110 000110";
    private const string ThreeQuartersTail = "101000 101000 101000 000101 000101 000101";
    private const string NoTail = "000000 000000 000000 000000 000000 000000";

    // Table A4-11, and the draft's Table 9.
    private const byte Ss0 = 0x8A;
    private const byte DraftSs0 = 0x1B;
    private const byte DraftSs1 = 0x2E;

    // Two ramps of 0.3 ms would overrun a single slot by 5 µs.
    private const double OneSlotRampS = 290e-6;

    private static readonly byte[] Primes = [31, 37, 43, 47, 53, 59, 61, 67];
    private static readonly Iq[] Bpsk = PointsOf(Modulation.Bpsk, 2);
    private static readonly Iq[] Qpsk = PointsOf(Modulation.Qpsk, 4);
    private static readonly Iq[] Psk8 = PointsOf(Modulation.Psk8, 8);

    // The order is DVB-S2's, and the radii are those of Annex 5 §2.2.
    private static readonly Iq[] Apsk16 =
        [.. Ring(3, [45, -45, 135, -135, 15, -15, 165, -165, 75, -75, 105, -105]), .. Ring(1, [45, -45, 135, -135])];

    private static readonly Preamble Down = Preamble.Spread(pilotSymbols: 4, symbolRateHz: 2400, Ss0);
    private static readonly Preamble Draft = Preamble.Spread(pilotSymbols: 2, symbolRateHz: 2625, DraftSs0);

    public static readonly EarlierWaveform[] Rows =
    [
        new("m0-01", 0x01)
        {
            Slots = 90, Preamble = Down, SymbolRateHz = 4200, Points = Bpsk, Chipping = Chipping.ShortCodes, ShortCodes = (Ss0, Ss0),
            Turbo = new(4480, 8, Primes, Half, NoTail), Interleaver = (128, 70, 1), TextCn0DbHz = 43, ThresholdCn0DbHz = 34.5,
        },
        new("m0-02", 0x02)
        {
            Slots = 90, Preamble = Down, SymbolRateHz = 19_200, Points = Qpsk,
            Turbo = new(20_480, 8, Primes, Quarter, NoTail), Interleaver = (256, 320, 1), TextCn0DbHz = 43, ThresholdCn0DbHz = 40.0,
        },
        new("m0-03", 0x03)
        {
            Slots = 90, Preamble = Down, SymbolRateHz = 19_200, Points = Psk8,
            Turbo = new(61_448, 8, Primes, Half, NoTail), Interleaver = (512, 241, 1), TextCn0DbHz = 50, ThresholdCn0DbHz = 47.0,
        },
        new("m0-41", 0x41)
        {
            Slots = 5, Preamble = Preamble.Unspread(19_200), SymbolRateHz = 2400, Points = Qpsk, Chipping = Chipping.Gold, LeadSymbols = 14,
            Turbo = new(144, 2, Primes, Third, NoTail), Interleaver = (16, 27, 1), TextCn0DbHz = 73, ThresholdCn0DbHz = 35.0,
        },
        new("m0-42", 0x42)
        {
            Slots = 5, SymbolRateHz = 2400, Points = Qpsk, Chipping = Chipping.Cpm, LeadSymbols = 64,
            Turbo = new(144, 2, Primes, Third, NoTail), Interleaver = (16, 27, 1), TextCn0DbHz = 73, ThresholdCn0DbHz = 35.0,
        },
        new("m0-43", 0x43)
        {
            Slots = 1, Preamble = Preamble.Unspread(33_600), SymbolRateHz = 33_600, Points = Qpsk, Chipping = Chipping.Offset,
            RampUpS = OneSlotRampS, RampDownS = OneSlotRampS,
            Turbo = new(256, 2, Primes, ThreeQuarters, NoTail), Interleaver = (24, 15, 1), TextCn0DbHz = 73, ThresholdCn0DbHz = 51.0,
        },
        new("m0-44", 0x44)
        {
            Slots = 1, Preamble = Preamble.Unspread(33_600), SymbolRateHz = 33_600, Points = Apsk16,
            RampUpS = OneSlotRampS, RampDownS = OneSlotRampS,
            Turbo = new(512, 2, Primes, ThreeQuarters, NoTail), Interleaver = (32, 22, 1), TextCn0DbHz = 73, ThresholdCn0DbHz = 56.5,
        },

        // The primes 31 and 47 divide this length, and the interleaver is a permutation only if k1 takes both.
        new("m0-45", 0x45)
        {
            Slots = 30, Preamble = Preamble.Unspread(33_600), SymbolRateHz = 33_600, Points = Apsk16,
            Turbo = new(69_936, 2 * 31 * 47, Primes, ThreeQuarters, ThreeQuartersTail), Interleaver = (360, 260, 1),
            TextCn0DbHz = 73, ThresholdCn0DbHz = 56.5,
        },

        // The draft gives Eb/N0: 4.5 dB at 2,625 bit/s, and 0.5 dB at 10,500 bit/s.
        new("sf0", 1)
        {
            Edition = Edition.IalaDraft, Slots = 34, Preamble = Draft, SymbolRateHz = 2625, Points = Qpsk, ChunkDataSymbols = 22,
            Chipping = Chipping.ShortCodes, ShortCodes = (DraftSs0, DraftSs1), RampDownS = 100e-6,
            Turbo = new(2104, 4, Primes, Half, HalfTail), Interleaver = (53, 40, 2), TextCn0DbHz = 38.7, ThresholdCn0DbHz = 35.5,
        },
        new("sf1", 2)
        {
            Edition = Edition.IalaDraft, Slots = 34, Preamble = Draft, SymbolRateHz = 21_000, Points = Qpsk, ChunkDataSymbols = 176,
            RampDownS = 100e-6,
            Turbo = new(8408, 8, Primes, Quarter, QuarterTail), Interleaver = (96, 88, 4), TextCn0DbHz = 40.7, ThresholdCn0DbHz = 40.5,
        },
    ];

    private static Iq[] PointsOf(Modulation modulation, int count) =>
    [
        .. Enumerable.Range(0, count).Select(bits => Constellation.Point(modulation, bits, 0))
            .Select(point => new Iq((float)Constellation.I(point), (float)Constellation.Q(point))),
    ];

    private static IEnumerable<Iq> Ring(int radius, int[] degrees) =>
        degrees.Select(angle => Iq.FromPhase(double.DegreesToRadians(angle)) * (radius / MathF.Sqrt(7)));
}

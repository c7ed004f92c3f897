namespace VdeSat.Codec;

/// <summary>Annex 2 Tables 1 and 4 to 11, and Annex 5 Table 60, with the corrections D12 and D13.</summary>
internal static class WaveformTable
{
    // Table 1. The leading 1 marks the length.
    private const long Ter27 = 0b1_111111001101010000011001010;
    private const long Sat27 = 0b1_010001010010010000000110011;
    private const long Sat48 = 0b1_000100011110011011000001010111011010110111101000;

    // Table 5: the copies sent of X, Y0, Y1, X', Y0' and Y1' at each clock.
    private const string Pattern2 = "111001 110011";
    private const string Pattern4 = "110010";
    private const string Pattern6 = "110000 100010";
    private const string Pattern7A = "100000 100000 100000 110010";
    private const string Pattern7B = "100000 110000 100000 100010";
    private const string Pattern8 = "101000 100000 100000 100000 100000 100001";
    private const string Pattern9 = "100000 110000 100010 100000 100000 100000 100000 100000 100000 100000";

    // Table 6.
    private const string Tail2A = "111000 111000 111000 000111 000111 000111";
    private const string Tail2B = "111000 111000 110000 000111 000111 000110";
    private const string Tail2C = "110000 110000 110000 000110 000110 000110";
    private const string Tail2E = "211000 211000 210000 000211 000211 000200";
    private const string Tail4A = "210000 210000 200000 000210 000210 000010";
    private const string Tail6A = "110000 110000 100000 000110 000110 000100";
    private const string Tail6B = "110000 100000 100000 000110 000100 000100";
    private const string Tail7A = "110000 100000 100000 000110 000100 000100";
    private const string Tail7B = "110000 110000 110000 000110 000110 000110";
    private const string Tail8 = "101000 101000 101000 000101 000101 000101";
    private const string Tail8A = "101000 101000 101000 000101 000101 000100";
    private const string Tail8B = "101000 101000 100000 000101 000101 000100";
    private const string Tail9 = "110000 100000 100000 000110 000100 000100";
    private const string NoTail = "000000 000000 000000 000000 000000 000000";

    public static readonly Waveform[] Rows =
    [
        new(1, "ASM-MCS-1.16-1", LinkUse.Asm, Modulation.Pi4Qpsk, 240, Ter27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 1, Blocks = 1, BlockBits = 384, BlockPaddingBits = 10,
            ThresholdCn0DbHz = 50.8, ThresholdEsN0Db = 10.98,
        },
        new(2, "ASM-MCS-1.16-2", LinkUse.Asm, Modulation.Pi4Qpsk, 496, Ter27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 2, Blocks = 1, BlockBits = 896, BlockPaddingBits = 10,
            ThresholdCn0DbHz = 50.8, ThresholdEsN0Db = 10.98,
        },
        new(3, "ASM-MCS-1.16-3", LinkUse.Asm, Modulation.Pi4Qpsk, 752, Ter27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 3, Blocks = 1, BlockBits = 1408, BlockPaddingBits = 10,
            ThresholdCn0DbHz = 50.8, ThresholdEsN0Db = 10.98,
        },
        new(4, "ASM-MCS-1.16-4", LinkUse.AsmSatellite, Modulation.Pi4Qpsk, 683, Sat27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 3, Blocks = 1, BlockBits = 952,
            ThresholdCn0DbHz = 44.3, ThresholdEsN0Db = 4.48,
            Turbo = new(952, 4, [113, 31, 59, 163, 29, 181, 101, 11], Pattern8, Tail8A),
        },
        new(5, "ASM-MCS-1.16-5", LinkUse.Asm, Modulation.Pi4Qpsk, 240, Ter27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 1, Blocks = 1, BlockBits = 288,
            ThresholdCn0DbHz = 45.1, ThresholdEsN0Db = 5.28,
            Turbo = new(288, 2, [47, 17, 233, 127, 239, 139, 199, 163], Pattern8, Tail8B),
        },
        new(6, "ASM-MCS-1.16-6", LinkUse.Asm, Modulation.Pi4Qpsk, 496, Ter27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 2, Blocks = 1, BlockBits = 672,
            ThresholdCn0DbHz = 44.8, ThresholdEsN0Db = 4.98,
            Turbo = new(672, 2, [37, 101, 191, 149, 79, 131, 229, 31], Pattern8, Tail8B),
        },
        new(7, "ASM-MCS-1.16-7", LinkUse.Asm, Modulation.Pi4Qpsk, 752, Ter27)
        {
            BandwidthHz = 16_000, SymbolRateHz = 9600, Slots = 3, Blocks = 1, BlockBits = 1056,
            ThresholdCn0DbHz = 44.6, ThresholdEsN0Db = 4.78,
            Turbo = new(1056, 4, [23, 31, 167, 223, 59, 113, 47, 211], Pattern8, Tail8B),
        },
        new(11, "TER-MCS-1.25", LinkUse.Terrestrial, Modulation.Pi4Qpsk, 480, Ter27)
        {
            BandwidthHz = 25_000, SymbolRateHz = 19200, Slots = 1, Blocks = 1, BlockBits = 432,
            ThresholdCn0DbHz = 43.8, ThresholdEsN0Db = 0.97,
            Turbo = new(432, 2, [127, 191, 241, 5, 83, 109, 107, 179], Pattern6, Tail6A),
        },
        new(17, "TER-MCS-1.100", LinkUse.Terrestrial, Modulation.Pi4Qpsk, 1920, Ter27)
        {
            BandwidthHz = 100_000, SymbolRateHz = 76800, Slots = 1, Blocks = 1, BlockBits = 1872,
            ThresholdCn0DbHz = 49.9, ThresholdEsN0Db = 1.05,
            Turbo = new(1872, 6, [211, 61, 227, 239, 181, 79, 73, 193], Pattern6, Tail6A),
        },
        new(19, "TER-MCS-5.100", LinkUse.Terrestrial, Modulation.Qam16, 1920, Ter27)
        {
            BandwidthHz = 100_000, SymbolRateHz = 76800, Slots = 1, Blocks = 1, BlockBits = 5616, BlockPaddingBits = 8,
            ThresholdCn0DbHz = 59.1, ThresholdEsN0Db = 10.25,
            Turbo = new(5616, 16, [137, 101, 223, 41, 67, 131, 61, 47], Pattern8, Tail8),
        },
        new(20, "SAT-MCS-1.50-2", LinkUse.Uplink, Modulation.Qpsk, 261, Sat48, pilotDistance: 17)
        {
            BandwidthHz = 50_000, SymbolRateHz = 2100, Slots = 5, Blocks = 1, BlockBits = 96,
            ThresholdCn0DbHz = 32.3, ThresholdEsN0Db = -0.92, Spreading = Spreading.Cpm,
            Turbo = new(96, 2, [37, 83, 211, 61, 107, 101, 149, 167], Pattern2, Tail2A),
        },
        new(21, "SAT-MCS-1.50-3", LinkUse.Uplink, Modulation.Pi4Qpsk, 599, Sat27)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 1, Blocks = 1, BlockBits = 736,
            ThresholdCn0DbHz = 49.2, ThresholdEsN0Db = 3.94,
            Turbo = new(736, 2, [139, 17, 241, 47, 109, 11, 29, 163], Pattern7A, Tail7A),
        },
        new(22, "SAT-MCS-1.50-4", LinkUse.Uplink, Modulation.Pi4Qpsk, 2391, Sat27)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 3, Blocks = 1, BlockBits = 3120, BlockPaddingBits = 4,
            ThresholdCn0DbHz = 49.2, ThresholdEsN0Db = 3.94,
            Turbo = new(3120, 16, [89, 47, 239, 17, 127, 59, 43, 31], Pattern7A, Tail7B),
        },
        new(23, "SAT-MCS-3.50-2", LinkUse.Uplink, Modulation.Psk8, 2391, Sat27, pilotDistance: 33)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 3, Blocks = 1, BlockBits = 4544, BlockPaddingBits = 3,
            ThresholdCn0DbHz = 53.3, ThresholdEsN0Db = 8.04,
            Turbo = new(4544, 4, [31, 37, 43, 47, 53, 59, 61, 67], Pattern7B, Tail7B),
        },
        new(24, "SAT-MCS-5.50", LinkUse.Uplink, Modulation.Qam16, 2391, Sat27, pilotDistance: 33)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 3, Blocks = 2, BlockBits = 3788,
            ThresholdCn0DbHz = 57.5, ThresholdEsN0Db = 12.24,
            Turbo = new(3788, 4, [127, 251, 227, 173, 139, 149, 101, 7], Pattern9, Tail9),
        },
        new(25, "SAT-MCS-0.50-1", LinkUse.Downlink, Modulation.Bpsk, 10042, Sat48, 10, 1004)
        {
            BandwidthHz = 50_000, SymbolRateHz = 4200, Slots = 90, Blocks = 1, BlockBits = 4776,
            ThresholdCn0DbHz = 34.2, ThresholdEsN0Db = -2.03, Spreading = Spreading.Gold,
            Turbo = new(4776, 12, [31, 37, 43, 47, 53, 59, 61, 67], Pattern6, Tail6A),
            Interleaver = new(rows: 14, columns: 683, ar: 5, br: 3, ac: 337, bc: 71),
        },
        new(26, "SAT-MCS-1.50-1", LinkUse.Downlink, Modulation.Pi4Qpsk, 80343, Sat27, 35, 2268, pilotDistance: 27)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 90, Blocks = 7, BlockBits = 5456, BlockPaddingBits = 3,
            ThresholdCn0DbHz = 42.9, ThresholdEsN0Db = -2.36,
            Turbo = new(5456, 16, [37, 41, 43, 47, 53, 59, 61, 67], Pattern2, Tail2A),
            Interleaver = new(rows: 257, columns: 119, ar: 127, br: 107, ac: 59, bc: 41),
        },
        new(27, "SAT-MCS-3.50-1", LinkUse.Downlink, Modulation.Psk8, 80343, Sat27, 35, 2268, pilotDistance: 27)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 90, Blocks = 19, BlockBits = 6032,
            ThresholdCn0DbHz = 50.3, ThresholdEsN0Db = 5.04,
            Turbo = new(6032, 16, [31, 37, 43, 47, 53, 59, 61, 67], Pattern6, Tail6B),
            Interleaver = new(rows: 503, columns: 114, ar: 251, br: 223, ac: 53, bc: 11),
        },
        new(28, "SAT-MCS-0.100", LinkUse.Downlink, Modulation.Bpsk, 86082, Sat48, 32, 2690)
        {
            BandwidthHz = 100_000, SymbolRateHz = 36000, Slots = 90, Blocks = 4, BlockBits = 5280,
            ThresholdCn0DbHz = 40.6, ThresholdEsN0Db = -4.96, Spreading = Spreading.ShortCode,
            Turbo = new(5280, 16, [31, 37, 43, 47, 53, 59, 61, 67], Pattern2, Tail2B),
            Interleaver = new(rows: 16, columns: 1321, ar: 7, br: 13, ac: 659, bc: 59),
        },
        new(29, "SAT-MCS-0.150", LinkUse.Downlink, Modulation.Bpsk, 134861, Sat48, 32, 4214)
        {
            BandwidthHz = 150_000, SymbolRateHz = 56400, Slots = 90, Blocks = 6, BlockBits = 5552,
            ThresholdCn0DbHz = 42.5, ThresholdEsN0Db = -5.01, Spreading = Spreading.ShortCode,
            Turbo = new(5552, 16, [31, 37, 43, 47, 53, 59, 61, 67], Pattern2, Tail2C),
            Interleaver = new(rows: 132, columns: 202, ar: 61, br: 31, ac: 97, bc: 59),
        },
        new(32, "SAT-MCS-0.50-2", LinkUse.Downlink, Modulation.Bpsk, 1641, Sat48, 4, 531, pilotDistance: 8)
        {
            BandwidthHz = 50_000, SymbolRateHz = 4200, Slots = 15, Blocks = 1, BlockBits = 312,
            ThresholdCn0DbHz = 31.6, ThresholdEsN0Db = -4.63, Spreading = Spreading.Gold,
            Turbo = new(312, 2, [37, 79, 29, 139, 151, 97, 181, 157], Pattern2, Tail2E),
            Interleaver = new(rows: 27, columns: 47, ar: 13, br: 17, ac: 23, bc: 13),
        },
        new(33, "SAT-MCS-0.50-3", LinkUse.Downlink, Modulation.Bpsk, 13143, Sat48, 6, 2619)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 15, Blocks = 1, BlockBits = 4280,
            ThresholdCn0DbHz = 41.7, ThresholdEsN0Db = -3.56,
            Turbo = new(4280, 8, [59, 37, 157, 167, 239, 83, 163, 29], Pattern4, Tail4A),
            Interleaver = new(rows: 857, columns: 15, ar: 421, br: 367, ac: 7, bc: 3),
        },
        new(34, "SAT-MCS-1.50-2", LinkUse.Downlink, Modulation.Pi4Qpsk, 13122, Sat27, 6, 2619, pilotDistance: 27)
        {
            BandwidthHz = 50_000, SymbolRateHz = 33600, Slots = 15, Blocks = 2, BlockBits = 4160,
            ThresholdCn0DbHz = 44.7, ThresholdEsN0Db = -0.56,
            Turbo = new(4160, 16, [163, 157, 149, 137, 197, 47, 241, 251], Pattern4, NoTail),
            Interleaver = new(rows: 128, columns: 195, ar: 51, br: 89, ac: 97, bc: 19),
        },
    ];

    // Declared after the rows, which it reads.
    private static readonly Waveform?[] ByLink = Index();

    public static Waveform? Find(int link) => link < ByLink.Length ? ByLink[link] : null;

    private static Waveform?[] Index()
    {
        var byLink = new Waveform?[Rows[Rows.Length - 1].Link.Value + 1];
        foreach (Waveform row in Rows)
        {
            byLink[row.Link.Value] = row;
        }

        return byLink;
    }
}

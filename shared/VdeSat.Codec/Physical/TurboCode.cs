namespace VdeSat.Codec;

/// <summary>One block length of the turbo code of Annex 2 §1.2.4, with its interleaver and puncturing.</summary>
internal sealed class TurboCode
{
    /// <summary>Each clock yields X, Y0, Y1, X', Y0' and Y1', in that order.</summary>
    public const int OutputsPerClock = 6;

    /// <summary>Three clocks flush the first encoder, and three more the second.</summary>
    public const int TailClocks = 6;

    // A pattern is a digit for each output and a space between clocks.
    private const int PatternStride = OutputsPerClock + 1;

    private readonly int _halfK1;
    private readonly int _k2;
    private readonly byte[] _primes;
    private readonly byte[] _copies;
    private readonly int _period;

    /// <param name="bits">The information bits k.</param>
    /// <param name="k1">The first factor of k (Table 4).</param>
    /// <param name="primes">The interleaver's eight primes.</param>
    /// <param name="puncturing">The copies sent of each output, over one period (Table 5).</param>
    /// <param name="tail">The same for the tail clocks (Table 6).</param>
    public TurboCode(int bits, int k1, byte[] primes, string puncturing, string tail)
    {
        Bits = bits;
        _halfK1 = k1 / 2;
        _k2 = bits / k1;
        _primes = primes;
        _period = (puncturing.Length + 1) / PatternStride;
        _copies = new byte[(_period + TailClocks) * OutputsPerClock];
        string pattern = puncturing + " " + tail;
        for (int i = 0; i < _copies.Length; i++)
        {
            int clock = i / OutputsPerClock;
            _copies[i] = (byte)(pattern[i + clock] - '0');
            TailBits += clock < _period ? 0 : _copies[i];
            CodedBits += _copies[i] * (clock < _period ? (bits - clock + _period - 1) / _period : 1);
        }
    }

    /// <summary>The information bits of a block.</summary>
    public int Bits { get; }

    /// <summary>The bits that a block becomes, tail included.</summary>
    public int CodedBits { get; }

    /// <summary>The last of those bits, which the tail clocks give.</summary>
    public int TailBits { get; }

    /// <summary>The state of a constituent encoder after one clock. Bit 0 of a state is the newest cell.</summary>
    public static int NextState(int state, int bit) => ((state << 1) & 7) | (bit ^ Feedback(state));

    /// <summary>The input that shifts a zero into the register: d = 1 + D² + D³.</summary>
    public static int Feedback(int state) => ((state >> 1) ^ (state >> 2)) & 1;

    /// <summary>A constituent's outputs for one clock: X in bit 0, Y0 (1 + D + D³) in bit 1, Y1 (1 + D + D² + D³) in bit 2.</summary>
    public static int Outputs(int state, int bit)
    {
        int y0 = (bit ^ state ^ (state >> 1)) & 1;
        int y1 = (bit ^ state) & 1;
        return bit | (y0 << 1) | (y1 << 2);
    }

    /// <summary>The bit of the block that the second encoder reads at a clock (§1.2.4.3, counted from zero).</summary>
    public int Permute(int clock)
    {
        int m = clock & 1;
        int i = (clock >> 1) / _k2;
        int j = (clock >> 1) - (i * _k2);
        int t = ((19 * i) + 1) % _halfK1;
        int c = ((_primes[t & 7] * j) + (21 * m)) % _k2;
        return (2 * (t + (c * _halfK1))) + 1 - m;
    }

    /// <summary>How many times an output, 0 to 5, is sent. The tail's clocks follow the block's.</summary>
    public int Copies(int clock, int output) => _copies[PatternStart(clock) + output];

    /// <summary>Encodes one block of packed bits into packed bits that are zero so far, leaving a gap before the tail if asked.</summary>
    public void Encode(byte[] data, int firstBit, byte[] coded, int firstCodedBit, int gapBits = 0)
    {
        int first = 0;
        int second = 0;
        int next = firstCodedBit;
        for (int clock = 0; clock < Bits + TailClocks; clock++)
        {
            int outputs = 0;
            if (clock < Bits + (TailClocks / 2))
            {
                int bit = clock < Bits ? PackedBits.Get(data, firstBit + clock) : Feedback(first);
                outputs = Outputs(first, bit);
                first = NextState(first, bit);
            }

            if (clock < Bits || clock >= Bits + (TailClocks / 2))
            {
                int bit = clock < Bits ? PackedBits.Get(data, firstBit + Permute(clock)) : Feedback(second);
                outputs |= Outputs(second, bit) << 3;
                second = NextState(second, bit);
            }

            if (clock == Bits)
            {
                next += gapBits;
            }

            int pattern = PatternStart(clock);
            for (int output = 0; output < OutputsPerClock; output++)
            {
                for (int copies = _copies[pattern + output]; copies > 0; copies--)
                {
                    PackedBits.Xor(coded, next++, (outputs >> output) & 1);
                }
            }
        }
    }

    private int PatternStart(int clock) => (clock < Bits ? clock % _period : _period + clock - Bits) * OutputsPerClock;
}

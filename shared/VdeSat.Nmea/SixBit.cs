namespace VdeSat.Nmea;

/// <summary>The bits of an encapsulated sentence, six to a character (IEC 61162-1, Annex C).</summary>
public readonly struct SixBit
{
    private const int BitsEach = 6;

    // The values 0 to 39 are '0' to 'W', and 40 to 63 are '`' to 'w'.
    private const int FirstHighValue = 40;

    private readonly string _text;

    private SixBit(string text, int fillBits) => (_text, Length) = (text, (text.Length * BitsEach) - fillBits);

    /// <summary>The number of bits, without the fill.</summary>
    public int Length { get; }

    public static bool TryParse(string text, int fillBits, out SixBit bits)
    {
        bits = new SixBit(text, fillBits);
        return fillBits is >= 0 and < BitsEach && text.All(letter => letter is (>= '0' and <= 'W') or (>= '`' and <= 'w'));
    }

    /// <summary>Packs fields, most significant bit first, and says how many bits fill the last character.</summary>
    public static (string Text, int FillBits) Pack(params (long Value, int Bits)[] fields)
    {
        int[] bits = [.. fields.SelectMany(field => Enumerable.Range(1, field.Bits).Select(i => (int)(field.Value >> (field.Bits - i)) & 1))];
        int fillBits = (BitsEach - (bits.Length % BitsEach)) % BitsEach;
        IEnumerable<char> letters = bits.Concat(new int[fillBits]).Chunk(BitsEach)
            .Select(six => six.Aggregate((value, bit) => (value << 1) | bit))
            .Select(value => (char)(value < FirstHighValue ? '0' + value : '`' + value - FirstHighValue));
        return (string.Concat(letters), fillBits);
    }

    public int Number(int start, int count)
    {
        int value = 0;
        for (int bit = start; bit < start + count; bit++)
        {
            char letter = _text[bit / BitsEach];
            int six = letter < '`' ? letter - '0' : letter - '`' + FirstHighValue;
            value = (value << 1) | ((six >> (BitsEach - 1 - (bit % BitsEach))) & 1);
        }

        return value;
    }

    public int SignedNumber(int start, int count) => Number(start, count) << (32 - count) >> (32 - count);

    /// <summary>Text in the six-bit alphabet of ITU-R M.1371, in which 0 to 31 are '@' to '_' and the rest are as in ASCII.</summary>
    public string Text(int start, int letters)
    {
        char[] text = new char[letters];
        for (int i = 0; i < letters; i++)
        {
            int value = Number(start + (i * BitsEach), BitsEach);
            text[i] = (char)(value < ' ' ? '@' + value : value);
        }

        return new string(text);
    }
}

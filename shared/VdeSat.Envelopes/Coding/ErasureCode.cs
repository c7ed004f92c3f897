using System.Buffers.Binary;

namespace VdeSat.Envelopes;

/// <summary>
/// A systematic Reed-Solomon code in Cauchy form over GF(2^16). Of k data blocks, block i is the data itself for i below k, and
/// otherwise the sum over j of block j divided by (i xor j). Any k different blocks of the 65,536 give the data back.
/// </summary>
internal static class ErasureCode
{
    public const int Blocks = 1 << 16;

    // x^16 + x^12 + x^3 + x + 1, which is primitive.
    private const int Polynomial = 0x1100B;
    private const int Order = Blocks - 1;

    // Two periods long, so that a sum of two logarithms needs no reduction.
    private static readonly ushort[] Powers = MakePowers();
    private static readonly ushort[] Logarithms = MakeLogarithms();

    /// <summary>One block of the code. The data blocks have one length, which is even.</summary>
    public static byte[] Encode(IReadOnlyList<byte[]> data, int index)
    {
        if (index < data.Count)
        {
            return data[index];
        }

        byte[] block = new byte[data[0].Length];
        for (int column = 0; column < data.Count; column++)
        {
            AddScaled(block, data[column], Inverse(index ^ column));
        }

        return block;
    }

    /// <summary>The data blocks, from as many different blocks of the code, by their indices.</summary>
    public static byte[][] Decode(IReadOnlyDictionary<int, byte[]> blocks)
    {
        int count = blocks.Count;
        int[] lost = [.. Enumerable.Range(0, count).Where(index => !blocks.ContainsKey(index))];
        List<(int[] Factors, byte[] Sum)> rows = [];
        foreach ((int index, byte[] block) in blocks.Where(pair => pair.Key >= count))
        {
            byte[] sum = [.. block];
            foreach ((int column, byte[] known) in blocks.Where(pair => pair.Key < count))
            {
                AddScaled(sum, known, Inverse(index ^ column));
            }

            rows.Add((Array.ConvertAll(lost, column => Inverse(index ^ column)), sum));
        }

        Eliminate(rows);
        byte[][] data = [.. Enumerable.Range(0, count).Select(index => blocks.GetValueOrDefault(index, []))];
        foreach ((int place, (int[] factors, byte[] sum)) in rows.Index())
        {
            data[lost[place]] = new byte[sum.Length];
            AddScaled(data[lost[place]], sum, Inverse(factors[place]));
        }

        return data;
    }

    // Gauss-Jordan. Every square part of a Cauchy matrix is invertible, so no pivot is zero and no rows need swapping.
    private static void Eliminate(List<(int[] Factors, byte[] Sum)> rows)
    {
        foreach ((int place, (int[] pivot, byte[] pivotSum)) in rows.Index())
        {
            foreach ((int[] factors, byte[] sum) in rows.Where(row => row.Factors != pivot))
            {
                int scale = Multiply(factors[place], Inverse(pivot[place]));
                for (int column = place; column < factors.Length; column++)
                {
                    factors[column] ^= Multiply(pivot[column], scale);
                }

                AddScaled(sum, pivotSum, scale);
            }
        }
    }

    private static void AddScaled(Span<byte> sum, ReadOnlySpan<byte> block, int scale)
    {
        for (int at = 0; at < block.Length; at += sizeof(ushort))
        {
            int product = Multiply(BinaryPrimitives.ReadUInt16BigEndian(block[at..]), scale);
            sum[at] ^= (byte)(product >> 8);
            sum[at + 1] ^= (byte)product;
        }
    }

    private static int Multiply(int a, int b) => a == 0 || b == 0 ? 0 : Powers[Logarithms[a] + Logarithms[b]];

    private static int Inverse(int a) => Powers[Order - Logarithms[a]];

    private static ushort[] MakePowers()
    {
        ushort[] powers = new ushort[2 * Order];
        for (int exponent = 0, value = 1; exponent < powers.Length; exponent++)
        {
            powers[exponent] = (ushort)value;
            value <<= 1;
            value ^= value >= Blocks ? Polynomial : 0;
        }

        return powers;
    }

    private static ushort[] MakeLogarithms()
    {
        ushort[] logarithms = new ushort[Blocks];
        for (int exponent = 0; exponent < Order; exponent++)
        {
            logarithms[Powers[exponent]] = (ushort)exponent;
        }

        return logarithms;
    }
}

using CsCheck;
using VdeSat.Codec;

namespace VdeSat.Envelopes.Tests;

public sealed class CodingTests
{
    private const string Seed = "0000000000aa";

    [Fact]
    public void A_parity_block_satisfies_the_cauchy_equation_in_arithmetic_that_uses_no_tables() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            byte[][] data = Blocks(random, random.Next(1, 9), length: 2);
            int index = random.Next(data.Length, ErasureCode.Blocks);
            int expected = data.Select((block, column) => Multiply(Word(block), Inverse(index ^ column))).Aggregate((a, b) => a ^ b);
            Assert.Equal(expected, Word(ErasureCode.Encode(data, index)));
        },
        seed: Seed, iter: 300, threads: 1);

    [Fact]
    public void Any_k_different_blocks_give_the_data() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            byte[][] data = Blocks(random, random.Next(1, 40), length: 2 * random.Next(1, 9));
            int range = random.Next(2) == 0 ? 2 * data.Length : ErasureCode.Blocks;
            Dictionary<int, byte[]> heard = Enumerable.Range(0, int.MaxValue).Select(_ => random.Next(range)).Distinct().Take(data.Length)
                .ToDictionary(index => index, index => ErasureCode.Encode(data, index));
            Assert.Equal(data, ErasureCode.Decode(heard));
        },
        seed: Seed, iter: 200, threads: 1);

    [Theory]
    [InlineData(3000)]
    [InlineData(61_440)]
    public void A_shard_fills_a_fragment_and_those_of_different_rounds_add_up(int bytes)
    {
        Datagram file = File(bytes);
        CodedBroadcast coded = CodedBroadcast.Plan(file, repeats: 2, 1 << 20)!;
        int fragmentBytes = Waveform.For(new LinkId(coded.Link)).PayloadBytes - Fragment.HeaderLength;
        Assert.Equal(coded.Shards * fragmentBytes, coded.Session(0).Length);
        Assert.InRange(coded.Shards, coded.Needed + 1, 2 * coded.Needed);

        // One fragment from each session, always its second.
        var collector = new ShardCollector<int>();
        List<Datagram>[] given =
            [.. Enumerable.Range(0, coded.Needed + 2).Select(round => collector.Add(round, 1, coded.Session(round).Chunk(fragmentBytes).ElementAt(1))!)];
        Assert.Equal(file.Content, Assert.Single(given[coded.Needed - 1]).Content);
        Assert.Single(given.SelectMany(files => files));
    }

    [Theory]
    [InlineData(24)]
    [InlineData(519)]
    [InlineData(9000)]
    public void Shards_are_found_on_another_link_and_without_the_start_fragment(int fragmentBytes)
    {
        Datagram file = File(30_000);
        var collector = new ShardCollector<int>();
        IEnumerable<Datagram> given = CodedBroadcast.Plan(file, repeats: 2, 1 << 20)!.Session(0).Chunk(fragmentBytes).Index().Skip(1)
            .SelectMany(fragment => collector.Add(0, fragment.Index, fragment.Item) ?? []);
        Assert.Equal(file.Content, Assert.Single(given.ToList()).Content);
    }

    [Fact]
    public void A_false_shard_gives_no_file_and_the_next_round_does()
    {
        Datagram file = File(3000);
        CodedBroadcast coded = CodedBroadcast.Plan(file, repeats: 1, 1 << 20)!;
        byte[] session = coded.Session(0);
        Shard first = Shard.Read(session, 0)!;
        (first with { Block = new byte[first.Block.Length] }).Write(session, 0);
        var collector = new ShardCollector<int>();
        Assert.Empty(collector.Add(0, 0, session)!);
        Assert.Equal(file.Content, Assert.Single(collector.Add(1, 0, coded.Session(1))!).Content);
    }

    [Fact]
    public void What_fits_one_fragment_or_no_session_is_not_coded()
    {
        Assert.Null(CodedBroadcast.Plan(File(100), repeats: 3, 1 << 20));
        Assert.Null(CodedBroadcast.Plan(File(50_000), repeats: 3, 40_000));
    }

    private static Datagram File(int bytes) => new() { Source = StationId.Shore, Name = "chart", Content = Blocks(new Random(bytes), 1, bytes)[0] };

    private static byte[][] Blocks(Random random, int count, int length) =>
        [.. Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, length).Select(_ => (byte)random.Next(256)).ToArray())];

    private static int Word(byte[] block) => (block[0] << 8) | block[1];

    // Long multiplication of polynomials, then long division by x^16 + x^12 + x^3 + x + 1.
    private static int Multiply(int a, int b)
    {
        long product = Enumerable.Range(0, 16).Aggregate(0L, (sum, bit) => sum ^ (((b >> bit) & 1) * ((long)a << bit)));
        for (int bit = 30; bit >= 16; bit--)
        {
            product ^= ((product >> bit) & 1) * (0b1_0001_0000_0000_1011L << (bit - 16));
        }

        return (int)product;
    }

    // Fermat: the inverse is the power 2^16 - 2, which is the product of the powers 2, 4, ... 2^15.
    private static int Inverse(int a)
    {
        int inverse = 1;
        for (int step = 1; step < 16; step++)
        {
            a = Multiply(a, a);
            inverse = Multiply(inverse, a);
        }

        return inverse;
    }
}

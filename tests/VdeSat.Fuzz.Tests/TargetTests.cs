namespace VdeSat.Fuzz.Tests;

public sealed class TargetTests
{
    private const int Mutants = 30;

    private static readonly string FindsFolder = Path.Combine(Needs.Root, "tests", "VdeSat.Fuzz.Tests", "Finds");

    public static TheoryData<string> Names => [.. Target.All.Select(target => target.Name)];

    public static TheoryData<string> Finds =>
        [.. Directory.GetFiles(FindsFolder, "*.bin", SearchOption.AllDirectories).Select(path => Path.GetRelativePath(FindsFolder, path))];

    [Theory]
    [MemberData(nameof(Finds))]
    public void What_once_broke_a_parser_now_gives_a_value_or_a_clean_refusal(string find) =>
        Assert.Null(Record.Exception(() => Target.Find(Path.GetDirectoryName(find)!)!.Run(File.ReadAllBytes(Path.Combine(FindsFolder, find)))));

    [Theory]
    [MemberData(nameof(Names))]
    public void Seeds_and_mutants_of_them_give_a_value_or_a_clean_refusal(string name)
    {
        Target target = Target.Find(name)!;
        var dice = new Random(1);
        byte[][] seeds = [.. target.Seeds()];
        Assert.NotEmpty(seeds);

        foreach (byte[] input in seeds.Concat(Enumerable.Range(0, Mutants).Select(i => Mutate(seeds[i % seeds.Length], dice))).Append([]))
        {
            Exception? thrown = Record.Exception(() => target.Run([.. input]));
            Assert.True(thrown is null, $"{thrown}\non the input {Convert.ToHexString(input)}");
        }
    }

    private static byte[] Mutate(byte[] seed, Random dice)
    {
        byte[] bytes = seed[..(dice.Next(8) == 0 ? dice.Next(seed.Length) + 1 : seed.Length)];
        for (int changes = dice.Next(1, 5); changes > 0; changes--)
        {
            bytes[dice.Next(bytes.Length)] = dice.GetItems<byte>([0, 1, 0x7F, 0xFF, (byte)dice.Next()], 1)[0];
        }

        return bytes;
    }
}

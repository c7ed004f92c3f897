namespace VdeSat.Fuzz.Tests;

/// <summary>Makes one input a list of frames or bursts. They are parted by a mark, so that a mutation in one leaves the rest in place.</summary>
internal static class Chunks
{
    private const int Most = 400;

    private static readonly byte[] Mark = "\n--\n"u8.ToArray();

    public static byte[] Join(IEnumerable<byte[]> chunks) => [.. chunks.SelectMany(chunk => chunk.Concat(Mark))];

    public static List<byte[]> Split(byte[] input)
    {
        List<byte[]> chunks = [];
        foreach (Range range in input.AsSpan().Split(Mark))
        {
            chunks.Add(input[range]);
        }

        return [.. chunks.Where(chunk => chunk.Length > 0).Take(Most)];
    }
}

using System.Numerics;
using VdeSat.Codec;

namespace VdeSat.Modem.Receiving;

/// <summary>The 8-PSK maps in which neighbouring points differ by one bit.</summary>
internal static class GrayMaps
{
    /// <summary>192 maps: six cycles of the labels, each in both directions and at sixteen rotations.</summary>
    public static IReadOnlyList<Psk8Map> All { get; } =
        [.. Cycles([]).SelectMany(labels => new[] { new Psk8Map(labels, isOffset: false), new Psk8Map(labels, isOffset: true) })];

    private static IEnumerable<int[]> Cycles(int[] start)
    {
        if (start.Length == Psk8Map.Size)
        {
            return AreNeighbours(start[^1], start[0]) ? [start] : [];
        }

        return Enumerable.Range(0, Psk8Map.Size).Except(start)
            .Where(label => start.Length == 0 || AreNeighbours(start[^1], label))
            .SelectMany(label => Cycles([.. start, label]));
    }

    private static bool AreNeighbours(int a, int b) => BitOperations.IsPow2(a ^ b);
}

namespace VdeSat.Feeder;

/// <summary>
/// Counts a frame's fields before it is parsed. Two bytes on the wire can make an object of fifty, so the limit on a frame's size
/// alone would let one frame take tens of megabytes.
/// </summary>
internal static class FrameShape
{
    // More than the densest batch that either end builds.
    private const int MostFields = 65_536;

    // Frame, command, its body, a list entry, and a window in that entry.
    private const int Depth = 5;

    public static bool IsBounded(ReadOnlySpan<byte> frame) => IsBounded(frame, Depth);

    /// <summary>The same check for a command or a report that came in pieces.</summary>
    public static bool IsEntryBounded(ReadOnlySpan<byte> entry) => IsBounded(entry, Depth - 1);

    private static bool IsBounded(ReadOnlySpan<byte> bytes, int depth)
    {
        int budget = MostFields;
        Count(bytes, depth, ref budget);
        return budget >= 0;
    }

    private static void Count(ReadOnlySpan<byte> bytes, int depth, ref int budget)
    {
        while (budget >= 0 && Varint(ref bytes, out ulong tag))
        {
            budget--;
            ulong length = 0;
            switch (tag & 7)
            {
                case 0 when Varint(ref bytes, out _):
                case 2 when Varint(ref bytes, out length):
                case 3 or 4:
                    break;
                case 1:
                    length = 8;
                    break;
                case 5:
                    length = 4;
                    break;
                default:
                    return;
            }

            if (length > (ulong)bytes.Length)
            {
                return;
            }

            if ((tag & 7) == 2 && depth > 1 && !IsOpaque(depth, tag >> 3))
            {
                Count(bytes[..(int)length], depth - 1, ref budget);
            }

            bytes = bytes[(int)length..];
        }
    }

    // In the body of a command or report, no list has the number of a data field.
    private static bool IsOpaque(int depth, ulong field) =>
        depth == 3 && field is Submit.DataFieldNumber or UplinkMessage.DataFieldNumber;

    private static bool Varint(ref ReadOnlySpan<byte> bytes, out ulong value)
    {
        value = 0;
        for (int i = 0; i < Math.Min(bytes.Length, 10); i++)
        {
            value |= (ulong)(bytes[i] & 0x7F) << (7 * i);
            if (bytes[i] < 0x80)
            {
                bytes = bytes[(i + 1)..];
                return true;
            }
        }

        return false;
    }
}

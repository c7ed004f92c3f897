namespace VdeSat.Flight.Image;

/// <summary>The self-test's two messages. Their bytes follow from their offsets, so neither end need store them.</summary>
internal static class Script
{
    public const int DownlinkBytes = 1800;
    public const int UplinkBytes = 1500;

    public static void Fill(int offset, byte[] buffer, int at, int count)
    {
        for (int i = 0; i < count; i++)
        {
            buffer[at + i] = Byte(offset + i);
        }
    }

    public static bool Matches(int offset, byte[] buffer, int at, int count)
    {
        for (int i = 0; i < count; i++)
        {
            if (buffer[at + i] != Byte(offset + i))
            {
                return false;
            }
        }

        return true;
    }

    // A prime period, so that a fragment in the wrong place does not match.
    private static byte Byte(int offset) => (byte)(((offset * 73) + 200) % 251);
}

namespace VdeSat.Feeder;

/// <summary>Decides where a command or a report is cut.</summary>
internal static class PieceSize
{
    /// <summary>On a slow link. Seal, MQTT and TLS add 8% to a frame of this much, and it takes 1.2 s at 14.4 kbit/s.</summary>
    public const int UsualBytes = 2048;

    /// <summary>The least that an end may ask for.</summary>
    public const int LeastBytes = 256;

    /// <summary>A frame takes this much beyond its room if that finishes something.</summary>
    public const int StretchBytes = 512;

    /// <summary>How much of what is left goes in a frame that has this much room. 0 leaves it for the next frame.</summary>
    public static int Cut(int leftBytes, int roomBytes)
    {
        if (roomBytes > 0 && leftBytes <= roomBytes + StretchBytes)
        {
            return leftBytes;
        }

        return roomBytes < LeastBytes ? 0 : roomBytes;
    }
}

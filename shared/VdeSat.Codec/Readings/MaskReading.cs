namespace VdeSat.Codec;

/// <summary>Where a mask's bit 0 stands. That bit is the latest burst in type 13, and a subframe's first fragment in type 29.</summary>
public enum MaskOrder
{
    /// <summary>In the last byte's lowest bit: the mask is one big-endian number.</summary>
    LsbFirst,

    /// <summary>In the first byte's highest bit.</summary>
    MsbFirst,

    /// <summary>In the first byte's lowest bit. For a mask of one byte, this is <see cref="LsbFirst"/>.</summary>
    LittleEndian,
}

/// <summary>What a set bit of a mask says of its burst.</summary>
public enum MaskSense
{
    /// <summary>It was lost.</summary>
    Lost,

    /// <summary>It was received.</summary>
    Received,
}

/// <summary>How an acknowledgement's mask is written.</summary>
public readonly struct MaskReading
{
    /// <summary>The order of its bits.</summary>
    public MaskOrder Order { get; init; }

    /// <summary>The meaning of a set bit.</summary>
    public MaskSense Sense { get; init; }

    internal bool IsDefault => Order == MaskOrder.LsbFirst && Sense == MaskSense.Lost;

    internal void Convert(byte[] from, byte[] to, int at, int length)
    {
        for (int i = 0; i < length; i++)
        {
            int bits = from[Order == MaskOrder.LsbFirst ? at + i : at + length - 1 - i];
            if (Order == MaskOrder.MsbFirst)
            {
                bits = Reversed(bits);
            }

            to[at + i] = (byte)(Sense == MaskSense.Received ? bits ^ 0xFF : bits);
        }
    }

    private static int Reversed(int bits)
    {
        int reversed = 0;
        for (int bit = 0; bit < 8; bit++)
        {
            reversed = (reversed << 1) | ((bits >> bit) & 1);
        }

        return reversed;
    }
}

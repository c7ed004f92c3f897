namespace VdeSat.Codec;

/// <summary>Type 13: which uplink fragments arrived, and how the ship is to go on (Annex 5 Table 80).</summary>
public readonly struct UplinkAck
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 35;

    /// <summary>Bits in the NACK mask.</summary>
    public const int MaskBits = 200;

    /// <summary>The satellite's ID.</summary>
    public int Satellite { get; init; }

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The session, 1 to 255.</summary>
    public int Session { get; init; }

    /// <summary>Subframes for which the channel stays allocated; 0 ends the allocation.</summary>
    public int FurtherSubframes { get; init; }

    /// <summary>The quality of the uplink.</summary>
    public int Cqi { get; init; }

    /// <summary>The change of Link ID.</summary>
    public RateControl Rate { get; init; }

    /// <summary>The transmit power.</summary>
    public PowerControl Power { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static UplinkAck Read(byte[] bytes, int at) => new()
    {
        Satellite = bytes[at + 1],
        Station = Wire.ReadStation(bytes, at + 2),
        Session = bytes[at + 6],
        FurtherSubframes = bytes[at + 7],
        Cqi = bytes[at + 8],
        Rate = (RateControl)(bytes[at + 9] >> 4),
        Power = (PowerControl)(bytes[at + 9] & 15),
    };

    /// <summary>Whether a bit of the mask is set. The mask is one big-endian number, and bit 0 is its least significant.</summary>
    public static bool IsNack(byte[] bytes, int at, int bit) => ((bytes[at + Length - 1 - (bit >> 3)] >> (bit & 7)) & 1) != 0;

    /// <summary>Sets a bit of the mask, which <see cref="Write"/> leaves clear.</summary>
    public static void SetNack(byte[] bytes, int at, int bit) => bytes[at + Length - 1 - (bit >> 3)] |= (byte)(1 << (bit & 7));

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at] = (byte)MessageType.UplinkAck;
        bytes[at + 1] = (byte)Satellite;
        Wire.WriteStation(bytes, at + 2, Station);
        bytes[at + 6] = (byte)Session;
        bytes[at + 7] = (byte)FurtherSubframes;
        bytes[at + 8] = (byte)Cqi;
        bytes[at + 9] = Wire.Nibbles((int)Rate, (int)Power);
        System.Array.Clear(bytes, at + 10, MaskBits / 8);
        return Length;
    }
}

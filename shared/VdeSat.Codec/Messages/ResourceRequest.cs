namespace VdeSat.Codec;

/// <summary>Type 20: a ship asks for an uplink channel (Annex 5 Table 72).</summary>
public readonly struct ResourceRequest
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 10;

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The satellite's ID.</summary>
    public int Satellite { get; init; }

    /// <summary>0 (normal) to 15 (highest).</summary>
    public int Priority { get; init; }

    /// <summary>The message's size in fifteenths of the largest that the board allows.</summary>
    public int Size { get; init; }

    /// <summary>The edition of M.2092 in the upper nibble; bit 0 marks a terminal under 2 W.</summary>
    public int Capabilities { get; init; }

    /// <summary>The quality of the ASC.</summary>
    public int Cqi { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static ResourceRequest Read(byte[] bytes, int at) => new()
    {
        Station = Wire.ReadStation(bytes, at + 1),
        Satellite = bytes[at + 5],
        Priority = bytes[at + 6] >> 4,
        Size = bytes[at + 6] & 15,
        Capabilities = bytes[at + 7],
        Cqi = bytes[at + 8],
    };

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at] = (byte)MessageType.ResourceRequest;
        Wire.WriteStation(bytes, at + 1, Station);
        bytes[at + 5] = (byte)Satellite;
        bytes[at + 6] = Wire.Nibbles(Priority, Size);
        bytes[at + 7] = (byte)Capabilities;
        bytes[at + 8] = (byte)Cqi;
        bytes[at + 9] = 0;
        return Length;
    }
}

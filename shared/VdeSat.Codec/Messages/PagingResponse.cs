namespace VdeSat.Codec;

/// <summary>Type 21: a ship answers a page (Annex 5 Table 71).</summary>
public readonly struct PagingResponse
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 7;

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The edition of M.2092 in the upper nibble; bit 0 marks a terminal under 2 W.</summary>
    public int Capabilities { get; init; }

    /// <summary>The quality of the ASC.</summary>
    public int Cqi { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static PagingResponse Read(byte[] bytes, int at) => new()
    {
        Station = Wire.ReadStation(bytes, at + 1),
        Capabilities = bytes[at + 5],
        Cqi = bytes[at + 6],
    };

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at] = (byte)MessageType.PagingResponse;
        Wire.WriteStation(bytes, at + 1, Station);
        bytes[at + 5] = (byte)Capabilities;
        bytes[at + 6] = (byte)Cqi;
        return Length;
    }
}

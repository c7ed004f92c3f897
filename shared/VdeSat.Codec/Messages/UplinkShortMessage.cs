namespace VdeSat.Codec;

/// <summary>Types 33 and 23: one byte from a ship, with or without acknowledgement (Annex 5 Tables 84 and 85).</summary>
public readonly struct UplinkShortMessage
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 10;

    /// <summary><see cref="MessageType.UplinkShortAcknowledged"/> or <see cref="MessageType.UplinkShort"/>.</summary>
    public MessageType Type { get; init; }

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The addressee.</summary>
    public StationId Destination { get; init; }

    /// <summary>The byte.</summary>
    public int Data { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static UplinkShortMessage Read(byte[] bytes, int at) => new()
    {
        Type = (MessageType)bytes[at],
        Station = Wire.ReadStation(bytes, at + 1),
        Destination = Wire.ReadStation(bytes, at + 5),
        Data = bytes[at + 9],
    };

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at] = (byte)Type;
        Wire.WriteStation(bytes, at + 1, Station);
        Wire.WriteStation(bytes, at + 5, Destination);
        bytes[at + 9] = (byte)Data;
        return Length;
    }
}

namespace VdeSat.Codec;

/// <summary>Types 14 and 16: a few bytes for a ship, with or without acknowledgement (Annex 5 Tables 82 and 83).</summary>
public readonly struct DownlinkShortMessage
{
    /// <summary>Bytes before the data.</summary>
    public const int HeaderLength = 12;

    /// <summary>The most data that fits a Link 32 burst.</summary>
    public const int MaxDataLength = 23;

    /// <summary><see cref="MessageType.DownlinkShortAcknowledged"/> or <see cref="MessageType.DownlinkShort"/>.</summary>
    public MessageType Type { get; init; }

    /// <summary>The satellite's ID.</summary>
    public int Satellite { get; init; }

    /// <summary>The originator.</summary>
    public StationId Source { get; init; }

    /// <summary>The ship, or station 0 for all.</summary>
    public StationId Station { get; init; }

    /// <summary>Bytes of data.</summary>
    public int DataLength { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static DownlinkShortMessage Read(byte[] bytes, int at) => new()
    {
        Type = (MessageType)bytes[at],
        Satellite = bytes[at + 3],
        Source = Wire.ReadStation(bytes, at + 4),
        Station = Wire.ReadStation(bytes, at + 8),
        DataLength = Wire.Read16(bytes, at + 1) + 3 - HeaderLength,
    };

    /// <summary>Writes the header and returns the length with the data, which the caller puts after it.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at + 3] = (byte)Satellite;
        Wire.WriteStation(bytes, at + 4, Source);
        Wire.WriteStation(bytes, at + 8, Station);
        return Wire.WriteHeader(bytes, at, Type, HeaderLength + DataLength);
    }
}

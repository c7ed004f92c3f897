namespace VdeSat.Codec;

/// <summary>Types 30, 31 and 32: the start, a continuation or the end of a session's data (Annex 5 Tables 74 to 76).</summary>
public readonly struct Fragment
{
    /// <summary>Bytes before the data.</summary>
    public const int HeaderLength = 15;

    /// <summary><see cref="MessageType.StartFragment"/>, or the continuation or end type.</summary>
    public MessageType Type { get; init; }

    /// <summary>The originator (D11).</summary>
    public StationId Source { get; init; }

    /// <summary>The satellite's ID.</summary>
    public int Satellite { get; init; }

    /// <summary>The session, 1 to 255.</summary>
    public int Session { get; init; }

    /// <summary>The addressee, or station 0 for all.</summary>
    public StationId Destination { get; init; }

    /// <summary>The fragment's place in the session, from 0.</summary>
    public int Number { get; init; }

    /// <summary>Bytes of data.</summary>
    public int DataLength { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static Fragment Read(byte[] bytes, int at) => new()
    {
        Type = (MessageType)bytes[at],
        Source = Wire.ReadStation(bytes, at + 3),
        Satellite = bytes[at + 7],
        Session = bytes[at + 8],
        Destination = Wire.ReadStation(bytes, at + 9),
        Number = Wire.Read16(bytes, at + 13),
        DataLength = Wire.Read16(bytes, at + 1) + 3 - HeaderLength,
    };

    /// <summary>Writes the header and returns the length with the data, which the caller puts after it.</summary>
    public int Write(byte[] bytes, int at)
    {
        Wire.WriteStation(bytes, at + 3, Source);
        bytes[at + 7] = (byte)Satellite;
        bytes[at + 8] = (byte)Session;
        Wire.WriteStation(bytes, at + 9, Destination);
        Wire.Write16(bytes, at + 13, Number);
        return Wire.WriteHeader(bytes, at, Type, HeaderLength + DataLength);
    }
}

namespace VdeSat.Codec;

/// <summary>
/// Type 22: a ship's application has a message (Annex 5 Table 78). It has no satellite ID, for which Link 20 lacks room (D9).
/// </summary>
public readonly struct ShipNotification
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 10;

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The station to be told: the originator of the message.</summary>
    public StationId Destination { get; init; }

    /// <summary>The session, or 0 for a short message.</summary>
    public int Session { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static ShipNotification Read(byte[] bytes, int at) => new()
    {
        Station = Wire.ReadStation(bytes, at + 1),
        Destination = Wire.ReadStation(bytes, at + 5),
        Session = bytes[at + 9],
    };

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at] = (byte)MessageType.ShipNotification;
        Wire.WriteStation(bytes, at + 1, Station);
        Wire.WriteStation(bytes, at + 5, Destination);
        bytes[at + 9] = (byte)Session;
        return Length;
    }
}

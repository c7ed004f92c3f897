namespace VdeSat.Codec;

/// <summary>
/// Type 22: a ship's application has a message (Annex 5 Table 78). Link 20 lacks room for one field, by default the satellite ID (D9).
/// </summary>
public readonly struct ShipNotification
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 10;

    /// <summary>What is read for the field that a layout leaves out.</summary>
    public const int Unstated = -1;

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The station to be told: the originator of the message.</summary>
    public StationId Destination { get; init; }

    /// <summary>The session, or 0 for a short message.</summary>
    public int Session { get; init; }

    /// <summary>The satellite's ID, which only <see cref="NotificationLayout.WithoutSession"/> carries.</summary>
    public int Satellite { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static ShipNotification Read(byte[] bytes, int at) => new()
    {
        Station = Wire.ReadStation(bytes, at + 1),
        Destination = Wire.ReadStation(bytes, at + 5),
        Session = bytes[at + 9],
    };

    /// <summary>Reads the message in either layout. The field that it lacks is <see cref="Unstated"/>.</summary>
    public static ShipNotification Read(byte[] bytes, int at, NotificationLayout layout)
    {
        if (layout == NotificationLayout.WithoutSatellite)
        {
            return Read(bytes, at) with { Satellite = Unstated };
        }

        return new()
        {
            Station = Wire.ReadStation(bytes, at + 1),
            Satellite = bytes[at + 5],
            Destination = Wire.ReadStation(bytes, at + 6),
            Session = Unstated,
        };
    }

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at) => Write(bytes, at, NotificationLayout.WithoutSatellite);

    /// <summary>Writes the message in either layout, and returns its length.</summary>
    public int Write(byte[] bytes, int at, NotificationLayout layout)
    {
        bytes[at] = (byte)MessageType.ShipNotification;
        Wire.WriteStation(bytes, at + 1, Station);
        if (layout == NotificationLayout.WithoutSatellite)
        {
            Wire.WriteStation(bytes, at + 5, Destination);
            bytes[at + 9] = (byte)Session;
        }
        else
        {
            bytes[at + 5] = (byte)Satellite;
            Wire.WriteStation(bytes, at + 6, Destination);
        }

        return Length;
    }
}

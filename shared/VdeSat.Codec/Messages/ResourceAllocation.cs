namespace VdeSat.Codec;

/// <summary>One of the four entries of type 12: a data channel for a session, for one subframe (Annex 5 Table 73).</summary>
public readonly struct ResourceAllocation
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 35;

    /// <summary>Entries in the message.</summary>
    public const int Entries = 4;

    /// <summary>The <see cref="Channel"/> of an empty entry, or of a refusal.</summary>
    public const int NoChannel = 255;

    /// <summary>The ship, or station 0 for a broadcast.</summary>
    public StationId Station { get; init; }

    /// <summary>The logical channel, 0 to 71, or <see cref="NoChannel"/>.</summary>
    public int Channel { get; init; }

    /// <summary>The waveform, which also gives the direction. A number above 63 is read as link 0, which does not exist.</summary>
    public LinkId Link { get; init; }

    /// <summary>The session, 1 to 255.</summary>
    public int Session { get; init; }

    /// <summary>The quality of the ship's uplink.</summary>
    public int Cqi { get; init; }

    /// <summary>Reads an entry of the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static ResourceAllocation Read(byte[] bytes, int at, int entry)
    {
        at += 3 + (8 * entry);
        return new()
        {
            Station = Wire.ReadStation(bytes, at),
            Channel = bytes[at + 4],
            Link = new LinkId(bytes[at + 5] < 64 ? bytes[at + 5] : 0),
            Session = bytes[at + 6],
            Cqi = bytes[at + 7],
        };
    }

    /// <summary>Writes the message with every entry empty, and returns its length.</summary>
    public static int WriteEmpty(byte[] bytes, int at)
    {
        for (int entry = 0; entry < Entries; entry++)
        {
            new ResourceAllocation { Channel = NoChannel }.Write(bytes, at, entry);
        }

        return Wire.WriteHeader(bytes, at, MessageType.ResourceAllocation, Length);
    }

    /// <summary>Fills an entry of the message that <see cref="WriteEmpty"/> wrote.</summary>
    public void Write(byte[] bytes, int at, int entry)
    {
        at += 3 + (8 * entry);
        Wire.WriteStation(bytes, at, Station);
        bytes[at + 4] = (byte)Channel;
        bytes[at + 5] = (byte)Link.Value;
        bytes[at + 6] = (byte)Session;
        bytes[at + 7] = (byte)Cqi;
    }
}

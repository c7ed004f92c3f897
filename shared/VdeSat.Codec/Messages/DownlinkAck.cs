namespace VdeSat.Codec;

/// <summary>Type 29: which downlink fragments of the last three subframes were lost (Annex 5 Table 79).</summary>
public readonly struct DownlinkAck
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 10;

    /// <summary>The satellite's ID.</summary>
    public int Satellite { get; init; }

    /// <summary>The ship.</summary>
    public StationId Station { get; init; }

    /// <summary>The quality of the downlink.</summary>
    public int Cqi { get; init; }

    /// <summary>The NACK mask of the subframe before <see cref="Mask1"/>'s.</summary>
    public int Mask0 { get; init; }

    /// <summary>The NACK mask of the subframe before the latest.</summary>
    public int Mask1 { get; init; }

    /// <summary>The NACK mask of the latest subframe; bit 0 is its first fragment.</summary>
    public int Mask2 { get; init; }

    /// <summary>Reads the message that <see cref="MessageReader"/> found at an offset.</summary>
    public static DownlinkAck Read(byte[] bytes, int at) => new()
    {
        Satellite = bytes[at + 1],
        Station = Wire.ReadStation(bytes, at + 2),
        Cqi = bytes[at + 6],
        Mask0 = bytes[at + 7],
        Mask1 = bytes[at + 8],
        Mask2 = bytes[at + 9],
    };

    /// <summary>Writes the message and returns its length.</summary>
    public int Write(byte[] bytes, int at)
    {
        bytes[at] = (byte)MessageType.DownlinkAck;
        bytes[at + 1] = (byte)Satellite;
        Wire.WriteStation(bytes, at + 2, Station);
        bytes[at + 6] = (byte)Cqi;
        bytes[at + 7] = (byte)Mask0;
        bytes[at + 8] = (byte)Mask1;
        bytes[at + 9] = (byte)Mask2;
        return Length;
    }
}

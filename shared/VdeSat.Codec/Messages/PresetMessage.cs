using System;

namespace VdeSat.Codec;

/// <summary>Types 24 to 28: five bytes from a ship to one of five destinations that the network sets (Annex 5 Table 86).</summary>
public static class PresetMessage
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 10;

    /// <summary>Bytes before the data.</summary>
    public const int HeaderLength = 5;

    /// <summary>Bytes of data.</summary>
    public const int DataLength = 5;

    /// <summary>Which destination, 0 to 4.</summary>
    public static int Preset(byte[] bytes, int at) => bytes[at] - (int)MessageType.Preset0;

    /// <summary>The ship.</summary>
    public static StationId Station(byte[] bytes, int at) => Wire.ReadStation(bytes, at + 1);

    /// <summary>Writes the message with the first five bytes of <paramref name="data"/>, and returns its length.</summary>
    public static int Write(byte[] bytes, int at, int preset, StationId station, byte[] data)
    {
        bytes[at] = (byte)((int)MessageType.Preset0 + preset);
        Wire.WriteStation(bytes, at + 1, station);
        Array.Copy(data, 0, bytes, at + HeaderLength, DataLength);
        return Length;
    }
}

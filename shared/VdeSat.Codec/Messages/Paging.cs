using System;

namespace VdeSat.Codec;

/// <summary>Type 11: up to eight ships that are to answer on the RAC (Annex 5 Table 70).</summary>
public static class Paging
{
    /// <summary>Bytes in the message.</summary>
    public const int Length = 35;

    /// <summary>Entries in the message.</summary>
    public const int Entries = 8;

    /// <summary>The ship in an entry; station 0 if it is empty.</summary>
    public static StationId Station(byte[] bytes, int at, int entry) => Wire.ReadStation(bytes, at + 3 + (4 * entry));

    /// <summary>Writes the message with every entry empty, and returns its length.</summary>
    public static int Write(byte[] bytes, int at)
    {
        Array.Clear(bytes, at, Length);
        return Wire.WriteHeader(bytes, at, MessageType.Paging, Length);
    }

    /// <summary>Fills an entry of a written message.</summary>
    public static void Set(byte[] bytes, int at, int entry, StationId station) => Wire.WriteStation(bytes, at + 3 + (4 * entry), station);
}

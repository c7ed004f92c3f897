namespace VdeSat.Codec;

/// <summary>
/// Types 18 and 34: one to six ships with a byte each. In a delivery notification (18, Annex 5 Table 77) the byte is the session,
/// or 0 for a short message. In a short message's acknowledgement (34, Table 81) it is 0 if the message was taken.
/// </summary>
public static class StationList
{
    /// <summary>Bytes before the entries.</summary>
    public const int HeaderLength = 4;

    /// <summary>Bytes in an entry.</summary>
    public const int EntryLength = 5;

    /// <summary>The most entries in a message.</summary>
    public const int MaxEntries = 6;

    /// <summary>The satellite's ID.</summary>
    public static int Satellite(byte[] bytes, int at) => bytes[at + 3];

    /// <summary>The number of entries.</summary>
    public static int Count(byte[] bytes, int at) => Wire.Read16(bytes, at + 1) / EntryLength;

    /// <summary>The ship in an entry; station 0 if it is empty.</summary>
    public static StationId Station(byte[] bytes, int at, int entry) => Wire.ReadStation(bytes, at + HeaderLength + (EntryLength * entry));

    /// <summary>The byte in an entry.</summary>
    public static int Value(byte[] bytes, int at, int entry) => bytes[at + HeaderLength + (EntryLength * entry) + 4];

    /// <summary>Writes the header for a number of entries, and returns the length with them.</summary>
    public static int Write(byte[] bytes, int at, MessageType type, int satellite, int count)
    {
        bytes[at + 3] = (byte)satellite;
        return Wire.WriteHeader(bytes, at, type, HeaderLength + (EntryLength * count));
    }

    /// <summary>Fills an entry.</summary>
    public static void Set(byte[] bytes, int at, int entry, StationId station, int value)
    {
        at += HeaderLength + (EntryLength * entry);
        Wire.WriteStation(bytes, at, station);
        bytes[at + 4] = (byte)value;
    }

    internal static bool IsLength(int length) =>
        length is > HeaderLength and <= HeaderLength + (EntryLength * MaxEntries) && (length - HeaderLength) % EntryLength == 0;
}

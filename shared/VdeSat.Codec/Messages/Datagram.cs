#if NET
using System;
using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace VdeSat.Codec;

/// <summary>
/// What the two ends put in a session, after M.2092-0 Annex 4 §3.1: type 1, whole size 3, destination 4, transaction ID 4, source 4,
/// sub-address 2, name length 1, name in UTF-8, content, and a CRC-32 of all before it.
/// </summary>
public sealed class Datagram
{
    /// <summary>Bytes beside the name and the content.</summary>
    public const int Overhead = HeaderLength + CrcLength;

    /// <summary>The longest name, in bytes of UTF-8.</summary>
    public const int MaxNameBytes = 255;

    /// <summary>The most that the size field can say.</summary>
    public const int MaxLength = 0xFF_FFFF;

    private const int HeaderLength = 19;
    private const int CrcLength = 4;

    /// <summary>The originator.</summary>
    public StationId Source { get; init; }

    /// <summary>The addressee, or station 0 for all ships.</summary>
    public StationId Destination { get; init; }

    /// <summary>The originator's number for the message, by which the addressee knows a second copy.</summary>
    public uint TransactionId { get; init; }

    /// <summary>The device or application behind the addressee's station.</summary>
    public ushort SubAddress { get; init; }

    /// <summary>The file name, which may be empty. It is the sender's text: clean it before using it in a path.</summary>
    public string Name { get; init; } = "";

    /// <summary>The user's bytes.</summary>
    public byte[] Content { get; init; } = [];

    /// <summary>Reads a datagram, or returns false if the bytes are not exactly one intact datagram.</summary>
    public static bool TryRead(ReadOnlySpan<byte> bytes, [NotNullWhen(true)] out Datagram? datagram)
    {
        datagram = null;
        if (!IsFramed(bytes) || bytes[HeaderLength - 1] > bytes.Length - Overhead)
        {
            return false;
        }

        byte[] copy = bytes.ToArray();
        int crcAt = copy.Length - CrcLength;
        if (Wire.Read32(copy, crcAt) != Checksum(copy, crcAt))
        {
            return false;
        }

        int nameLength = copy[HeaderLength - 1];
        datagram = new()
        {
            Destination = Wire.ReadStation(copy, 4),
            TransactionId = (uint)Wire.Read32(copy, 8),
            Source = Wire.ReadStation(copy, 12),
            SubAddress = (ushort)Wire.Read16(copy, 16),
            Name = Encoding.UTF8.GetString(copy, HeaderLength, nameLength),
            Content = copy[(HeaderLength + nameLength)..crcAt],
        };
        return true;
    }

    /// <summary>
    /// Whether bytes have a datagram's type and their own size in its size field. If they then fail to read, they are damaged.
    /// </summary>
    public static bool IsFramed(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= Overhead && LinkRules.IsDatagram(bytes[..4].ToArray(), bytes.Length);

    /// <summary>The datagram's bytes.</summary>
    /// <exception cref="InvalidOperationException">The name or the whole is too long.</exception>
    public byte[] ToBytes()
    {
        int nameLength = Encoding.UTF8.GetByteCount(Name);
        if (nameLength > MaxNameBytes || Content.Length > MaxLength - Overhead - nameLength)
        {
            throw new InvalidOperationException($"A datagram holds a name of {MaxNameBytes} bytes and {MaxLength} bytes in all, at most.");
        }

        byte[] bytes = new byte[Overhead + nameLength + Content.Length];
        Wire.Write32(bytes, 0, bytes.Length);
        bytes[0] = LinkRules.DatagramType;
        Wire.WriteStation(bytes, 4, Destination);
        Wire.Write32(bytes, 8, TransactionId);
        Wire.WriteStation(bytes, 12, Source);
        Wire.Write16(bytes, 16, SubAddress);
        bytes[HeaderLength - 1] = (byte)nameLength;
        Encoding.UTF8.GetBytes(Name, bytes.AsSpan(HeaderLength));
        Content.CopyTo(bytes, HeaderLength + nameLength);
        Wire.Write32(bytes, bytes.Length - CrcLength, Checksum(bytes, bytes.Length - CrcLength));
        return bytes;
    }

    /// <summary>
    /// Reads who sent a datagram, and under which number, if a session's first bytes are those of one for a destination, in a
    /// segment or not.
    /// </summary>
    internal static bool TryPeek(byte[] start, StationId destination, out StationId source, out uint transactionId)
    {
        int at = Segments.DatagramLength(start, 0, start.Length) > 0 ? Segments.HeaderLength : 0;
        bool isDatagram = start.Length >= at + HeaderLength && start[at] == LinkRules.DatagramType
            && Wire.ReadStation(start, at + 4) == destination;
        source = isDatagram ? Wire.ReadStation(start, at + 12) : default;
        transactionId = isDatagram ? (uint)Wire.Read32(start, at + 8) : 0;
        return isDatagram;
    }

    private static long Checksum(byte[] bytes, int length) => (uint)Crc.Crc32(bytes, 0, length);
}
#endif

using System.Buffers.Binary;
using System.Text;
using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>
/// An envelope is a datagram that holds another. Its name is one control character, which no user's file has, and which stands for
/// its kind and the version of its layout. Payloads carry and confirm it as they do any datagram.
/// </summary>
public static class Envelope
{
    public const string SealedName = "\u0001";
    public const string SignedName = "\u0002";
    public const string PartName = "\u0003";
    public const string ForwardName = "\u0004";

    /// <summary>Transaction ID 4, sub-address 2 and the name's length 1.</summary>
    internal const int FieldsLength = 7;

    private const int StationLength = 4;
    private const int SubAddressAt = 4;

    public static bool IsReserved(string name) => name is SealedName or SignedName or PartName or ForwardName;

    /// <summary>Addresses a file for another ship to the shore, which alone has the keys of both ships.</summary>
    public static Datagram Forward(Datagram file) =>
        Around(file, ForwardName, [.. BigEndian((uint)file.Destination.Value), .. Pack(file)], StationId.Shore);

    /// <summary>The file that a ship asks the shore to pass on, or null if the envelope is malformed.</summary>
    public static Datagram? Forwarded(Datagram envelope)
    {
        const uint GreatestMmsi = 999_999_999;
        if (envelope.Content.Length < StationLength)
        {
            return null;
        }

        uint ship = BinaryPrimitives.ReadUInt32BigEndian(envelope.Content);
        return ship is > 0 and <= GreatestMmsi && !new StationId(ship).IsShore
            ? Unpack(envelope.Content.AsSpan(StationLength), envelope.Source, new StationId(ship))
            : null;
    }

    internal static Datagram Around(Datagram file, string name, byte[] content, StationId? destination = null, uint? transactionId = null) => new()
    {
        Source = file.Source,
        Destination = destination ?? file.Destination,
        TransactionId = transactionId ?? file.TransactionId,
        Name = name,
        Content = content,
    };

    /// <summary>A datagram without its addresses and CRC, which the envelope has.</summary>
    internal static byte[] Pack(Datagram file)
    {
        byte[] name = Encoding.UTF8.GetBytes(file.Name);
        byte[] bytes = [.. BigEndian(file.TransactionId), 0, 0, checked((byte)name.Length), .. name, .. file.Content];
        BinaryPrimitives.WriteUInt16BigEndian(bytes.AsSpan(SubAddressAt), file.SubAddress);
        return bytes;
    }

    internal static Datagram? Unpack(ReadOnlySpan<byte> bytes, StationId source, StationId destination)
    {
        if (bytes.Length < FieldsLength || bytes.Length < FieldsLength + bytes[FieldsLength - 1])
        {
            return null;
        }

        int nameLength = bytes[FieldsLength - 1];
        string name = Encoding.UTF8.GetString(bytes.Slice(FieldsLength, nameLength));

        // Bytes that are not UTF-8 grow when they are replaced, and such a name could not be written again.
        return Encoding.UTF8.GetByteCount(name) > Datagram.MaxNameBytes ? null : new Datagram
        {
            Source = source,
            Destination = destination,
            TransactionId = BinaryPrimitives.ReadUInt32BigEndian(bytes),
            SubAddress = BinaryPrimitives.ReadUInt16BigEndian(bytes[SubAddressAt..]),
            Name = name,
            Content = bytes[(FieldsLength + nameLength)..].ToArray(),
        };
    }

    internal static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}

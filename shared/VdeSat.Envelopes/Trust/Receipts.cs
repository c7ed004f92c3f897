using System.Buffers.Binary;
using System.Security.Cryptography;

namespace VdeSat.Envelopes;

/// <summary>
/// Confirmations that only the holder of a ship's key can make. The standard's own bear no proof, so these travel as short messages.
/// </summary>
public static class Receipts
{
    /// <summary>The preset destination that an enrolled ship keeps for its receipts.</summary>
    public const int Preset = 4;

    /// <summary>The message type of that preset.</summary>
    public const int PresetType = 28;

    private const int ShipReceiptLength = 5;

    // From the shore: mark 1, a transaction ID 4, a bit for it and each of the next 63, and 10 bytes of HMAC.
    private const byte Mark = 0xA7;
    private const int BitsAt = 5;
    private const int Bits = 64;
    private const int TagAt = 13;
    private const int ShoreReceiptLength = 23;

    /// <summary>A ship's word that it has all that was in a sealed envelope.</summary>
    public static byte[] FromShip(ShipKey key, long sealId)
    {
        Span<byte> id = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(id, sealId);
        return key.Authenticate("receipt up", id)[..ShipReceiptLength];
    }

    public static bool IsFromShip(ShipKey key, long sealId, ReadOnlySpan<byte> receipt) =>
        CryptographicOperations.FixedTimeEquals(FromShip(key, sealId), receipt);

    /// <summary>The shore's word that some of a ship's transactions have reached their destinations, in as few messages as will do.</summary>
    public static IEnumerable<byte[]> FromShore(ShipKey key, IEnumerable<uint> transactionIds)
    {
        var left = new Queue<uint>(transactionIds.Order());
        while (left.TryPeek(out uint first))
        {
            ulong bits = 0;
            while (left.TryPeek(out uint id) && id - first < Bits)
            {
                bits |= 1UL << (int)(left.Dequeue() - first);
            }

            byte[] body = [Mark, .. Envelope.BigEndian(first), .. new byte[sizeof(ulong)]];
            BinaryPrimitives.WriteUInt64BigEndian(body.AsSpan(BitsAt), bits);
            yield return [.. body, .. ShoreTag(key, body)];
        }
    }

    /// <summary>The transactions that a short message confirms, or null if it is no receipt under this key.</summary>
    public static List<uint>? ReadFromShore(ShipKey key, ReadOnlySpan<byte> message)
    {
        if (message.Length != ShoreReceiptLength || message[0] != Mark
            || !CryptographicOperations.FixedTimeEquals(ShoreTag(key, message[..TagAt]), message[TagAt..]))
        {
            return null;
        }

        uint first = BinaryPrimitives.ReadUInt32BigEndian(message[1..]);
        ulong bits = BinaryPrimitives.ReadUInt64BigEndian(message[BitsAt..]);
        return [.. Enumerable.Range(0, Bits).Where(bit => ((bits >> bit) & 1) != 0).Select(bit => first + (uint)bit)];
    }

    private static byte[] ShoreTag(ShipKey key, ReadOnlySpan<byte> body) => key.Authenticate("receipt down", body)[..(ShoreReceiptLength - TagAt)];
}

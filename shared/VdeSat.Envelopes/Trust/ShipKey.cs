using System.Buffers.Binary;
using System.Security.Cryptography;
using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>What was in a sealed envelope.</summary>
/// <param name="File">The datagram.</param>
/// <param name="Frame">For one to a ship, the frame in which it expires. For one from a ship, the frame in which it was sealed.</param>
/// <param name="SealId">What a receipt for the envelope names.</param>
public sealed record Unsealed(Datagram File, long Frame, long SealId);

/// <summary>
/// The secret that one ship shares with the gateway. HKDF-SHA-256 (RFC 5869) draws a key from it for each purpose and direction, so
/// that nothing can be played back to its sender.
/// </summary>
/// <remarks>
/// A sealed envelope holds a frame number 4, a nonce 12, AES-256-GCM's tag 16 and the ciphertext. The nonce is an HMAC of all that is
/// sealed, so it repeats only for the very same envelope, even after a restart or a restored backup. No counter need be kept.
/// </remarks>
public sealed class ShipKey
{
    public const int SecretLength = 32;

    private const int FrameLength = 4;
    private const int NonceLength = 12;
    private const int TagLength = 16;
    private const int HeaderLength = FrameLength + NonceLength + TagLength;

    private readonly byte[] _secret;

    public ShipKey(StationId ship, byte[] secret)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(secret.Length, SecretLength);
        (Ship, _secret) = (ship, secret);
    }

    public StationId Ship { get; }

    /// <summary>What a receipt for a sealed envelope names.</summary>
    public static long SealIdOf(Datagram envelope) => BinaryPrimitives.ReadInt64BigEndian(envelope.Content.AsSpan(FrameLength));

    /// <summary>Seals a datagram to the ship or from it. <see cref="Unsealed.Frame"/> says what the frame is.</summary>
    public Datagram Seal(Datagram file, long frame)
    {
        byte[] plain = Envelope.Pack(file);
        byte[] stamp = Envelope.BigEndian(uint.CreateSaturating(frame));
        byte[] bound = Bound(file, stamp);
        byte[] nonce = Authenticate($"nonce {DirectionOf(file)}", [.. bound, .. plain])[..NonceLength];
        byte[] content = [.. stamp, .. nonce, .. new byte[TagLength + plain.Length]];
        using var cipher = new AesGcm(Derive($"cipher {DirectionOf(file)}"), TagLength);
        cipher.Encrypt(nonce, plain, content.AsSpan(HeaderLength), content.AsSpan(HeaderLength - TagLength, TagLength), bound);
        return Envelope.Around(file, Envelope.SealedName, content, transactionId: BinaryPrimitives.ReadUInt32BigEndian(nonce));
    }

    /// <summary>Opens an envelope, or returns null if it was not sealed with this key just as it is.</summary>
    public Unsealed? Open(Datagram envelope)
    {
        ReadOnlySpan<byte> content = envelope.Content;
        if (content.Length < HeaderLength)
        {
            return null;
        }

        byte[] plain = new byte[content.Length - HeaderLength];
        using var cipher = new AesGcm(Derive($"cipher {DirectionOf(envelope)}"), TagLength);
        try
        {
            cipher.Decrypt(
                content.Slice(FrameLength, NonceLength), content[HeaderLength..], content.Slice(HeaderLength - TagLength, TagLength), plain,
                Bound(envelope, content[..FrameLength]));
        }
        catch (AuthenticationTagMismatchException)
        {
            return null;
        }

        return Envelope.Unpack(plain, envelope.Source, envelope.Destination) is { } file
            ? new Unsealed(file, BinaryPrimitives.ReadUInt32BigEndian(content), SealIdOf(envelope))
            : null;
    }

    internal byte[] Authenticate(string purpose, ReadOnlySpan<byte> bytes) => HMACSHA256.HashData(Derive(purpose), bytes);

    private static byte[] Bound(Datagram file, ReadOnlySpan<byte> stamp) =>
        [.. Envelope.BigEndian((uint)file.Source.Value), .. Envelope.BigEndian((uint)file.Destination.Value), .. stamp];

    private string DirectionOf(Datagram file) => file.Destination == Ship ? "down" : "up";

    private byte[] Derive(string purpose) => HKDF.DeriveKey(
        HashAlgorithmName.SHA256, _secret, SecretLength, Envelope.BigEndian((uint)Ship.Value), System.Text.Encoding.ASCII.GetBytes($"VdeSat 1 {purpose}"));
}

using System.Buffers.Binary;
using System.Buffers.Text;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using VdeSat.Codec;

namespace VdeSat.Envelopes;

/// <summary>A broadcast with its expiry, and an ECDSA P-256 signature over both.</summary>
/// <param name="File">The datagram.</param>
/// <param name="ExpiryFrame">The last frame in which a ship may take it.</param>
/// <param name="Signature">The signature of <see cref="Digest"/>: r and s, of 32 bytes each.</param>
public sealed record SignedBroadcast(Datagram File, uint ExpiryFrame, byte[] Signature)
{
    /// <summary>The most that an envelope may unpack to: the largest single message, and its name.</summary>
    public const int MaxUnpackedBytes = (1 << 20) + 1024;

    private const int SignatureLength = 64;
    private const int ProofLength = sizeof(uint) + SignatureLength;
    private const int BodyAt = ProofLength + sizeof(uint);
    private const string NamePrefix = "signed1.";
    private const int BrotliQuality = 9;
    private const int BrotliWindowBits = 22;

    private static readonly int FolderLength = NamePrefix.Length + Base64Url.GetEncodedLength(ProofLength);

    private byte[] Proof => [.. Envelope.BigEndian(ExpiryFrame), .. Signature];

    /// <summary>What is signed. The board's key signs it, and no board begins with these words.</summary>
    public static byte[] Digest(Datagram file, uint expiryFrame) => SHA256.HashData(
        [.. "VdeSat broadcast 1"u8, .. Envelope.BigEndian(expiryFrame), .. Envelope.BigEndian((uint)file.Source.Value), .. Envelope.Pack(file)]);

    /// <summary>Reads either form, or returns null if a datagram has neither or is malformed. It does not check the signature.</summary>
    public static SignedBroadcast? Read(Datagram datagram) => datagram.Name == Envelope.SignedName ? FromEnvelope(datagram) : FromName(datagram);

    public bool IsSignedBy(ECDsa key) => key.VerifyHash(Digest(File, ExpiryFrame), Signature);

    /// <summary>The form for present terminals: expiry 4, signature 64, the unpacked length 4 (0 if not compressed), and the datagram.</summary>
    public Datagram ToEnvelope()
    {
        byte[] plain = Envelope.Pack(File);
        byte[] packed = new byte[plain.Length - 1];
        byte[] content = BrotliEncoder.TryCompress(plain, packed, out int length, BrotliQuality, BrotliWindowBits)
            ? [.. Proof, .. Envelope.BigEndian((uint)plain.Length), .. packed.AsSpan(0, length)]
            : [.. Proof, .. Envelope.BigEndian(0), .. plain];
        return Envelope.Around(File, Envelope.SignedName, content);
    }

    /// <summary>
    /// The form for a fleet with ships of the first release: the proof is a folder before the file's name, which they drop as they save
    /// the file. Null if the name leaves no room.
    /// </summary>
    public Datagram? ToNamed()
    {
        string name = $"{NamePrefix}{Base64Url.EncodeToString(Proof)}/{File.Name}";
        return Encoding.UTF8.GetByteCount(name) <= Datagram.MaxNameBytes ? Renamed(File, name) : null;
    }

    private static SignedBroadcast? FromEnvelope(Datagram envelope)
    {
        if (envelope.Content.Length < BodyAt)
        {
            return null;
        }

        ReadOnlySpan<byte> body = envelope.Content.AsSpan(BodyAt);
        uint length = BinaryPrimitives.ReadUInt32BigEndian(envelope.Content.AsSpan(ProofLength));
        if (length > MaxUnpackedBytes)
        {
            return null;
        }

        if (length > 0)
        {
            byte[] plain = new byte[length];
            if (!BrotliDecoder.TryDecompress(body, plain, out int written) || written != length)
            {
                return null;
            }

            body = plain;
        }

        return Envelope.Unpack(body, envelope.Source, envelope.Destination) is { } file ? With(file, envelope.Content) : null;
    }

    private static SignedBroadcast? FromName(Datagram file)
    {
        string name = file.Name;
        if (name.Length <= FolderLength || name[FolderLength] != '/' || !name.StartsWith(NamePrefix, StringComparison.Ordinal))
        {
            return null;
        }

        byte[] proof = new byte[ProofLength];
        Base64Url.DecodeFromChars(name.AsSpan(NamePrefix.Length..FolderLength), proof, out _, out int length);
        return length == ProofLength ? With(Renamed(file, name[(FolderLength + 1)..]), proof) : null;
    }

    private static SignedBroadcast With(Datagram file, byte[] proof) =>
        new(file, BinaryPrimitives.ReadUInt32BigEndian(proof), proof[sizeof(uint)..ProofLength]);

    private static Datagram Renamed(Datagram file, string name) => new()
    {
        Source = file.Source,
        Destination = file.Destination,
        TransactionId = file.TransactionId,
        SubAddress = file.SubAddress,
        Name = name,
        Content = file.Content,
    };
}

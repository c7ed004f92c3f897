using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;

namespace VdeSat.Feeder;

/// <summary>The secret that one satellite shares with the ground. It seals frames and yields the satellite's broker password.</summary>
public sealed class FeederKey
{
    public const int Bytes = 32;

    private const int TagBytes = HMACSHA256.HashSizeInBytes;

    private readonly byte[] _secret;

    /// <param name="secret">The 32 bytes.</param>
    /// <param name="brokerPassword">Where the key comes of a rotation, the password that the first key of its line yielded.</param>
    public FeederKey(ReadOnlySpan<byte> secret, string? brokerPassword = null)
    {
        if (secret.Length != Bytes)
        {
            throw new FormatException($"A feeder key has {Bytes * 2} hexadecimal digits.");
        }

        _secret = secret.ToArray();

        // No topic is spelt like this label, so the broker, which sees the password, learns nothing that seals a frame.
        BrokerPassword = brokerPassword ?? Convert.ToHexStringLower(Tag("broker password", []));
    }

    public string BrokerPassword { get; }

    /// <summary>Names the key, and tells nothing about it.</summary>
    public long Id => BinaryPrimitives.ReadInt64LittleEndian(Tag("key id", [])) & long.MaxValue;

    public static FeederKey Generate() => new(RandomNumberGenerator.GetBytes(Bytes));

    public static FeederKey Parse(string hex, string? brokerPassword = null) => new(Convert.FromHexString(hex.Trim()), brokerPassword);

    /// <summary>A number that nobody can foresee, never 0. Only its equality with another ever matters.</summary>
    public static ulong Nonce() => BinaryPrimitives.ReadUInt64LittleEndian(RandomNumberGenerator.GetBytes(sizeof(ulong))) | 1;

    /// <summary>The key that follows this one in a rotation. The broker's password stays, since the broker takes no part.</summary>
    public FeederKey Next(ReadOnlySpan<byte> salt) => new(Tag("next key", salt), BrokerPassword);

    public string ToHex() => Convert.ToHexStringLower(_secret);

    public byte[] Seal(string topic, Frame frame) => Seal(topic, frame.ToByteArray());

    /// <summary>The topic is under the seal, which binds a frame to one satellite and one direction.</summary>
    public byte[] Seal(string topic, ReadOnlySpan<byte> body) => [.. body, .. Tag(topic, body)];

    /// <summary>The frame, or null if it is forged or malformed. Nothing is parsed before the seal is checked.</summary>
    public Frame? Open(string topic, ReadOnlySpan<byte> message)
    {
        if (message.Length is < TagBytes or > FeederLimits.PacketBytes
            || !CryptographicOperations.FixedTimeEquals(Tag(topic, message[..^TagBytes]), message[^TagBytes..]))
        {
            return null;
        }

        try
        {
            return FrameShape.IsBounded(message[..^TagBytes]) ? Frame.Parser.ParseFrom(message[..^TagBytes]) : null;
        }
        catch (Exception e) when (e is InvalidProtocolBufferException or InvalidOperationException)
        {
            return null;
        }
    }

    private byte[] Tag(string label, ReadOnlySpan<byte> body)
    {
        using var hmac = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, _secret);
        hmac.AppendData(Encoding.UTF8.GetBytes(label + '\0'));
        hmac.AppendData(body);
        return hmac.GetHashAndReset();
    }
}

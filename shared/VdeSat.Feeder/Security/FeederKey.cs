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

    public FeederKey(ReadOnlySpan<byte> secret)
    {
        if (secret.Length != Bytes)
        {
            throw new FormatException($"A feeder key has {Bytes * 2} hexadecimal digits.");
        }

        _secret = secret.ToArray();

        // No topic is spelt like this label, so the broker, which sees the password, learns nothing that seals a frame.
        BrokerPassword = Convert.ToHexStringLower(Tag("broker password", []));
    }

    public string BrokerPassword { get; }

    public static FeederKey Generate() => new(RandomNumberGenerator.GetBytes(Bytes));

    public static FeederKey Parse(string hex) => new(Convert.FromHexString(hex.Trim()));

    /// <summary>A number that nobody can foresee, never 0. Only its equality with another ever matters.</summary>
    public static ulong Nonce() => BinaryPrimitives.ReadUInt64LittleEndian(RandomNumberGenerator.GetBytes(sizeof(ulong))) | 1;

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

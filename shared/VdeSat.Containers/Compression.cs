using System.Buffers;
using System.IO.Compression;

namespace VdeSat.Containers;

/// <summary>How long compressing may take.</summary>
public enum Effort
{
    /// <summary>Milliseconds, for a station that must keep to its slots.</summary>
    Quick,

    /// <summary>Up to about a tenth of a second, for a tenth fewer bytes.</summary>
    Thorough,
}

/// <summary>Brotli (RFC 7932), behind the length that it unpacks to.</summary>
public static class Compression
{
    private const int TrialQuality = 1;
    private const int QuickQuality = 5;
    private const int ThoroughQuality = 11;
    private const int MaxThoroughBytes = 96 << 10;
    private const int WindowBits = 20;
    private const int SampleBytes = 16 << 10;
    private const int MaxLengthFieldBytes = 4;

    /// <summary>About how long some bytes will be when packed, judged from the first of them.</summary>
    public static int Estimate(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> sample = bytes[..Math.Min(bytes.Length, SampleBytes)];
        return Squeeze(sample, TrialQuality) is { } packed ? (int)((long)bytes.Length * packed.Length / sample.Length) : bytes.Length;
    }

    /// <summary>The packed bytes, or null if they would be no fewer.</summary>
    public static byte[]? Pack(ReadOnlySpan<byte> bytes, Effort effort)
    {
        if (bytes.Length > Container.MaxUnpackedBytes || Squeeze(bytes, QuickQuality) is not { } packed)
        {
            return null;
        }

        // What barely shrinks is not worth the slowest search.
        if (effort == Effort.Thorough && bytes.Length <= MaxThoroughBytes && packed.Length < bytes.Length * 0.9
            && Squeeze(bytes, ThoroughQuality) is { } tighter && tighter.Length < packed.Length)
        {
            packed = tighter;
        }

        using MemoryStream stream = new();
        using BinaryWriter writer = new(stream);
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(packed);
        return stream.ToArray();
    }

    /// <summary>Unpacks into exactly the stated length, so that a bomb costs no more than the limit, whatever it states.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or unpack to more than the limit.</exception>
    public static byte[] Unpack(byte[] packed, int limitBytes)
    {
        using BinaryReader reader = new(new MemoryStream(packed));
        int length;
        try
        {
            length = reader.ReadCount(int.MaxValue);
        }
        catch (EndOfStreamException)
        {
            throw new InvalidDataException("a compressed part is cut short");
        }

        if (length > limitBytes)
        {
            throw new InvalidDataException($"it would unpack to more than the limit of {Container.MaxUnpackedBytes} bytes");
        }

        byte[] bytes = new byte[length];
        using BrotliDecoder decoder = default;
        OperationStatus status = decoder.Decompress(packed.AsSpan((int)reader.BaseStream.Position), bytes, out int read, out int written);
        return status == OperationStatus.Done && written == length && read == reader.Remaining()
            ? bytes
            : throw new InvalidDataException($"a compressed part does not unpack to the {length} bytes that it states");
    }

    private static byte[]? Squeeze(ReadOnlySpan<byte> bytes, int quality)
    {
        if (bytes.Length <= MaxLengthFieldBytes + 1)
        {
            return null;
        }

        byte[] room = new byte[bytes.Length - MaxLengthFieldBytes - 1];
        return BrotliEncoder.TryCompress(bytes, room, out int written, quality, WindowBits) ? room[..written] : null;
    }
}

using static System.Buffers.Binary.BinaryPrimitives;

namespace VdeSat.Modem;

/// <summary>SatDump's <c>.ziq</c>: a signature, whether zstd follows, the sample size, the rate, and a note of a stated length.</summary>
internal static class ZiqHeader
{
    public const string Extension = ".ziq";

    private const int Bytes = 22;
    private const int CompressedAt = 4;
    private const int BitsAt = 5;
    private const int RateAt = 6;
    private const int NoteLengthAt = 14;
    private const int MaxNoteBytes = 1 << 20;

    public static bool IsAt(ReadOnlySpan<byte> start) => start.StartsWith("ZIQ_"u8);

    public static (RecordingLayout, ByteSource) Read(ByteSource bytes, string name, Action<string> warn)
    {
        ReadOnlySpan<byte> header = bytes.Peek(Bytes);
        if (header.Length < Bytes || header[CompressedAt] > 1 || header[BitsAt] is not (8 or 16 or 32)
            || ReadUInt64LittleEndian(header[NoteLengthAt..]) > MaxNoteBytes)
        {
            throw new InvalidDataException($"{name}: its ZIQ header is damaged or cut short");
        }

        bool compressed = header[CompressedAt] == 1;
        ulong rateHz = ReadUInt64LittleEndian(header[RateAt..]);
        var layout = new RecordingLayout
        {
            Format = new SampleFormat(header[BitsAt] == 32 ? 'f' : 'i', header[BitsAt]),
            SampleRateHz = rateHz > 0 ? rateHz : null,
        };
        bytes.Skip(Bytes + ReadInt64LittleEndian(header[NoteLengthAt..]));

        // SatDump never closes its zstd frame.
        return (layout, compressed ? new ByteSource(new ZstdUnpacker(bytes, name, warn) { MayEndOpen = true }) : bytes);
    }
}

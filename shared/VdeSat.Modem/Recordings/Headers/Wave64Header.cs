using static System.Buffers.Binary.BinaryPrimitives;

namespace VdeSat.Modem;

/// <summary>Sony's Wave64: WAV with a GUID to name each chunk, 64-bit sizes that include the chunk's header, and chunks on 8 bytes.</summary>
internal static class Wave64Header
{
    public const string Extension = ".w64";

    private const int GuidBytes = 16;
    private const int ChunkHeaderBytes = GuidBytes + sizeof(long);
    private const int Alignment = 8;
    private const long MaxChunkBytes = 1L << 56;

    private static ReadOnlySpan<byte> Riff => [0x72, 0x69, 0x66, 0x66, 0x2E, 0x91, 0xCF, 0x11, 0xA5, 0xD6, 0x28, 0xDB, 0x04, 0xC1, 0, 0];

    public static bool IsAt(ReadOnlySpan<byte> start) => start.StartsWith(Riff);

    public static RecordingLayout Read(ByteSource bytes, string name, Action<string> warn)
    {
        var layout = new RecordingLayout();
        bytes.Skip(ChunkHeaderBytes + GuidBytes);
        for (int chunks = 0; chunks < WavHeader.MaxChunks && bytes.Peek(ChunkHeaderBytes) is { Length: ChunkHeaderBytes } header; chunks++)
        {
            string id = WavHeader.Id(header);
            long size = Math.Clamp(ReadInt64LittleEndian(header[GuidBytes..]), ChunkHeaderBytes, MaxChunkBytes) - ChunkHeaderBytes;
            bytes.Skip(ChunkHeaderBytes);
            if (id == "data" && layout.Format is not null)
            {
                FindEnd(bytes, size, () => warn($"{name}: the length in the Wave64 header is wrong; reading all that is there"));
                return layout;
            }

            layout = WavHeader.With(layout, id, bytes.Peek((int)Math.Min(size, WavHeader.LongestParsedChunk)), name, warn);
            bytes.Skip((size + Alignment - 1) / Alignment * Alignment);
        }

        throw new InvalidDataException($"{name}: the Wave64 file has no {(layout.Format is null ? "'fmt '" : "'data'")} chunk; it may be cut short");
    }

    // A recorder that is killed leaves the length at zero, or at what it was when the header was last written.
    private static void FindEnd(ByteSource bytes, long stated, Action wrong)
    {
        const int LookAhead = Alignment + ChunkHeaderBytes;
        long statedEnd = bytes.Position + stated;
        if (!bytes.CanSeek || bytes.End is not { } fileEnd)
        {
            bytes.End = statedEnd;
            bytes.GoesOn = () => !EndsSamples(bytes.Peek(LookAhead), statedEnd);
        }
        else if (statedEnd <= fileEnd && EndsSamples(bytes.PeekAt(statedEnd, LookAhead), statedEnd))
        {
            bytes.End = statedEnd;
        }
        else
        {
            wrong();
        }
    }

    // A chunk's size has its high bytes clear, and so has silence; but silence has no name.
    private static bool EndsSamples(ReadOnlySpan<byte> next, long position)
    {
        int padding = (int)(-position & (Alignment - 1));
        if (next.Length < padding + ChunkHeaderBytes)
        {
            return next.Length <= padding;
        }

        return ReadInt64LittleEndian(next[(padding + GuidBytes)..]) is >= ChunkHeaderBytes and < int.MaxValue;
    }
}

using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using static System.Buffers.Binary.BinaryPrimitives;

namespace VdeSat.Modem;

/// <summary>Reads a WAV or RF64 file up to its first sample, and works out where the samples end.</summary>
internal static partial class WavHeader
{
    public const int LongestParsedChunk = 1 << 16;
    public const int MaxChunks = 1000;

    private const int ChunkHeaderBytes = 8;
    private const int MaxChannels = 2 * RecordingLayout.MaxChannels;

    public static bool IsWav(ReadOnlySpan<byte> start) =>
        start.Length >= 12 && Id(start) is "RIFF" or "RF64" or "BW64" && Id(start[8..]) == "WAVE";

    public static RecordingLayout Read(ByteSource bytes, string name, Action<string> warn)
    {
        var layout = new RecordingLayout();
        long? longDataSize = null;
        bytes.Skip(12);
        for (int chunks = 0; chunks < MaxChunks && bytes.Peek(ChunkHeaderBytes) is { Length: ChunkHeaderBytes } header; chunks++)
        {
            string id = Id(header);
            uint size = ReadUInt32LittleEndian(header[4..]);
            bytes.Skip(ChunkHeaderBytes);
            if (id == "data" && layout.Format is not null)
            {
                long stated = size is uint.MaxValue or 0 ? longDataSize ?? size : size;
                return FindEnd(bytes, stated, layout, () => warn($"{name}: the length in the WAV header is wrong; reading all that is there"));
            }

            ReadOnlySpan<byte> body = bytes.Peek((int)Math.Min(size, LongestParsedChunk));
            layout = With(layout, id, body, name, warn);
            if (id == "ds64" && body.Length >= 16)
            {
                longDataSize = Math.Clamp(ReadInt64LittleEndian(body[8..]), 0, long.MaxValue / 2);
            }

            // Odd chunks should be padded, and some writers forget.
            bytes.Skip(size);
            bytes.Skip(size % 2 == 1 && !IsChunk(bytes.Peek(ChunkHeaderBytes), uint.MaxValue) ? 1 : 0);
        }

        throw new InvalidDataException($"{name}: the WAV file has no {(layout.Format is null ? "'fmt '" : "'data'")} chunk; it may be cut short");
    }

    public static string Id(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes[..4]);

    /// <summary>Adds what a chunk says of the samples.</summary>
    public static RecordingLayout With(RecordingLayout layout, string id, ReadOnlySpan<byte> body, string name, Action<string> warn) => id switch
    {
        "fmt " => WithFormat(layout, body, name, warn),
        "auxi" => layout with { CentreHz = Centre(body) },
        _ => layout,
    };

    private static RecordingLayout WithFormat(RecordingLayout layout, ReadOnlySpan<byte> body, string name, Action<string> warn)
    {
        const int Pcm = 1, Float = 3, Extensible = 0xFFFE;
        if (body.Length < 16)
        {
            throw new InvalidDataException($"{name}: the WAV file's 'fmt ' chunk is cut short");
        }

        int tag = ReadUInt16LittleEndian(body);
        if (tag == Extensible && body.Length >= 26)
        {
            tag = ReadUInt16LittleEndian(body[24..]);
        }

        int channels = ReadUInt16LittleEndian(body[2..]);
        uint rate = ReadUInt32LittleEndian(body[4..]);
        int bits = (ReadUInt16LittleEndian(body[14..]) + 7) / 8 * 8;
        var format = new SampleFormat((tag, bits) switch { (Float, _) => 'f', (_, 8) => 'u', _ => 'i' }, bits);
        if (tag is not (Pcm or Float) || !format.IsSupported)
        {
            throw new InvalidDataException($"{name}: WAV encoding {tag} with {bits} bits is not supported; save it as PCM or float");
        }

        if (channels is 0 or > MaxChannels || channels % 2 == 1)
        {
            throw new InvalidDataException(
                $"{name}: the WAV file has {channels} channel(s), but IQ needs two for each tuner; record baseband, not demodulated audio");
        }

        if (channels > 2)
        {
            warn($"{name}: the recording has {channels / 2} IQ pairs; reading the first");
        }

        return layout with { Format = format, SampleRateHz = rate > 0 ? rate : null, Channels = channels / 2 };
    }

    // SpectraVue, SDR# and HDSDR put the centre after two 16-byte times; SDR Console writes XML.
    private static double? Centre(ReadOnlySpan<byte> body)
    {
        if (body is [(byte)'<', ..] or [0xFF, 0xFE, ..])
        {
            Match match = XmlCentre().Match(Encoding.Latin1.GetString(body).Replace("\0", "", StringComparison.Ordinal));
            return match.Success ? double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture) : null;
        }

        return body.Length >= 36 && ReadUInt32LittleEndian(body[32..]) is > 0 and var hz ? hz : null;
    }

    // A recorder that is killed leaves the length at zero or at a placeholder, and one past 4 GiB wraps it.
    private static RecordingLayout FindEnd(ByteSource bytes, long stated, RecordingLayout layout, Action wrong)
    {
        long statedEnd = bytes.Position + stated;
        if (!bytes.CanSeek || bytes.End is not { } fileEnd)
        {
            bytes.End = stated is uint.MaxValue ? null : statedEnd;
            bytes.GoesOn = () => bytes.Peek(ChunkHeaderBytes) is { IsEmpty: false } next && !IsChunk(next, 1 << 24);
            return layout;
        }

        bool right = statedEnd <= fileEnd
            && (fileEnd - statedEnd < 2 || IsChunk(bytes.PeekAt(statedEnd + (stated % 2), ChunkHeaderBytes), fileEnd - statedEnd));
        if (!right)
        {
            wrong();
        }

        bytes.End = right ? statedEnd : StartOfTrailingChunks(bytes, fileEnd);
        byte[] tail = bytes.PeekAt(bytes.End.Value, (int)Math.Min(fileEnd - bytes.End.Value, LongestParsedChunk));
        return layout.CentreHz is null && tail.AsSpan().IndexOf("auxi"u8) is >= 0 and var at && at + ChunkHeaderBytes < tail.Length
            ? layout with { CentreHz = Centre(tail.AsSpan(at + ChunkHeaderBytes)) }
            : layout;
    }

    // Text read as float samples is enormous, so chunks that lead exactly to the end of the file are left out.
    private static long StartOfTrailingChunks(ByteSource bytes, long fileEnd)
    {
        long from = Math.Max(bytes.Position, fileEnd - LongestParsedChunk);
        byte[] tail = bytes.PeekAt(from, (int)(fileEnd - from));
        var starts = new HashSet<long> { tail.Length, tail.Length + 1 };
        for (int at = tail.Length - ChunkHeaderBytes; at >= 0; at--)
        {
            long size = ReadUInt32LittleEndian(tail.AsSpan(at + 4));
            if (starts.Contains(at + ChunkHeaderBytes + size + (size % 2)) && IsChunk(tail.AsSpan(at), tail.Length))
            {
                starts.Add(at);
            }
        }

        return from + starts.Min();
    }

    private static bool IsChunk(ReadOnlySpan<byte> header, long room) => header.Length >= ChunkHeaderBytes
        && Id(header).All(letter => char.IsAsciiLetterOrDigit(letter) || letter is ' ' or '_') && ReadUInt32LittleEndian(header[4..]) <= room;

    [GeneratedRegex("RadioCenterFreq=\"([0-9]{1,12})")]
    private static partial Regex XmlCentre();
}

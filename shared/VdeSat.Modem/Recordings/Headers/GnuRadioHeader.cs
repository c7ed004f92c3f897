using static System.Buffers.Binary.BinaryPrimitives;

namespace VdeSat.Modem;

/// <summary>One header of GNU Radio's File Meta Sink, which writes a new one for every tag and every million samples.</summary>
/// <remarks>It is a serialised dictionary of a fixed size, and a second one of extras. Only the keys that are needed are looked up.</remarks>
/// <param name="Layout">Format, rate and centre.</param>
/// <param name="DataBytes">The length of the samples that it describes. It is zero until the sink has finished them.</param>
/// <param name="TimeS">The radio's clock at the first of them, from an epoch of its own.</param>
internal sealed record GnuRadioHeader(RecordingLayout Layout, long DataBytes, decimal? TimeS)
{
    public const int FixedBytes = 149;

    private const int MaxBytes = 1 << 20;

    private enum Tag : byte
    {
        True = 0,
        Symbol = 2,
        Int32 = 3,
        Double = 4,
        Pair = 7,
        Dictionary = 9,
        UInt64 = 11,
        Tuple = 12,
        Int64 = 13,
    }

    private enum ItemType
    {
        Byte = 0,
        Short = 1,
        Int = 2,
        Float = 5,
        Double = 6,
    }

    public static bool IsAt(ReadOnlySpan<byte> start) =>
        start is [(byte)Tag.Dictionary or (byte)Tag.Pair, (byte)Tag.Pair, (byte)Tag.Symbol, 0, ..]
        && !Value(start[..Math.Min(start.Length, FixedBytes)], "strt"u8).IsEmpty;

    /// <summary>Consumes a header, or gives null if the bytes end before it does.</summary>
    public static GnuRadioHeader? Read(ByteSource bytes, string name)
    {
        ReadOnlySpan<byte> header = bytes.Peek(FixedBytes);
        if (header.Length < FixedBytes)
        {
            return null;
        }

        if (!IsAt(header) || Number(Value(header, "strt"u8)) is not (>= FixedBytes and <= MaxBytes and double length)
            || Number(Value(header, "bytes"u8)) is not (>= 0 and < long.MaxValue and double dataBytes))
        {
            throw new InvalidDataException($"{name}: the GNU Radio header at byte {bytes.Position} is damaged");
        }

        header = bytes.Peek((int)length);
        if (header.Length < length)
        {
            return null;
        }

        ReadOnlySpan<byte> fixedPart = header[..FixedBytes];
        var layout = new RecordingLayout
        {
            Format = Format(fixedPart),

            // The sink's rate is 1 unless the flowgraph sets it.
            SampleRateHz = Number(Value(fixedPart, "rx_rate"u8)) is > 1 and double rateHz ? rateHz : null,
            CentreHz = Number(Value(header[FixedBytes..], "rx_freq"u8)) is > 0 and double centreHz ? centreHz : null,
        };
        var result = new GnuRadioHeader(layout, (long)dataBytes, Time(Value(fixedPart, "rx_time"u8)));
        bytes.Skip(header.Length);
        return result;
    }

    /// <summary>Where these samples start a stretch of their own.</summary>
    public CaptureSegment SegmentAt(long sample) => new(sample) { TimeS = TimeS };

    private static SampleFormat? Format(ReadOnlySpan<byte> header)
    {
        SampleFormat? format = (ItemType?)Number(Value(header, "type"u8)) switch
        {
            ItemType.Byte => new SampleFormat('i', 8),
            ItemType.Short => new SampleFormat('i', 16),
            ItemType.Int => new SampleFormat('i', 32),
            ItemType.Float => new SampleFormat('f', 32),
            ItemType.Double => new SampleFormat('f', 64),
            _ => null,
        };
        bool holdsPairs = Value(header, "cplx"u8) is [(byte)Tag.True, ..] || Number(Value(header, "size"u8)) == format?.BytesPerSample;
        return holdsPairs ? format : null;
    }

    // A tuple of two: its tag and length, then whole seconds and a fraction.
    private static decimal? Time(ReadOnlySpan<byte> value)
    {
        const int WholeAt = 1 + sizeof(int), FractionAt = WholeAt + 1 + sizeof(long);
        return value is [(byte)Tag.Tuple, ..] && value.Length > FractionAt
            && Number(value[WholeAt..]) is >= 0 and < 1e12 and double whole && Number(value[FractionAt..]) is >= 0 and < 1e12 and double fraction
            ? (decimal)whole + (decimal)fraction
            : null;
    }

    private static ReadOnlySpan<byte> Value(ReadOnlySpan<byte> dictionary, ReadOnlySpan<byte> key)
    {
        ReadOnlySpan<byte> symbol = [(byte)Tag.Pair, (byte)Tag.Symbol, 0, (byte)key.Length, .. key];
        int at = dictionary.IndexOf(symbol);
        return at < 0 ? [] : dictionary[(at + symbol.Length)..];
    }

    private static double? Number(ReadOnlySpan<byte> value) => value switch
    {
        [(byte)Tag.Int32, .. { Length: >= sizeof(int) } rest] => ReadInt32BigEndian(rest),
        [(byte)Tag.Double, .. { Length: >= sizeof(double) } rest] when double.IsFinite(ReadDoubleBigEndian(rest)) => ReadDoubleBigEndian(rest),
        [(byte)Tag.UInt64 or (byte)Tag.Int64, .. { Length: >= sizeof(long) } rest] => ReadInt64BigEndian(rest),
        _ => null,
    };
}

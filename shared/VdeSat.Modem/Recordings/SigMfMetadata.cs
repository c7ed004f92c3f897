using System.Globalization;
using System.Text;
using System.Text.Json;

namespace VdeSat.Modem;

/// <summary>The parts of a <c>.sigmf-meta</c> file that say how to read the samples.</summary>
/// <param name="Layout">Format, rate, centre and segments.</param>
/// <param name="Dataset">The samples' file, where it is not the metadata's twin.</param>
/// <param name="TrailingBytes">Bytes after the last sample.</param>
internal sealed record SigMfMetadata(RecordingLayout Layout, string? Dataset, long TrailingBytes)
{
    private const int MaxBytes = 16 << 20;
    private const long MaxCount = 1L << 50;
    private const int TickDigits = 7;

    public static SigMfMetadata Read(Stream stream, string name, Action<string> warn)
    {
        var options = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        try
        {
            using var document = JsonDocument.Parse(Text(stream, name), options);
            return From(document.RootElement, text => warn($"{name}: {text}"));
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"{name}:{e.LineNumber + 1}: not valid JSON: {e.Message.Split(" LineNumber")[0]}");
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException)
        {
            throw new InvalidDataException($"{name}: {e.Message}");
        }
    }

    private static SigMfMetadata From(JsonElement root, Action<string> warn)
    {
        JsonElement global = Field(root, "global") ?? throw new FormatException("not SigMF metadata: it has no \"global\" object");
        JsonElement[] captures = Field(root, "captures") switch
        {
            { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray()],
            { } single => [single],
            null => [],
        };
        double[] centres = [.. captures.Append(global).Select(capture => Number(capture, "core:frequency")).OfType<double>().Distinct()];
        if (centres.Length > 1)
        {
            warn($"the radio was retuned while recording; all of it is read as if centred on {centres[0]} Hz");
        }

        long first = Count(global, "core:offset");
        var layout = new RecordingLayout
        {
            Format = Field(global, "core:datatype") is { } datatype ? Format(datatype.ToString()) : null,
            SampleRateHz = Number(global, "core:sample_rate"),
            CentreHz = centres.Length > 0 ? centres[0] : null,
            Start = Time(captures.FirstOrDefault()) is { } start && Count(captures[0], "core:sample_start") <= first ? start : null,
            Channels = (int)Math.Max(1, Count(global, "core:num_channels", RecordingLayout.MaxChannels)),
            Segments = new(captures.Select(capture => ToSegment(capture, first)).OrderBy(segment => segment.Sample)),
        };
        if (layout.Channels > 1)
        {
            warn($"the recording has {layout.Channels} channels; reading the first");
        }

        return new SigMfMetadata(layout, Field(global, "core:dataset")?.ToString(), Count(global, "core:trailing_bytes"));
    }

    private static CaptureSegment ToSegment(JsonElement capture, long first)
    {
        string fraction = Field(capture, "core:datetime")?.ToString().Split('.', ',').ElementAtOrDefault(1) ?? "";
        return new CaptureSegment(Count(capture, "core:sample_start") - first)
        {
            HeaderBytes = Count(capture, "core:header_bytes"),
            StreamIndex = StreamIndex(capture) - first,
            TimeS = (decimal?)Time(capture)?.UtcTicks / TimeSpan.TicksPerSecond,
            TimeStepS = Math.Pow(10, -Math.Min(fraction.TakeWhile(char.IsAsciiDigit).Count(), TickDigits)),
        };
    }

    // A radio that counts from 1970 passes what a double holds exactly. An index that makes no sense only leaves its gap unknown.
    private static long? StreamIndex(JsonElement capture) =>
        decimal.TryParse(Field(capture, "core:global_index")?.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal index)
        && index is >= 0 and <= long.MaxValue / 2 ? (long)index : null;

    private static DateTimeOffset? Time(JsonElement capture) => DateTimeOffset.TryParse(
        Field(capture, "core:datetime")?.ToString(), CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
        ? time
        : null;

    private static SampleFormat Format(string datatype) => SampleFormat.Parse(datatype) ?? throw new FormatException(
        $"core:datatype '{datatype[..Math.Min(datatype.Length, 40)]}' is " +
        $"{(datatype.StartsWith('r') ? "real, but IQ samples are needed" : "unknown")}; expected a complex type such as cf32_le or ci16_le");

    private static JsonElement? Field(JsonElement parent, string key) => parent.ValueKind != JsonValueKind.Object
        ? null
        : parent.EnumerateObject()
            .Where(field => field.Name.Trim().Equals(key, StringComparison.OrdinalIgnoreCase) && field.Value.ValueKind != JsonValueKind.Null)
            .Select(field => (JsonElement?)field.Value).LastOrDefault();

    private static double? Number(JsonElement parent, string key) => Field(parent, key)?.ToString() switch
    {
        null => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) => value,
        var text => throw new FormatException($"{key} is '{text[..Math.Min(text.Length, 40)]}', which is not a number"),
    };

    private static long Count(JsonElement parent, string key, long max = MaxCount) => (Number(parent, key) ?? 0) is var value
        && value >= 0 && value <= max ? (long)value : throw new FormatException($"{key} is {value}, outside 0 to {max}");

    private static string Text(Stream stream, string name)
    {
        using var content = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = stream.Read(block)) > 0;)
        {
            content.Write(block, 0, count);
            if (content.Length > MaxBytes)
            {
                throw new InvalidDataException($"{name}: larger than the limit of {MaxBytes >> 20} MiB for metadata");
            }
        }

        ReadOnlySpan<byte> bytes = content.GetBuffer().AsSpan(0, (int)content.Length);
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
        return encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\0', '\x1A');
    }
}

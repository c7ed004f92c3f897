using System.Text;

namespace VdeSat.Files;

/// <summary>Reads the files that users write, in whichever Unicode form their editor chose.</summary>
public static class UserText
{
    public const int DefaultMaxBytes = 4 << 20;

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    /// <summary>The file's text, with every line ending as <c>\n</c>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="maxBytes">A longer file is refused.</param>
    /// <param name="warn">
    /// If given, text that is not Unicode is read in the encoding detected, or else as Windows-1252, and this is told so. Otherwise it
    /// is refused.
    /// </param>
    public static string Read(string path, int maxBytes = DefaultMaxBytes, Action<string>? warn = null) =>
        Decode(ReadBytes(path, maxBytes), path, warn);

    /// <summary>A file's bytes. Pipes and devices have no length, so the limit is checked while reading.</summary>
    public static byte[] ReadBytes(string path, int maxBytes)
    {
        if (!File.Exists(path))
        {
            throw new InputException(path, 0, Directory.Exists(path) ? "this is a folder, not a file" : "no such file");
        }

        using FileStream file = File.OpenRead(path);
        using var content = new MemoryStream();
        byte[] block = new byte[64 << 10];
        for (int count; (count = file.Read(block)) > 0;)
        {
            if (content.Length + count > maxBytes)
            {
                throw new InputException(path, 0, $"the file is larger than the limit of {maxBytes:N0} bytes");
            }

            content.Write(block, 0, count);
        }

        return content.ToArray();
    }

    public static string Decode(ReadOnlySpan<byte> bytes, string source, Action<string>? warn = null) =>
        Clean(DecodeWide(bytes) ?? DecodeSingleBytes(bytes, source, warn), source);

    /// <summary>Decodes a file whose names must come out right, so that an encoding which is in doubt is refused and not guessed.</summary>
    /// <param name="bytes">The file.</param>
    /// <param name="source">Its name, for messages.</param>
    /// <param name="encodingName">The encoding that the user has named, if any. A byte-order mark overrules it.</param>
    /// <param name="warn">Told of an encoding that was detected.</param>
    public static string DecodeSurely(ReadOnlySpan<byte> bytes, string source, string? encodingName, Action<string> warn)
    {
        if (encodingName is not null)
        {
            Encoding encoding = TextEncodings.Find(encodingName)
                ?? throw new InputException($"{InputException.Quote(encodingName)} is not an encoding; write it like windows-1251");
            string? text = DecodeWide(bytes) ?? TextEncodings.TryDecode(bytes, bytes.StartsWith("\uFEFF"u8) ? Encoding.UTF8 : encoding);
            return Clean(text ?? throw new InputException(source, 0, $"the text is not in {InputException.Quote(encodingName)}"), source);
        }

        if (!bytes.Contains((byte)0) && DecodeWide(bytes) is null && !TextEncodings.IsUtf8(bytes)
            && (TextEncodings.WesternIfPlausible(bytes) ?? TextEncodings.Detect(bytes)) is null)
        {
            throw new InputException(
                source,
                0,
                "the text is not UTF-8, and its encoding is not sure; name it, as with --encoding windows-1251 or shift_jis, or save it as UTF-8");
        }

        return Decode(bytes, source, warn);
    }

    private static string? DecodeWide(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        _ => null,
    };

    private static string Clean(string text, string source)
    {
        // DOS tools end a file with Ctrl-Z, and a crash can pad one with NULs.
        text = text.TrimStart('\uFEFF').TrimEnd('\x1A', '\0').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        return text.Contains('\0', StringComparison.Ordinal) ? throw new InputException(source, 0, "this is not a text file") : text;
    }

    private static string DecodeSingleBytes(ReadOnlySpan<byte> bytes, string source, Action<string>? warn)
    {
        try
        {
            return StrictUtf8.GetString(bytes);
        }
        catch (DecoderFallbackException e)
        {
            int line = 1 + bytes[..Math.Clamp(e.Index, 0, bytes.Length)].Count((byte)'\n');
            if (bytes.Contains((byte)0))
            {
                throw new InputException(source, 0, "this is not a text file");
            }

            if (warn is null)
            {
                throw new InputException(source, line, "the text is not UTF-8 or UTF-16; save the file as UTF-8");
            }

            Encoding encoding = TextEncodings.Detect(bytes) ?? Encoding.GetEncoding(TextEncodings.Western);
            string name = encoding.CodePage == TextEncodings.Western ? "Windows-1252" : encoding.WebName;
            warn($"{source}:{line}: the text is not UTF-8, so it was read as {name}; save it as UTF-8 if names look wrong");
            return encoding.GetString(bytes);
        }
    }
}

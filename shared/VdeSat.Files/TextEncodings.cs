using System.Text;
using System.Text.Unicode;
using UtfUnknown;

namespace VdeSat.Files;

/// <summary>Finds text encodings by the names that people and programs give them, and by the look of the bytes where that is sure.</summary>
public static class TextEncodings
{
    /// <summary>Windows-1252, which is also what text that is labelled Latin-1 turns out to be.</summary>
    public const int Western = 1252;

    private const int Utf7 = 65_000;
    private const int Iso2022Jp = 50_220;
    private const int ShiftJis = 932;
    private const int FewestBytesToJudge = 12;
    private const int MostBytesToJudge = 64 << 10;

    // The detector takes a few words of one East Asian encoding for another, and is sure of it.
    private const int FewestBytesForAnyScript = 60;
    private const float SureConfidence = 0.8f;

    // Names score lower than prose, and no other alphabet scores as Russian at all.
    private const float SureRussianConfidence = 0.55f;

    private static readonly int[] Cyrillic = [1251, 20_866, 866];

    // What Western text has besides letters. The other signs of Windows-1252 are more likely letters of another code page.
    private const string WesternSigns = "\u00A0°’‘“”„–—…•€£§«»®©™µ²½¼´ºª·±×";

    /// <summary>Names that the platform lacks, and those under which programs write a larger character set than they say.</summary>
    private static readonly (int CodePage, string Names)[] Aliases =
    [
        (Western, "iso88591 latin1 l1 ansi"), (1254, "iso88599 latin5"), (874, "iso885911 tis620"), (65_001, "utf8 utf8mb4"),
        (932, "shiftjis sjis xsjis windows31j mskanji"), (51_932, "eucjp xeucjp"), (Iso2022Jp, "iso2022jp iso2022jp1 csiso2022jp"),
        (54_936, "gb2312 gb231280 gbk xgbk euccn eucgb2312cn cp936 windows936"), (949, "euckr ksc56011987 ksc5601 uhc"),
        (950, "big5 big5hkscs big5tw"),
        (20_866, "koi8r"), (21_866, "koi8u"), (10_000, "macroman"), (Utf7, "utf7 unicode11utf7"),
    ];

    static TextEncodings() => Register();

    /// <summary>Makes the code pages known to the platform, and so to libraries.</summary>
    public static void Register() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The encoding of a name such as <c>windows-1251</c>, <c>cp1251</c> or <c>Shift-JIS</c>, or null if there is none.</summary>
    public static Encoding? Find(string name)
    {
        string folded = Names.Fold(name);
        int codePage = Array.Find(Aliases, alias => alias.Names.Split(' ').Contains(folded)).CodePage;
        string digits = string.Concat(folded.SkipWhile(char.IsAsciiLetter));
        if (codePage == 0 && folded[..^digits.Length] is "" or "cp" or "xcp" or "win" or "windows" or "ms")
        {
            _ = int.TryParse(digits, out codePage);
        }

        try
        {
#pragma warning disable SYSLIB0001 // UTF-7 is unsafe where text is checked before it is decoded, and here it is decoded first.
            return codePage switch
            {
                0 => Encoding.GetEncoding(name.Trim()),
                Utf7 => new UTF7Encoding(),
                _ => Encoding.GetEncoding(codePage),
            };
#pragma warning restore SYSLIB0001
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Whether the bytes are UTF-8, and not ISO-2022-JP, whose bytes are ASCII too.</summary>
    public static bool IsUtf8(ReadOnlySpan<byte> bytes) => Utf8.IsValid(bytes) && !IsIso2022Jp(bytes);

    /// <summary>The text, or null if the bytes are not valid in the encoding.</summary>
    public static string? TryDecode(ReadOnlySpan<byte> bytes, Encoding encoding)
    {
        // The platform's UTF-7 uses its fallback for valid text too.
        if (encoding is UTF7Encoding)
        {
            return Ascii.IsValid(bytes) ? encoding.GetString(bytes) : null;
        }

        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        try
        {
            return strict.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }

    /// <summary>
    /// The encoding of text that is not UTF-8, where its letters' frequencies leave no doubt. The Latin code pages differ in too few
    /// letters for that, so they are never detected.
    /// </summary>
    public static Encoding? Detect(ReadOnlySpan<byte> bytes)
    {
        if (IsIso2022Jp(bytes))
        {
            return Encoding.GetEncoding(Iso2022Jp);
        }

        byte[] sample = ForeignWords(bytes);
        int foreignBytes = sample.Count(letter => letter > sbyte.MaxValue);
        if (foreignBytes < FewestBytesToJudge || WesternIfPlausible(bytes) is not null)
        {
            return null;
        }

        Encoding[] fitting = [.. Cyrillic.Select(Encoding.GetEncoding).Where(encoding => IsRussian(sample, encoding))];
        if (IsJapanese(sample))
        {
            fitting = [.. fitting, Encoding.GetEncoding(ShiftJis)];
        }

        if (fitting.Length == 0 && foreignBytes >= FewestBytesForAnyScript
            && CharsetDetector.DetectFromBytes(sample).Detected is { Confidence: >= SureConfidence } best
            && Find(best.EncodingName) is { } detected && IsMostlyNotLatin(detected.GetString(sample)))
        {
            fitting = [detected];
        }

        return fitting is [var only] && TryDecode(bytes, only) is not null ? only : null;
    }

    /// <summary>Windows-1252, if the text then reads as Western words with a few accents in them. Otherwise null.</summary>
    public static Encoding? WesternIfPlausible(ReadOnlySpan<byte> bytes)
    {
        var western = Encoding.GetEncoding(Western);
        string[] words = western.GetString(ForeignWords(bytes)).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        bool hasOddSigns = words.SelectMany(word => word)
            .Any(c => !char.IsAscii(c) && !WesternSigns.Contains(c, StringComparison.Ordinal) && (!char.IsLetter(c) || c is 'ƒ' or 'ˆ'));

        // Another alphabet, read as this one, gives words that are nearly all accents.
        int inAccentWords = words.Where(word => word.Length > 1 && 4 * Accents(word) >= 3 * word.Length).Sum(Accents);
        return hasOddSigns || 2 * inAccentWords > words.Sum(Accents) ? null : western;

        static int Accents(string word) => word.Count(c => !char.IsAscii(c));
    }

    private static bool IsIso2022Jp(ReadOnlySpan<byte> bytes) => bytes.IndexOf("\e$B"u8) >= 0 && Ascii.IsValid(bytes);

    /// <summary>The detector knows only the small letters' frequencies, and ships' names are often in capitals.</summary>
    private static bool IsRussian(byte[] sample, Encoding encoding)
    {
        string text = encoding.GetString(sample);
        bool hasOddCase = text.Zip(text.Skip(1)).Count(pair => char.IsLower(pair.First) && char.IsUpper(pair.Second)) > text.Length / 50;
        return !hasOddCase && text.All(c => char.IsAscii(c) || char.IsLetter(c) || "№«»–—°\u00A0".Contains(c, StringComparison.Ordinal))
            && CharsetDetector.DetectFromBytes(encoding.GetBytes(text.ToLowerInvariant())).Details
                .Any(found => found.Confidence >= SureRussianConfidence && Find(found.EncodingName)?.CodePage == encoding.CodePage);
    }

    /// <summary>Kana and the common kanji start with 81 to 98 in Shift-JIS, where other encodings have signs or rare characters.</summary>
    private static bool IsJapanese(byte[] sample)
    {
        var encoding = Encoding.GetEncoding(ShiftJis);
        char[] letters = [.. (TryDecode(sample, encoding) ?? "").Where(c => !char.IsAscii(c))];
        return 10 * letters.Count(letter => encoding.GetBytes([letter]) is [>= 0x81 and <= 0x98, _]) > 8 * letters.Length;
    }

    private static bool IsMostlyNotLatin(string text)
    {
        const char FirstGreek = '\u0370';
        return 2 * text.Count(c => c >= FirstGreek && char.IsLetter(c)) > text.Count(c => !char.IsAscii(c));
    }

    /// <summary>The words that are not ASCII, since a table is mostly digits and headings, which say nothing of its encoding.</summary>
    private static byte[] ForeignWords(ReadOnlySpan<byte> bytes)
    {
        List<byte> words = [];
        foreach (Range word in bytes.SplitAny(" \t\r\n,;\"<>=:"u8))
        {
            if (!Ascii.IsValid(bytes[word]) && words.Count < MostBytesToJudge)
            {
                words.AddRange(bytes[word]);
                words.Add((byte)' ');
            }
        }

        return [.. words];
    }
}

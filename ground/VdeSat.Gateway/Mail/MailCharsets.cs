using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MimeKit;
using VdeSat.Files;

namespace VdeSat.Gateway.Mail;

/// <summary>Reads the text of bodies and headers in the charset that it is really in. What cannot be read is refused by name.</summary>
internal static partial class MailCharsets
{
    /// <summary>Labels that say no more than that the mail program did not know.</summary>
    private static readonly string[] Vague = ["usascii", "ascii", "ansix341968", "unknown8bit", "default", ""];

    public static string Body(TextPart part)
    {
        byte[] bytes = MailParts.Bytes(part);
        string? label = part.ContentType.Charset;
        if (part.IsHtml && IsVague(label) && MetaCharset().Match(Encoding.Latin1.GetString(bytes)) is { Success: true } meta)
        {
            label = meta.Groups[1].Value;
        }

        return Decode(bytes, label, "the text").TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal);
    }

    /// <summary>The subject. <paramref name="bodyCharset"/> serves for bytes that stand in the header with no charset of their own.</summary>
    public static string Subject(MimeMessage mail, string? bodyCharset) =>
        Raw(mail.Headers, HeaderId.Subject, bodyCharset) is { } raw
            ? EncodedWords().Replace(raw, words => DecodeWords(words, "the subject")).Trim()
            : "";

    public static string? FileName(MimeEntity part, string? bodyCharset)
    {
        if (Parameters(part, HeaderId.ContentDisposition, bodyCharset) is var (disposition, charset)
            && ContentDisposition.TryParse(disposition, out ContentDisposition? parsed) && parsed.FileName is { } name)
        {
            return Recode(name, charset);
        }

        return Parameters(part, HeaderId.ContentType, bodyCharset) is var (type, typeCharset)
            && ContentType.TryParse(type, out ContentType? parsedType) && parsedType.Name is { } typeName
            ? Recode(typeName, typeCharset)
            : part.ContentDisposition?.FileName;
    }

    // A header may give the name in plain form as well, and then that may be the one at hand.
    private static string Recode(string name, Encoding? charset) => charset is null || name.Any(letter => letter > byte.MaxValue)
        ? name
        : TextEncodings.TryDecode(Encoding.Latin1.GetBytes(name), charset) ?? name;

    private static bool IsVague(string? label) => Vague.Contains(Names.Fold(label ?? ""));

    private static string Decode(byte[] bytes, string? label, string what)
    {
        Encoding? declared = IsVague(label) ? null : Find(label!, what);

        // Scripts label UTF-8 as ASCII or Latin-1, and text that is really in those is next to never valid UTF-8.
        if (declared is null or { CodePage: TextEncodings.Western } && TextEncodings.IsUtf8(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        Encoding? encoding = declared ?? TextEncodings.Detect(bytes) ?? TextEncodings.WesternIfPlausible(bytes);
        RefusedException.Unless(encoding is not null, $"{what} is not ASCII or UTF-8, and the mail names no charset for it; send it as UTF-8");
        return TextEncodings.TryDecode(bytes, encoding)
            ?? throw new RefusedException(
                Refusal.Invalid, $"{what} is not valid in its charset, {InputException.Quote(label ?? "")}; send it as UTF-8");
    }

    private static Encoding Find(string label, string what) => TextEncodings.Find(label) ?? throw new RefusedException(
        Refusal.Invalid, $"{what} is in the charset {InputException.Quote(label)}, which the gateway cannot read; send it as UTF-8");

    private static string? Raw(HeaderList headers, HeaderId id, string? bodyCharset)
    {
        if (headers.FirstOrDefault(header => header.Id == id)?.RawValue is not { } bytes)
        {
            return null;
        }

        bool isUnicodeBody = TextEncodings.Find(bodyCharset ?? "") is null or UTF8Encoding or UnicodeEncoding;
        string? label = isUnicodeBody || TextEncodings.IsUtf8(bytes) ? null : bodyCharset;
        return Decode(bytes, label, $"the header {id.ToHeaderName()}").ReplaceLineEndings("");
    }

    /// <summary>
    /// A header with parameters, made ready for MimeKit. A name in RFC 2231's form is labelled Latin-1, so that its bytes come out as
    /// they are, and its real charset is given beside it.
    /// </summary>
    private static (string Text, Encoding? Charset)? Parameters(MimeEntity part, HeaderId id, string? bodyCharset)
    {
        const string What = "a file name";
        if (Raw(part.Headers, id, bodyCharset) is not { } raw)
        {
            return null;
        }

        raw = EncodedWords().Replace(raw, words => $"=?utf-8?B?{Convert.ToBase64String(Encoding.UTF8.GetBytes(DecodeWords(words, What)))}?=");
        if (ParameterCharset().Match(raw) is not { Success: true, Value: var label })
        {
            return (raw, null);
        }

        return (ParameterCharset().Replace(raw, "iso-8859-1"), IsVague(label) ? Encoding.UTF8 : Find(label, What));
    }

    /// <summary>Decodes a run of RFC 2047 words. Some programs cut a character in two, so words of one charset are joined first.</summary>
    private static string DecodeWords(Match words, string what)
    {
        var text = new StringBuilder();
        List<byte> bytes = [];
        CaptureCollection labels = words.Groups["charset"].Captures;
        for (int i = 0; i < labels.Count; i++)
        {
            bytes.AddRange(WordBytes(words.Groups["form"].Captures[i].Value, words.Groups["text"].Captures[i].Value));
            if (i + 1 == labels.Count || !labels[i + 1].Value.Equals(labels[i].Value, StringComparison.OrdinalIgnoreCase))
            {
                text.Append(Decode([.. bytes], labels[i].Value, what));
                bytes.Clear();
            }
        }

        return text.ToString();
    }

    private static byte[] WordBytes(string form, string text)
    {
        if (form is "B" or "b")
        {
            string digits = string.Concat(text.Where(letter => char.IsAsciiLetterOrDigit(letter) || letter is '+' or '/'));

            // One digit left over holds no whole byte.
            digits = digits.Length % 4 == 1 ? digits[..^1] : digits;
            return Convert.FromBase64String(digits.PadRight((digits.Length + 3) / 4 * 4, '='));
        }

        return Encoding.Latin1.GetBytes(QuotedByte().Replace(
            text.Replace('_', ' '), hex => $"{(char)int.Parse(hex.ValueSpan[1..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)}"));
    }

    [GeneratedRegex(@"(?:=\?(?<charset>[^?*\s]{1,60})(?:\*[^?]{0,40})?\?(?<form>[BbQq])\?(?<text>[^?]*)\?=(?:[ \t]+(?==\?))?)+")]
    private static partial Regex EncodedWords();

    // RFC 2231: filename*=charset'language'text, or filename*0*= for the first piece of a long one.
    [GeneratedRegex("""(?<=name\*(?:0\*)?="?)[^';"\s]{1,60}(?=')""", RegexOptions.IgnoreCase)]
    private static partial Regex ParameterCharset();

    [GeneratedRegex("=[0-9A-Fa-f]{2}")]
    private static partial Regex QuotedByte();

    [GeneratedRegex("""<meta[^>]{0,200}charset\s*=\s*["']?([\w-]+)""", RegexOptions.IgnoreCase)]
    private static partial Regex MetaCharset();
}

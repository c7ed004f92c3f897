using System.Text;
using System.Text.RegularExpressions;

namespace VdeSat.Gateway.Mail;

/// <summary>The customs of plain text in mail: soft line breaks, signatures, quoted threads and stand-ins for HTML.</summary>
internal static partial class PlainText
{
    private const string SignatureLine = "-- ";

    // More than this after the signature's line is more likely a part of the message.
    private const int MaxSignatureLines = 12;

    /// <summary>Joins the lines of <c>format=flowed</c>, and takes out the spaces that were stuffed in (RFC 3676 §4).</summary>
    public static string Unwrap(string flowed, bool deletesSpace)
    {
        var text = new StringBuilder();
        int? continuedDepth = null;
        foreach ((int index, string line) in flowed.Split('\n').Index())
        {
            string content = line.TrimStart('>');
            int depth = line.Length - content.Length;
            content = content.StartsWith(' ') ? content[1..] : content;
            if (depth != continuedDepth || content == SignatureLine)
            {
                text.Append('\n', Math.Min(index, 1)).Append('>', depth).Append(' ', Math.Min(depth, 1));
            }

            bool isSoft = content.EndsWith(' ') && content != SignatureLine;
            text.Append(isSoft && deletesSpace ? content[..^1] : content);
            continuedDepth = isSoft ? depth : null;
        }

        return text.ToString();
    }

    /// <summary>Takes out what Outlook writes in the place of each picture.</summary>
    public static string WithoutPictureMarks(string text) =>
        PictureMark().IsMatch(text) ? PictureMark().Replace(text, "").TrimEnd() + "\n" : text;

    /// <summary>The text above its signature (RFC 3676 §4.3), or null if it has none.</summary>
    public static string? AboveSignature(string text)
    {
        string[] lines = text.TrimEnd().Split('\n');
        int start = Array.LastIndexOf(lines, SignatureLine);
        return start >= 0 && lines.Length - start - 1 <= MaxSignatureLines ? Above(lines, start) : null;
    }

    /// <summary>The text above the thread that it quotes at its end, or null. Quotations between the answers stay.</summary>
    public static string? AboveQuote(string text)
    {
        if (OriginalMessage().Match(text) is { Success: true } original)
        {
            return Above([text[..original.Index]], 1);
        }

        string[] lines = text.TrimEnd().Split('\n');
        int start = 1 + Array.FindLastIndex(lines, line => !IsQuoted(line) && !string.IsNullOrWhiteSpace(line));
        if (start == lines.Length)
        {
            return null;
        }

        return Above(lines, start > 0 && Attribution().IsMatch(lines[start - 1]) ? start - 1 : start);
    }

    /// <summary>Whether the plain form lacks most of the words that the HTML form shows.</summary>
    public static bool LacksWordsOf(string plain, string shown)
    {
        HashSet<string> had = [.. Words(plain)];
        string[] wanted = [.. Words(WebAddress().Replace(shown, ""))];
        return 2 * wanted.Count(had.Contains) < wanted.Length;

        static IEnumerable<string> Words(string text) => Word().Matches(text).Select(word => word.Value.ToUpperInvariant());
    }

    /// <summary>Whether a text speaks of how to display the mail, as those do that stand in for HTML.</summary>
    public static bool SoundsLikeStub(string text) => StubWords().IsMatch(text);

    // ">15 m/s" is no quotation.
    private static bool IsQuoted(string line) => line is ">" or ['>', ' ' or '>', ..];

    private static string? Above(string[] lines, int end) =>
        string.Join('\n', lines[..end]).TrimEnd() is { Length: > 0 } text ? text + "\n" : null;

    [GeneratedRegex(@"\[cid:[^\]\s]{1,200}\]")]
    private static partial Regex PictureMark();

    [GeneratedRegex(
        @"^(-{3,9} ?Original Message ?-{3,9}|(_{10,80}\n+)?(From|Fra|Från|Von|De|Van|От): .*\n"
        + @"(Sent|Date|Sendt|Skickat|Gesendet|Envoyé|Enviado|Verzonden|Отправлено) ?:)",
        RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex OriginalMessage();

    [GeneratedRegex(@"(wrote|writes|skrev|schrieb|a écrit|escribió|schreef|пишет|@).{0,100}:\s*$")]
    private static partial Regex Attribution();

    [GeneratedRegex(@"<https?://[^>\s]{1,300}>")]
    private static partial Regex WebAddress();

    [GeneratedRegex(@"\w+")]
    private static partial Regex Word();

    [GeneratedRegex(@"html|mime|browser|mail (client|program|reader|viewer)|display|plain.?text|view (this|it|the)", RegexOptions.IgnoreCase)]
    private static partial Regex StubWords();
}

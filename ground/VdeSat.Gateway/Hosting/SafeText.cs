using System.Globalization;
using System.Text;

namespace VdeSat.Gateway.Hosting;

/// <summary>Makes what ships and senders wrote fit for places where some characters would be more than text.</summary>
internal static class SafeText
{
    private const int MaxFileNameBytes = 200;

    /// <summary>One line, without the characters that steer a terminal or reverse the writing direction.</summary>
    public static string Line(string text) => string.Concat(text.EnumerateRunes().Select(rune => IsInvisible(rune) ? " " : rune.ToString()));

    /// <summary>One line of printable ASCII, for protocols that carry nothing else.</summary>
    public static string Ascii(string text) => string.Concat(text.Select(letter => letter is >= ' ' and <= '~' ? letter : '?'));

    /// <summary>A name that stays in its folder and is not hidden, on any system. A long one keeps its extension.</summary>
    public static string FileName(string text, string fallback = "message")
    {
        string name = string.Concat(Line(text).Select(letter => "/\\:*?\"<>|".Contains(letter, StringComparison.Ordinal) ? '_' : letter)).Trim(' ', '.');
        string extension = Path.GetExtension(name) is { Length: <= 12 } brief ? brief : "";
        int room = MaxFileNameBytes - Encoding.UTF8.GetByteCount(extension);
        string stem = string.Concat(name[..^extension.Length].EnumerateRunes().TakeWhile(rune => (room -= rune.Utf8SequenceLength) >= 0));
        return name.Length > 0 ? stem + extension : fallback;
    }

    private static bool IsInvisible(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}

using System.Globalization;
using System.Text;

namespace VdeSat.Gateway.Hosting;

/// <summary>Makes what ships and senders wrote fit for places where some characters would be more than text.</summary>
internal static class SafeText
{
    /// <summary>One line, without the characters that steer a terminal or reverse the writing direction.</summary>
    public static string Line(string text) => string.Concat(text.EnumerateRunes().Select(rune => IsInvisible(rune) ? " " : rune.ToString()));

    /// <summary>One line of printable ASCII, for protocols that carry nothing else.</summary>
    public static string Ascii(string text) => string.Concat(text.Select(letter => letter is >= ' ' and <= '~' ? letter : '?'));

    private static bool IsInvisible(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}

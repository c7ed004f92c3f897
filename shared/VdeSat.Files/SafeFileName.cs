using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace VdeSat.Files;

/// <summary>Turns a name that came over the air into one that stays in its folder, is not hidden, and is legal on any system.</summary>
public static partial class SafeFileName
{
    private const int MaxBytes = 200;
    private const int LongestExtension = 12;

    /// <summary>The name's last part, cleaned. A long one keeps its extension, and an empty one becomes the fallback.</summary>
    public static string From(string text, string fallback)
    {
        string name = string.Concat(text.Split('/', '\\')[^1].EnumerateRunes().Select(rune => IsAllowed(rune) ? rune.ToString() : "_"))
            .Trim(' ', '.');
        if (DeviceOrFlag().IsMatch(name))
        {
            name = "_" + name;
        }

        string extension = Path.GetExtension(name) is { Length: <= LongestExtension } brief ? brief : "";
        int room = MaxBytes - Encoding.UTF8.GetByteCount(extension);
        string stem = string.Concat(name[..^extension.Length].EnumerateRunes().TakeWhile(rune => (room -= rune.Utf8SequenceLength) >= 0));
        return name.Length > 0 ? stem + extension : fallback;
    }

    private static bool IsAllowed(Rune rune) => rune.Value is not (':' or '*' or '?' or '"' or '<' or '>' or '|')
        && Rune.GetUnicodeCategory(rune)
            is not (UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator);

    [GeneratedRegex(@"^(-|(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]) *(\.|$))", RegexOptions.IgnoreCase)]
    private static partial Regex DeviceOrFlag();
}

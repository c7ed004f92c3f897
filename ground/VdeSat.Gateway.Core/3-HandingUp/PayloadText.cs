using System.Text;
using VdeSat.Files;

namespace VdeSat.Gateway.HandingUp;

/// <summary>Text from a payload or a ship, made fit to store: one line, of limited length, with no NUL for PostgreSQL to refuse.</summary>
internal static class PayloadText
{
    private const int MaxBytes = 255;

    public static string Clean<T>(string text, T otherwise)
        where T : struct, Enum => Clean(text, Names.Of(otherwise).Replace('_', ' '));

    public static string Clean(string text, string otherwise = "")
    {
        var clean = new StringBuilder();
        int bytes = 0;
        foreach (Rune rune in text.EnumerateRunes())
        {
            if ((bytes += rune.Utf8SequenceLength) > MaxBytes)
            {
                break;
            }

            clean.Append(Rune.IsControl(rune) ? " " : rune.ToString());
        }

        return clean.Length > 0 ? clean.ToString() : otherwise;
    }
}

using System.Globalization;

namespace VdeSat.Nmea;

/// <summary>One line of NMEA 0183 (IEC 61162-1), whose checksum was right.</summary>
/// <param name="Address">The talker and the formatter, such as <c>AIVDM</c>.</param>
/// <param name="Fields">What follows the address.</param>
/// <param name="Tag">What the TAG blocks before it said.</param>
public sealed record Sentence(string Address, string[] Fields, TagBlock Tag)
{
    /// <summary>The standard allows 82 characters and a TAG block of 80, but shore networks write more.</summary>
    public const int MaxLineLength = 1024;

    private const int TalkerLength = 2;
    private const int ChecksumLength = 2;

    /// <summary>The kind of sentence, such as <c>VDM</c>, whoever the talker is.</summary>
    public string Formatter => Address[TalkerLength..];

    /// <summary>Reads a line, or gives null if it holds no sound sentence. What a logger wrote before or after it is passed over.</summary>
    public static Sentence? Parse(ReadOnlySpan<char> line)
    {
        int start = line.IndexOfAny('\\', '!', '$');
        if (start < 0 || line.Length > MaxLineLength)
        {
            return null;
        }

        line = line[start..];
        TagBlock tag = default;
        while (line is ['\\', .. var rest])
        {
            int end = rest.IndexOf('\\');
            if (end < 0 || !TryCheck(rest[..end], out ReadOnlySpan<char> parameters))
            {
                return null;
            }

            tag = tag.With(parameters);
            line = rest[(end + 1)..].TrimStart();
        }

        if (line is not ['!' or '$', .. var text] || !TryCheck(text, out ReadOnlySpan<char> body))
        {
            return null;
        }

        string[] fields = body.ToString().Split(',');
        return fields[0].Length > TalkerLength ? new Sentence(fields[0], fields[1..], tag) : null;
    }

    /// <summary>The text of a sentence or TAG block, without its first character, followed by its checksum.</summary>
    public static string WithChecksum(string body) => $"{body}*{Checksum(body):X2}";

    private static bool TryCheck(ReadOnlySpan<char> text, out ReadOnlySpan<char> body)
    {
        int star = text.IndexOf('*');
        body = text[..Math.Max(star, 0)];
        return star >= 0
            && text.Length > star + ChecksumLength
            && byte.TryParse(text.Slice(star + 1, ChecksumLength), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out byte sum)
            && sum == Checksum(body);
    }

    private static int Checksum(ReadOnlySpan<char> body)
    {
        int sum = 0;
        foreach (char letter in body)
        {
            sum ^= letter;
        }

        return sum;
    }
}

using System.Text;
using VdeSat.Nmea;

namespace VdeSat.Fuzz.Tests.Targets;

/// <summary>NMEA lines, as a feed sends them.</summary>
internal static class Sentences
{
    /// <summary>Each line is read as it is, and again with its checksums mended.</summary>
    public static void ReadAis(byte[] input)
    {
        var reader = new AisReader();
        var lines = new LineSplitter(line =>
        {
            reader.Read(line);
            reader.Read(string.Join('\\', line.ToString().Split('\\').Select(Mend)));
        });
        lines.Write(input);
        lines.EndLine();
    }

    public static IEnumerable<byte[]> AisFeeds() =>
    [
        Encoding.ASCII.GetBytes($"\\s:base,c:1787358840*00\\!AIVDM,1,1,,A,13m62@@{new string('0', 21)},0*00\r\n"),
        Encoding.ASCII.GetBytes($"\\g:1-2-7*00\\!AIVDM,2,1,3,B,53m62@@{new string('1', 53)},0*00\n!AIVDM,2,2,3,B,{new string('0', 11)},2*00\n"),
    ];

    private static string Mend(string part)
    {
        if (part.Length == 0)
        {
            return part;
        }

        string start = part[0] is '!' or '$' ? part[..1] : "";
        return start + Sentence.WithChecksum(part[start.Length..].Split('*')[0]);
    }
}

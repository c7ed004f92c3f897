namespace VdeSat.Tests.Support;

/// <summary>Reads a Mermaid state diagram from the manual, so that a test can hold the code to what is drawn.</summary>
internal static class StateDiagram
{
    private const string Arrow = "-->";
    private const string Fence = "```";
    private const string StartOrEnd = "[*]";

    /// <summary>The arrows of the first state diagram under a heading, without those from or to <c>[*]</c>.</summary>
    /// <param name="page">The page's path from the root of the checkout.</param>
    /// <param name="heading">The heading's text, without its <c>#</c> signs.</param>
    public static HashSet<(string From, string To)> Read(string page, string heading)
    {
        IEnumerable<string> arrows = File.ReadLines(Path.Combine(Needs.Root, page))
            .Select(line => line.Trim())
            .SkipWhile(line => !line.StartsWith('#') || line.TrimStart('#', ' ') != heading)
            .Skip(1)
            .TakeWhile(line => !line.StartsWith('#'))
            .SkipWhile(line => !line.StartsWith("stateDiagram", StringComparison.Ordinal))
            .TakeWhile(line => line != Fence)
            .Where(line => line.Contains(Arrow, StringComparison.Ordinal) && !line.StartsWith("%%", StringComparison.Ordinal));

        HashSet<(string From, string To)> drawn = [];
        foreach (string arrow in arrows)
        {
            string[] ends = arrow.Split(':')[0].Split(Arrow, StringSplitOptions.TrimEntries);
            Assert.True(ends.Length == 2, $"{page} must draw one arrow a line: {arrow}");
            if (!ends.Contains(StartOrEnd))
            {
                drawn.Add((ends[0], ends[1]));
            }
        }

        Assert.True(drawn.Count > 0, $"{page} has no state diagram under the heading \"{heading}\".");
        return drawn;
    }
}

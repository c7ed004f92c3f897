using System.Text;
using VdeSat.Codec;

namespace VdeSat.Gateway.BoardFiles;

/// <summary>Draws a usable board's frame as the payload lays it out, guard slots included.</summary>
public static class SlotMapDrawing
{
    private const double PixelsPerSlot = 0.45;
    private const int Left = 14;
    private const int Top = 34;
    private const int RowHeight = 58;
    private const int Width = 1040;
    private const string GuardColour = "#1d2a35";

    // By SlotFunction. Tints of the Okabe-Ito colours, which survive colour blindness.
    private static readonly string[] Colours = ["#e3a9c9", "#f2c14e", "#6fd0b4", "#f0976a", "#8fcaef", "#e8edf1"];

    /// <summary>An SVG image with no script, style sheet or text of the user's, so it can go into any page as it is.</summary>
    public static string Svg(BulletinBoard board)
    {
        PairMap[] pairs = UsedPairs(board);
        int axis = Top + (pairs.Length * RowHeight);
        List<string> parts =
        [
            $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {axis + 52}" role="img" """,
            """font-family="system-ui, sans-serif" font-size="11">""",
            $"""<title>Slot map</title><rect width="{Width}" height="{axis + 52}" fill="#fff"/>""",
            $"""<text x="{Left}" y="20" font-size="14" font-weight="600">Slot map of {BoardWords.Summary(board)}</text>""",
        ];
        foreach ((int row, PairMap pair) in pairs.Index())
        {
            int y = Top + (row * RowHeight);
            parts.Add($"""<text x="{Left}" y="{y + 14}" font-size="12">{Heading(board, pair)}</text>""");
            parts.AddRange(Spans(pair).Select(span => Box(span, y + 20)));
        }

        for (int second = 0; second <= 60; second += 10)
        {
            string anchor = second switch
            {
                0 => "start",
                60 => "end",
                _ => "middle",
            };
            int slot = second * Slot.PerFrame / 60;
            parts.Add($"""<path d="M{X(slot)} {axis - 6}v6" stroke="#5d6d7b"/>""");
            parts.Add($"""<text x="{X(slot)}" y="{axis + 12}" text-anchor="{anchor}" fill="#5d6d7b">{second} s, slot {slot}</text>""");
        }

        string[] meanings = ["bulletin board", "announcements", "ACKs from ships", "random access", "data", "slots"];
        parts.AddRange(meanings.Select((meaning, i) => Key(i, axis + 28, Colours[i], $"{BoardWords.Of((SlotFunction)i)} {meaning}")));
        parts.Add(Key(meanings.Length, axis + 28, GuardColour, "guard slot"));
        return string.Join('\n', parts) + "\n</svg>\n";
    }

    /// <summary>For a terminal: each pair's first channel and one subframe, at a character for 15 slots, and their slots.</summary>
    public static string Text(BulletinBoard board)
    {
        var text = new StringBuilder();
        foreach (PairMap pair in UsedPairs(board))
        {
            ChannelSpan[] spans = [.. Spans(pair).Where(span => span.Subframe == 0)];
            ChannelPair sizes = board.Pair(pair.Index);
            string bar = string.Concat(BoardWords.Places(sizes).Select(place =>
                new string("BASRD."[(int)sizes.Function(place)], sizes.Slots(place) / ChannelPair.SlotsPerUnit) + "|"));
            string Row(string label, Func<ChannelSpan, object> cell) => $"  {label,-10}{string.Concat(spans.Select(span => $"{cell(span),6}"))}";
            text.AppendJoin(
                '\n',
                Heading(board, pair),
                "  |" + bar,
                Row("LC", span => span.Channel),
                Row("function", span => BoardWords.Of(span.Function)),
                Row("first slot", span => span.FirstSlot),
                Row("slots", span => span.HasGuard ? $"{span.Slots}+g" : span.Slots),
                "\n");
        }

        return text + "A character is 15 slots: B BBSC, A ASC, D DC, S DSCH, R RAC, . empty. +g is a guard slot.\n"
            + "Only the first subframe of each pair is drawn.\n";
    }

    private static PairMap[] UsedPairs(BulletinBoard board)
    {
        var map = new SlotMap();
        return map.Load(board) == BoardFault.None
            ? [.. Enumerable.Range(0, BulletinBoard.Pairs).Select(map.Pair).Where(pair => pair.Count > 0)]
            : throw new ArgumentException("Only a usable board has a slot map.", nameof(board));
    }

    private static IEnumerable<ChannelSpan> Spans(PairMap pair) => Enumerable.Range(0, pair.Count).Select(pair.Span);

    private static string Heading(BulletinBoard board, PairMap pair) =>
        $"Pair {BoardWords.PairName(pair.Index)}: {BoardWords.Carriers(board.Pair(pair.Index))}; "
        + $"{pair.Subframes} × {board.Pair(pair.Index).SubframeSlots()} slots of subframe";

    private static string Box(ChannelSpan span, int y)
    {
        string name = BoardWords.Of(span.Function);
        int end = span.FirstSlot + span.Slots;
        string colour = Colours[(int)span.Function];
        string box = $"""<rect x="{X(span.FirstSlot)}" y="{y}" width="{Pixels(span.Slots)}" height="28" fill="{colour}" stroke="#fff">"""
            + $"<title>LC {span.Channel}, {name}: slots {span.FirstSlot} to {end - 1}</title></rect>";
        string label = span.Slots * PixelsPerSlot < 7.5 * name.Length || span.Function == SlotFunction.Empty
            ? ""
            : $"""<text x="{X(span.FirstSlot + (span.Slots / 2))}" y="{y + 18}" text-anchor="middle" pointer-events="none">{name}</text>""";
        string guard = span.HasGuard ? $"""<path d="M{X(end - 1)} {y - 3}v34" stroke="{GuardColour}" stroke-width="2"/>""" : "";
        return box + label + guard;
    }

    private static string Key(int index, int y, string colour, string label) =>
        $"""<rect x="{Left + (index * 155)}" y="{y}" width="12" height="12" fill="{colour}"/>"""
        + $"""<text x="{Left + (index * 155) + 16}" y="{y + 10}">{label}</text>""";

    private static string X(int slot) => FormattableString.Invariant($"{Left + (slot * PixelsPerSlot):0.##}");

    private static string Pixels(int slots) => FormattableString.Invariant($"{slots * PixelsPerSlot:0.##}");
}

using VdeSat.Files;

namespace VdeSat.Gateway.Ships;

/// <summary>Spells a ship's name as a mail address can, which has only ASCII.</summary>
internal static class AsciiName
{
    private static readonly (string Letters, string Ascii)[] Spellings =
    [
        ("ъь", ""), ("àáâãäåāăąаαά", "a"), ("æ", "ae"), ("б", "b"), ("çćĉċč", "c"), ("чχ", "ch"), ("ďðđдδ", "d"),
        ("èéêëēĕėęěеёэєεέ", "e"), ("фφ", "f"), ("ĝğġģгґγ", "g"), ("ĥħ", "h"), ("ìíîïĩīĭįıиіїιίηή", "i"), ("ĵ", "j"), ("ķкκ", "k"),
        ("х", "kh"), ("ĺļľłлλ", "l"), ("мμ", "m"), ("ñńņňŋнν", "n"), ("òóôõöōŏőơøоοόωώ", "o"), ("œ", "oe"), ("пπ", "p"),
        ("ψ", "ps"), ("ŕŗřрρ", "r"), ("śŝşšșсσς", "s"), ("ш", "sh"), ("щ", "shch"), ("ß", "ss"), ("ţťțŧтτ", "t"), ("þθ", "th"),
        ("ц", "ts"), ("ùúûüũūŭůűųưу", "u"), ("вβ", "v"), ("ŵ", "w"), ("ξ", "x"), ("ýÿŷйыυύ", "y"), ("я", "ya"), ("ю", "yu"),
        ("źżžзζ", "z"), ("ж", "zh"),
    ];

    private static readonly Dictionary<char, string> ByLetter =
        Spellings.SelectMany(row => row.Letters.Select(letter => (letter, row.Ascii))).ToDictionary();

    /// <summary>The form in which <c>M/V Ægir</c> and <c>mv-aegir</c>, or <c>St. Olav</c> and <c>st-olav</c>, are one name.</summary>
    public static string KeyOf(string name) =>
        string.Concat(Names.Fold(name.Replace('İ', 'i')).Select(letter => ByLetter.GetValueOrDefault(letter) ?? letter.ToString()));
}

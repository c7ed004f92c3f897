using System.Text;
using System.Text.RegularExpressions;
using NodaTime;

namespace VdeSat.Orbits;

/// <summary>
/// The satellites of a TLE file, or of an OMM file in JSON, CSV, XML or key-value notation. The content decides the format.
/// One bad entry does not spoil the others.
/// </summary>
public sealed partial class ElementCatalogue
{
    private const int MaxBytes = 64 << 20;

    private readonly List<ElementEntry> entries;
    private readonly string source;

    private ElementCatalogue(List<ElementEntry> entries, string source)
    {
        this.entries = entries;
        this.source = source;
        Satellites = [.. entries.Select(entry => entry.Elements).OfType<OrbitalElements>()];
        Problems = [.. entries.Where(entry => entry.Problem is not null).Select(Describe)];
    }

    /// <summary>Every element set that could be read, in the file's order.</summary>
    public IReadOnlyList<OrbitalElements> Satellites { get; }

    /// <summary>One <c>file:line: cause</c> for each entry that could not be read.</summary>
    public IReadOnlyList<string> Problems { get; }

    /// <summary>Reads a file of up to 64 MiB in UTF-8, UTF-16 or Latin-1.</summary>
    /// <exception cref="OrbitException">The file holds no element sets.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static ElementCatalogue Load(string path)
    {
        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"{path}: {(Directory.Exists(path) ? "is a folder, not a file" : "no such file")}", path);
        }

        using FileStream file = File.OpenRead(path);
        using var bytes = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = file.Read(block)) > 0;)
        {
            bytes.Write(block, 0, count);
            if (bytes.Length > MaxBytes)
            {
                throw new OrbitException($"{path}: larger than the limit of {MaxBytes >> 20} MiB for elements");
            }
        }

        return Parse(Decode(bytes.ToArray()), path);
    }

    /// <summary>Reads text.</summary>
    /// <param name="text">The elements.</param>
    /// <param name="source">What messages call the text.</param>
    /// <exception cref="OrbitException">The text holds no element sets.</exception>
    public static ElementCatalogue Parse(string text, string source = "elements")
    {
        ArgumentNullException.ThrowIfNull(text);

        // Files joined with `cat` keep their byte order marks, and web pages space their columns with no-break spaces.
        text = text.Replace("\uFEFF", "", StringComparison.Ordinal).Replace('\u00A0', ' ').ReplaceLineEndings("\n");
        text = CommentOrFence().Replace(text, "");
        List<ElementEntry> entries = OmmReader.TryRead(text, source) ?? TleReader.Read(text);
        return entries.Count > 0
            ? new ElementCatalogue(entries, source)
            : throw new OrbitException($"{source}: no orbital elements found; expected a TLE, or an OMM in JSON, CSV, XML or KVN");
    }

    /// <summary>Picks one satellite.</summary>
    /// <param name="satellite">
    /// Its catalogue number, or its name or a unique part of it, ignoring case and punctuation. Null suits a file of one satellite.
    /// </param>
    /// <param name="near">Where the satellite has several element sets, takes the epoch nearest this; by default, the newest.</param>
    /// <exception cref="OrbitException">No satellite or several match, or the entry is bad.</exception>
    public OrbitalElements Find(string? satellite = null, Instant? near = null)
    {
        List<ElementEntry> matches = string.IsNullOrWhiteSpace(satellite) ? entries : Matching(satellite.Trim());
        if (matches.Count == 0)
        {
            throw new OrbitException($"{source}: no satellite is named or numbered '{satellite}'; it has {List(entries)}");
        }

        if (Distinct(matches.Where(entry => entry.Elements is not null)).Count > 1)
        {
            string which = matches == entries ? "holds several satellites" : $"several satellites match '{satellite}'";
            throw new OrbitException($"{source}: {which}: {List(matches)}; choose one satellite by name or number");
        }

        if (matches.Find(entry => entry.Problem is not null) is { } bad)
        {
            throw new OrbitException(Describe(bad));
        }

        IEnumerable<OrbitalElements> sets = matches.Select(entry => entry.Elements!);
        return near is { } time ? sets.MinBy(set => Math.Abs((set.Epoch - time).TotalSeconds))! : sets.MaxBy(set => set.Epoch)!;
    }

    private static string Decode(byte[] bytes)
    {
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        return encoding.GetString(bytes);
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private static List<ElementEntry> Distinct(IEnumerable<ElementEntry> some) =>
        [.. some.DistinctBy(entry => (entry.Number, entry.Number == 0 ? entry.Name : ""))];

    private static string List(List<ElementEntry> some)
    {
        const int Shown = 5;
        List<ElementEntry> distinct = Distinct(some);
        IEnumerable<string> names = distinct.Take(Shown)
            .Select(entry => entry.Name == "" ? $"{entry.Number}" : $"{entry.Name} ({entry.Number})");
        return string.Join(", ", names) + (distinct.Count > Shown ? $" and {distinct.Count - Shown} more" : "");
    }

    // The line ends stay, so that line numbers hold.
    [GeneratedRegex(@"^[ \t]*(#|//|```).*", RegexOptions.Multiline)]
    private static partial Regex CommentOrFence();

    private List<ElementEntry> Matching(string satellite)
    {
        int? number = TleReader.ParseNumber(satellite);
        string plain = Plain(satellite);
        Predicate<ElementEntry>[] bestFirst =
        [
            entry => entry.Number == number,
            entry => entry.Name.Equals(satellite, StringComparison.OrdinalIgnoreCase),
            entry => plain != "" && Plain(entry.Name) == plain,
            entry => plain != "" && number is null && HasWords(entry.Name, plain),
        ];
        return bestFirst.Select(entries.FindAll).FirstOrDefault(found => found.Count > 0) ?? [];
    }

    // "ISS" finds "ISS (ZARYA)" but not "SWISSCUBE", and "STARLINK-1" does not find "STARLINK-10".
    private static bool HasWords(string name, string plain)
    {
        string[] words = [.. name.Split([' ', '-', '_', '(', ')', '[', ']', '/'], StringSplitOptions.RemoveEmptyEntries).Take(16).Select(Plain)];
        return Enumerable.Range(0, words.Length)
            .Any(first => Enumerable.Range(1, words.Length - first).Any(count => string.Concat(words.AsSpan(first, count)) == plain));
    }

    private string Describe(ElementEntry entry) => $"{source}:{entry.Line}: {entry.Problem}";
}

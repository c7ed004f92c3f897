using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace VdeSat.Files;

/// <summary>Reads a user's YAML into <see cref="YamlValue"/>s, within limits of size, nesting and alias expansion.</summary>
public sealed partial class YamlFile
{
    public const int MaxDepth = 32;

    /// <summary>The most nodes in a file, counting an alias as all that it stands for.</summary>
    public const int MaxNodes = 2_000_000;

    private readonly Dictionary<AnchorName, (YamlValue Value, long Nodes)> _anchors = [];
    private readonly Parser _parser;
    private readonly string _source;
    private long _nodes;

    private YamlFile(string text, string source)
    {
        _parser = new Parser(new StringReader(text));
        _source = source;
    }

    public static YamlValue Load(string path, Action<string>? warn = null) => Parse(UserText.Read(path, warn: warn), path);

    public static YamlValue Parse(string text, string source)
    {
        // Text pasted from a page or a document has no-break spaces where YAML needs plain ones.
        text = NoBreakLayout().Replace(text, spaces => new string(' ', spaces.Length));

        // YAML forbids tabs in indentation, yet editors insert them. Where no line is indented with spaces the meaning is clear.
        if (!SpaceIndent().IsMatch(text))
        {
            text = TabIndent().Replace(text, tabs => new string(' ', 2 * tabs.Length));
        }
        else if (TabIndent().Match(text) is { Success: true } tab)
        {
            throw new InputException(source, 1 + text.AsSpan(0, tab.Index).Count('\n'), "this line is indented with a tab; YAML needs spaces");
        }

        var file = new YamlFile(text, source);
        try
        {
            return file.ReadDocument();
        }
        catch (YamlException e)
        {
            throw new InputException(source, e.Start.Line, $"this is not valid YAML: {e.Message.ReplaceLineEndings(" ")}");
        }
        catch (InvalidOperationException)
        {
            // The scanner reports some unclosed brackets in this way, without a place.
            throw new InputException(source, file._parser.Current?.End.Line ?? 1, "this is not valid YAML: a bracket or quote is left open");
        }
    }

    private YamlValue ReadDocument()
    {
        _parser.Consume<StreamStart>();
        var root = new YamlValue(_source, 1, "");
        while (_parser.TryConsume<DocumentStart>(out DocumentStart? start))
        {
            YamlValue document = ReadNode("", null, 0);
            _parser.Consume<DocumentEnd>();
            if (!document.IsEmpty)
            {
                root = root.IsEmpty ? document
                    : throw new InputException(_source, start.Start.Line, "a second YAML document starts here; only one is read");
            }
        }

        return root;
    }

    private YamlValue ReadNode(string name, long? keyLine, int depth)
    {
        ParsingEvent first = _parser.Consume<ParsingEvent>();
        long line = keyLine ?? first.Start.Line;
        long nodesBefore = _nodes++;
        if (depth > MaxDepth)
        {
            throw new InputException(_source, line, $"the file is nested more than {MaxDepth} deep");
        }

        YamlValue value = first switch
        {
            Scalar scalar => new(_source, line, name) { Scalar = IsNull(scalar) ? null : scalar.Value },
            SequenceStart => new(_source, line, name) { Items = ReadItems(name, depth + 1) },
            MappingStart => new(_source, line, name) { Entries = ReadEntries(depth + 1) },
            AnchorAlias alias when _anchors.TryGetValue(alias.Value, out (YamlValue Value, long Nodes) anchor) => Expand(anchor, name),
            _ => throw new InputException(_source, line, "this alias names no earlier anchor; put a value that starts with * in quotes"),
        };
        if (_nodes > MaxNodes)
        {
            throw new InputException(_source, line, $"the file holds more than {MaxNodes:N0} values");
        }

        if (first is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            _anchors[anchored.Anchor] = (value, _nodes - nodesBefore);
        }

        return value;
    }

    private YamlValue Expand((YamlValue Value, long Nodes) anchor, string name)
    {
        _nodes += anchor.Nodes;
        return anchor.Value.Renamed(name);
    }

    private List<YamlValue> ReadItems(string name, int depth)
    {
        List<YamlValue> items = [];
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode(name, null, depth));
        }

        return items;
    }

    private List<YamlValue> ReadEntries(int depth)
    {
        List<YamlValue> entries = [];
        List<YamlValue> merged = [];
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            YamlValue key = ReadNode("", null, depth);
            YamlValue value = ReadNode(key.AsText(), key.Line, depth);
            if (value.Name == "<<")
            {
                merged.AddRange(value.AsList().SelectMany(map => map.AsEntries()));
            }
            else
            {
                entries.Add(value);
            }
        }

        return merged.Count == 0 ? entries : [.. entries, .. merged.ExceptBy(entries.Select(entry => entry.Name), entry => entry.Name)];
    }

    private static bool IsNull(Scalar scalar) => scalar is { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" };

    [GeneratedRegex(@"^\t+(?=[^\s#])|^\t+(?= +[^\s#])", RegexOptions.Multiline)]
    private static partial Regex TabIndent();

    [GeneratedRegex(@"(?<=^|[-:])[ \u00A0]+", RegexOptions.Multiline)]
    private static partial Regex NoBreakLayout();

    [GeneratedRegex(@"^ +[^\s#]", RegexOptions.Multiline)]
    private static partial Regex SpaceIndent();
}
